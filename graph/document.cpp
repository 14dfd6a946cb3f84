#include "graph/document.hpp"

#include <algorithm>
#include <istream>
#include <nlohmann/json.hpp>

#include "base/text/markup.hpp"

namespace reknit {
namespace {

/// `text` with JSON's spellings for Python's. Any of `quotes` opens a string.
std::string python_as_json(std::string_view text, std::string_view quotes) {
  constexpr std::pair<std::string_view, std::string_view> kWords[] = {{"NaN", "null"},
                                                                      {"Infinity", "null"},
                                                                      {"-Infinity", "null"},
                                                                      {"None", "null"},
                                                                      {"True", "true"},
                                                                      {"False", "false"},
                                                                      {"(", "["},
                                                                      {")", "]"}};
  std::string json;
  std::string_view open_quote;
  for (std::string_view piece; !text.empty(); text.remove_prefix(piece.size())) {
    std::string_view spelling = piece = text.substr(0, text[0] == '\\' ? 2 : 1);
    if (open_quote.empty() ? quotes.find(piece) != quotes.npos : piece == open_quote) {
      open_quote = open_quote.empty() ? piece : "";
      spelling = "\"";
    } else if (piece == "\"" || piece == "\\'") {
      spelling = piece == "\"" ? "\\\"" : "'";
    }
    for (const auto& word : kWords) {
      if (open_quote.empty() && text.starts_with(word.first)) std::tie(piece, spelling) = word;
    }
    json += spelling;
  }
  return json;
}

/// Feeds the JSON parser and receives its events, and so knows the line of each.
struct JsonEvents : std::streambuf {
  using enum Document::Kind;

  JsonEvents(Source& read, std::string_view text, bool strict) : source(read), is_strict(strict) {
    counted = const_cast<char*>(text.data());  // It is only read.
    setg(counted, counted, counted + text.size());
  }

  bool null() { return add(kNull, "null"); }
  bool boolean(bool truth) { return add(kBoolean, truth ? "true" : "false"); }
  bool number_integer(std::int64_t negative) {
    return add(kInteger, negative == 0 && is_strict ? "-0" : std::to_string(negative));
  }
  bool number_unsigned(std::uint64_t number) { return add(kInteger, std::to_string(number)); }
  bool number_float(double, const std::string& text) { return add(kReal, text); }
  bool string(const std::string& text) { return add(kString, text); }
  bool key(const std::string& text) { return add(kString, text); }
  bool binary(const auto&) { return false; }
  bool start_object(std::size_t) { return add(kObject, ""); }
  bool start_array(std::size_t) { return add(kArray, ""); }
  bool end_object() { return end_array(); }
  bool end_array() {
    document.close();
    return true;
  }
  bool parse_error(std::size_t position, const std::string&, const std::exception& error) {
    const std::string_view text(eback(), egptr());
    source.line = 1 + std::ranges::count(text.substr(0, std::min(position, text.size()) - 1), '\n');
    if (position > text.size()) reject("the file is truncated: it ends before the closing bracket");
    std::string_view cause = error.what();
    cause = cause.substr(0, cause.find("; last read"));
    if (const auto dash = cause.find(" - "); dash != cause.npos) cause.remove_prefix(dash + 3);
    reject("not valid JSON: {}", cause.substr(0, 200));
  }

  bool add(Document::Kind kind, std::string_view text) {
    // The last byte read is left out: after a number, that is the one which ended it.
    for (; counted < gptr() - 1; ++counted) source.line += *counted == '\n';
    document.add(source, kind, source.line, text);
    return true;
  }

  Source& source;
  bool is_strict;
  char* counted;
  Document document;
};

}  // namespace

Document parse_json(Source& source, JsonDialect dialect) {
  std::string_view text = source.text;
  if (text.size() >> 32 != 0) reject("larger than the limit of 4 GiB");
  const bool strict = dialect == JsonDialect::kStrict;
  std::string mended;
  if (dialect == JsonDialect::kPython) {
    text = mended = python_as_json(text, "'\"");
  } else if (!strict && std::min(text.find("NaN"), text.find("Infinity")) != text.npos) {
    text = mended = python_as_json(text, "\"");
  }
  JsonEvents events(source, text, strict);
  std::istream stream(&events);
  source.line = 1;
  nlohmann::json::sax_parse(stream, &events, nlohmann::json::input_format_t::json, /*strict=*/true,
                            /*ignore_comments=*/true);
  return std::move(events.document);
}

Document::Value Document::add(const Source& source, Kind kind, std::size_t line,
                              std::string_view text) {
  const auto index = static_cast<std::uint32_t>(items_.size());
  if (kind >= Kind::kArray) open_.push_back(index);
  source.check_nesting(open_.size());
  items_.push_back(Item{static_cast<std::uint32_t>(texts_.size()),
                        kind >= Kind::kArray ? 0 : index + 1, static_cast<std::uint32_t>(line),
                        kind});
  texts_ += text;
  return {this, index};
}

void Document::close() {
  items_[open_.back()].end = static_cast<std::uint32_t>(items_.size());
  open_.pop_back();
}

std::string_view Document::Value::text() const {
  if (document == nullptr) return {};
  const auto item = document->items_.begin() + index();
  const bool is_last = item + 1 == document->items_.end();
  const std::size_t stop = is_last ? document->texts_.size() : item[1].text_start;
  return std::string_view(document->texts_).substr(item->text_start, stop - item->text_start);
}

std::string Document::Value::json() const {
  if (kind() == Kind::kString) return json_string(text());
  if (!is_array() && !is_object()) return std::string(text());
  std::string all = is_array() ? "[" : "{";
  for (const Value child : *this) {
    if (child != begin()) all += ", ";
    all += is_object() ? child.key().json() + ": " + child.json() : child.json();
  }
  return all + (is_array() ? ']' : '}');
}

Attribute Document::Value::attribute() const {
  using enum Attribute::Type;
  constexpr Attribute::Type kByKind[] = {kJson, kBoolean, kInteger, kReal, kText, kJson, kJson};
  const Attribute::Type type = kByKind[static_cast<std::size_t>(kind())];
  return {std::string(key().text()), type, type == kJson ? json() : std::string(text())};
}

Document::Value Document::Value::operator[](std::string_view name) const {
  for (const Value member : is_object() ? *this : Value{}) {
    if (member.key().text() == name) return member;
  }
  return {};
}

Document::Value Document::Value::at(std::size_t position) const {
  const Value child = std::ranges::next(begin(), static_cast<std::ptrdiff_t>(position), end());
  return child == end() ? Value{} : child;
}

}  // namespace reknit
