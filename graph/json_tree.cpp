#include "graph/json_tree.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <vector>

#include "base/text/markup.hpp"

namespace reknit {
namespace {

/// Hands text to the parser and counts the lines that it has taken.
struct CountingIterator {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  reference operator*() const { return *at; }
  CountingIterator& operator++() {
    *line += *at++ == '\n';
    return *this;
  }
  bool operator==(const CountingIterator& other) const { return at == other.at; }

  const char* at;
  std::size_t* line;
};

/// Python writes NaN and Infinity, which JSON lacks. Returns `text` with null for them.
std::string without_non_finite(std::string_view text) {
  std::string json;
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view ahead = text.substr(at);
    const std::size_t length = in_string                        ? 0
                               : ahead.starts_with("NaN")       ? 3
                               : ahead.starts_with("Infinity")  ? 8
                               : ahead.starts_with("-Infinity") ? 9
                                                                : 0;
    if (length > 0) {
      json += "null";
      at += length - 1;
      continue;
    }
    json += text[at];
    if (text[at] == '"') in_string = !in_string;
    if (text[at] == '\\' && at + 1 < text.size()) json += text[++at];
  }
  return json;
}

}  // namespace

/// What the parser calls.
struct JsonTree::Events {
  bool null() { return add(Kind::kNull, ""); }
  bool boolean(bool truth) { return add(Kind::kBoolean, truth ? "true" : "false"); }
  bool number_integer(std::int64_t number) { return add(Kind::kInteger, std::to_string(number)); }
  bool number_unsigned(std::uint64_t number) { return add(Kind::kInteger, std::to_string(number)); }
  bool number_float(double, const std::string& text) { return add(Kind::kReal, text); }
  bool string(std::string& text) { return add(Kind::kString, text); }
  bool binary(nlohmann::json::binary_t&) { return true; }
  bool start_object(std::size_t) { return start(Kind::kObject); }
  bool start_array(std::size_t) { return start(Kind::kArray); }
  bool end_object() { return end_array(); }
  bool end_array() {
    tree.items_[open.back()].end = static_cast<std::uint32_t>(tree.items_.size());
    open.pop_back();
    return true;
  }
  bool key(std::string& name) {
    next_key = name;
    return true;
  }
  bool parse_error(std::size_t position, const std::string&, const std::exception& error) {
    const std::string_view before = source.substr(0, std::min(position, source.size()) - 1);
    reading.line = static_cast<std::size_t>(std::count(before.begin(), before.end(), '\n')) + 1;
    if (position > source.size())
      reject("the file is truncated: it ends before the closing bracket");
    std::string_view cause = error.what();
    cause = cause.substr(0, cause.find("; last read"));
    if (const auto dash = cause.find(" - "); dash != cause.npos) cause.remove_prefix(dash + 3);
    reject("not valid JSON: {}", cause.substr(0, 200));
  }

  bool add(Kind kind, std::string_view text) {
    const auto at = static_cast<std::uint32_t>(tree.texts_.size());
    tree.items_.push_back({at, static_cast<std::uint32_t>(at + next_key.size()),
                           static_cast<std::uint32_t>(tree.items_.size() + 1),
                           static_cast<std::uint32_t>(reading.line), kind});
    tree.texts_.append(next_key).append(text);
    next_key.clear();
    return true;
  }

  bool start(Kind kind) {
    open.push_back(tree.items_.size());
    reading.check_nesting(open.size());
    return add(kind, "");
  }

  JsonTree& tree;
  Reading& reading;
  std::string_view source;
  std::vector<std::size_t> open;
  std::string next_key;
};

JsonTree::JsonTree(Reading& reading, std::string_view text) {
  if (text.size() >> 32 != 0) reject("larger than the limit of 4 GiB");
  const bool strict = text.find("NaN") == text.npos && text.find("Infinity") == text.npos;
  const std::string mended = strict ? "" : without_non_finite(text);
  if (!strict) text = mended;
  Events events{*this, reading, text};
  reading.line = 1;
  nlohmann::json::sax_parse(CountingIterator{text.data(), &reading.line},
                            CountingIterator{text.data() + text.size(), &reading.line}, &events,
                            nlohmann::json::input_format_t::json, /*strict=*/true,
                            /*ignore_comments=*/true);
}

std::string_view JsonTree::Value::key() const {
  return std::string_view(tree_->texts_).substr(item().key_at, item().text_at - item().key_at);
}

std::string_view JsonTree::Value::text() const {
  if (tree_ == nullptr) return {};
  const bool last = index_ + 1 == tree_->items_.size();
  const std::size_t stop = last ? tree_->texts_.size() : tree_->items_[index_ + 1].key_at;
  return std::string_view(tree_->texts_).substr(item().text_at, stop - item().text_at);
}

std::string JsonTree::Value::json() const {
  if (kind() == Kind::kString) return json_string(text());
  if (!is_array() && !is_object()) return std::string(*this ? text() : "null");
  std::string all = is_array() ? "[" : "{";
  for (const Value child : *this) {
    if (child != begin()) all += ", ";
    if (is_object()) all += json_string(child.key()) + ": ";
    all += child.json();
  }
  return all + (is_array() ? ']' : '}');
}

Attribute JsonTree::Value::attribute() const {
  using Type = Attribute::Type;
  if (kind() == Kind::kString) return {std::string(key()), Type::kText, std::string(text())};
  const Type type = kind() == Kind::kInteger   ? Type::kInteger
                    : kind() == Kind::kReal    ? Type::kReal
                    : kind() == Kind::kBoolean ? Type::kBoolean
                                               : Type::kJson;
  return {std::string(key()), type, json()};
}

std::size_t JsonTree::Value::size() const {
  std::size_t count = 0;
  for (Value child = begin(); child != end(); ++child) ++count;
  return count;
}

JsonTree::Value JsonTree::Value::operator[](std::string_view name) const {
  if (!is_object()) return {};
  for (const Value member : *this) {
    if (member.key() == name) return member;
  }
  return {};
}

}  // namespace reknit
