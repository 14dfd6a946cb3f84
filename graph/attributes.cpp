#include "graph/attributes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <span>
#include <tuple>
#include <utility>

#include "base/text/markup.hpp"
#include "base/text/reject.hpp"
#include "base/text/words.hpp"

namespace reknit {
namespace {

using ValueType = Attribute::Type;

constexpr char kStorageVersion = 1;

/// The type that `text` spells; kUnknown for a missing value. What a number would not give back,
/// such as 007 or 36,40 or a long id, is text.
ValueType spelled_type(std::string_view text) {
  constexpr std::size_t kMostDigits = 18;
  const std::string_view digits = text.substr(text.starts_with('-'));
  if (digits.size() > 1 && digits[0] == '0' && is_digit(digits[1])) return ValueType::kText;
  if (parse_count(digits))
    return digits.size() <= kMostDigits ? ValueType::kInteger : ValueType::kText;
  if (parse_plain_real(trim(text))) return ValueType::kReal;
  if (text.empty() || means_missing(text)) return ValueType::kUnknown;
  const std::string word = lowercase(text);
  return word == "true" || word == "false" ? ValueType::kBoolean : ValueType::kText;
}

ValueType common_type(ValueType one, ValueType other) {
  if (one == other || other == ValueType::kUnknown) return one;
  if (one == ValueType::kUnknown) return other;
  const auto is_numeric = [](ValueType type) {
    return type == ValueType::kInteger || type == ValueType::kReal;
  };
  return is_numeric(one) && is_numeric(other) ? ValueType::kReal : ValueType::kText;
}

/// `text` as JSON spells a value of that type, if it is one.
std::optional<std::string> spelled_as(ValueType type, std::string_view text) {
  if (type == ValueType::kText || type == ValueType::kJson) return std::string(text);
  text = trim(text);
  if (type == ValueType::kBoolean) {
    const std::string word = text == "1" ? "true" : text == "0" ? "false" : lowercase(text);
    return word == "true" || word == "false" ? std::optional(word) : std::nullopt;
  }
  if (type == ValueType::kInteger) {
    const std::string_view digits = text.substr(text.starts_with('-') || text.starts_with('+'));
    if (!parse_count(digits)) return std::nullopt;
    const std::size_t first = std::min(digits.find_first_not_of('0'), digits.size() - 1);
    return (text[0] == '-' ? "-" : "") + std::string(digits.substr(first));
  }
  const std::optional<double> real = parse_real(text);
  if (!real) return std::nullopt;
  const std::string number = fmt::format("{}", *real);
  return number.find_first_of(".e") == number.npos ? number + ".0" : number;
}

/// Removes a field, which ends in a zero byte, from the stored bytes.
std::string_view take_field(std::string_view& bytes) {
  const std::size_t end = bytes.find('\0');
  if (end == bytes.npos) reject("the graph's stored attributes are cut short");
  return std::exchange(bytes, bytes.substr(end + 1)).substr(0, end);
}

std::uint32_t take_number_below(std::string_view& bytes, std::size_t bound) {
  const std::uint64_t number = parse_count(take_field(bytes)).value_or(bound);
  if (number >= bound) reject("the graph's stored attributes are damaged");
  return static_cast<std::uint32_t>(number);
}

}  // namespace

std::string Attribute::json() const {
  const auto spelled = type == Type::kText ? std::nullopt : spelled_as(type, text);
  return spelled ? *spelled : json_string(text);
}

void Attributes::add(NodeId source, NodeId target, const Attribute& attribute) {
  Type type = attribute.type;
  std::string text = attribute.text;
  std::ranges::replace(text, '\0', ' ');
  const bool is_null = type == Type::kJson && text == "null";
  if (attribute.key.empty() || is_null || (type != Type::kText && text.empty())) return;
  if (type != Type::kUnknown && !spelled_as(type, text)) {
    if (means_missing(trim(text))) return;
    type = Type::kText;
  }
  const Labels on = source == target ? Labels::kNodes : Labels::kEdges;
  std::string name = (source == target ? 'n' : 'e') + attribute.key;
  std::ranges::replace(name, '\0', ' ');
  const NodeId key = key_numbers_.intern(name);
  if (key == keys_.size()) keys_.push_back({name.substr(1), on});
  keys_[key].type =
      common_type(keys_[key].type, type == Type::kUnknown ? spelled_type(text) : type);
  entries_.push_back({std::min(source, target), std::max(source, target),
                      static_cast<std::uint32_t>(texts_.size()), key,
                      static_cast<std::uint32_t>(type), source > target});
  texts_.append(text).push_back('\0');
}

void Attributes::seal(NodeNames names) {
  names_ = std::move(names);
  for (Key& key : keys_) key.type = key.type == Type::kUnknown ? Type::kText : key.type;
  std::sort(entries_.begin(), entries_.end(), [](const Entry& a, const Entry& b) {
    return std::tie(a.low, a.high, a.text_at) < std::tie(b.low, b.high, b.text_at);
  });
}

Attributes::Found Attributes::of_edge(std::string_view source, std::string_view target) const {
  const std::optional<NodeId> a = names_.find(source);
  const std::optional<NodeId> b = names_.find(target);
  if (!a || !b) return {};
  const auto [first, last] =
      std::equal_range(entries_.begin(), entries_.end(), Entry{std::min(*a, *b), std::max(*a, *b)},
                       [](const Entry& x, const Entry& y) {
                         return std::tie(x.low, x.high) < std::tie(y.low, y.high);
                       });
  if (first == last) return {};
  // An edge that is listed both ways keeps the values of one direction, so that they fit together.
  const bool reversed = last[-1].reversed != 0;
  std::map<std::uint32_t, Value> latest;
  for (const Entry& entry : std::span(first, last)) {
    const auto given = static_cast<Type>(entry.type);
    const Type type = given == Type::kUnknown ? keys_[entry.key].type : given;
    auto text = (entry.reversed != 0) == reversed ? spelled_as(type, text_of(entry)) : std::nullopt;
    if (text) latest[entry.key] = {entry.key, type, std::move(*text)};
  }
  Found found{.reversed = reversed != (*a > *b)};
  for (auto& [key, value] : latest) found.values.push_back(std::move(value));
  return found;
}

// After the version come fields of text: the names, the keys, and the arguments of each add().
std::string Attributes::to_bytes(const Attributes* attributes) {
  if (attributes == nullptr) return "";
  std::string bytes(1, kStorageVersion);
  const auto put = [&](const auto&... fields) {
    ((bytes += fmt::format("{}", fields) + '\0'), ...);
  };
  put(attributes->names_.size(), attributes->keys_.size());
  for (NodeId node = 0; node < attributes->names_.size(); ++node)
    put(attributes->names_.name(node));
  for (const Attributes::Key& key : attributes->keys_)
    put(key.name, key.on == Labels::kEdges ? 1 : 0);
  for (const Attributes::Entry& entry : attributes->entries_) {
    put(entry.reversed ? entry.high : entry.low, entry.reversed ? entry.low : entry.high,
        unsigned{entry.key}, unsigned{entry.type}, attributes->text_of(entry));
  }
  return bytes + '.';
}

std::shared_ptr<const Attributes> Attributes::from_bytes(std::string_view bytes) {
  if (bytes.empty()) return nullptr;
  if (bytes[0] != kStorageVersion) {
    reject("the graph's attributes were stored by a later version of reknit; use that one");
  }
  bytes.remove_prefix(1);
  const std::uint32_t name_count = take_number_below(bytes, bytes.size());
  const std::uint32_t key_count = take_number_below(bytes, bytes.size());
  NodeNames names;
  for (NodeId node = 0; node < name_count; ++node) names.intern(take_field(bytes));
  const auto attributes = std::make_shared<Attributes>();
  for (std::uint32_t key = 0; key < key_count; ++key) {
    const std::string name(take_field(bytes));
    const bool on_edges = take_number_below(bytes, 2) == 1;
    if (attributes->key_numbers_.intern((on_edges ? 'e' : 'n') + name) != key) {
      reject("the graph's stored attributes are damaged");
    }
    attributes->keys_.push_back({name, on_edges ? Labels::kEdges : Labels::kNodes});
  }
  while (bytes != ".") {
    const NodeId source = take_number_below(bytes, names.size());
    const NodeId target = take_number_below(bytes, names.size());
    const std::string& key = attributes->keys_[take_number_below(bytes, key_count)].name;
    const auto type = static_cast<ValueType>(
        take_number_below(bytes, static_cast<std::size_t>(ValueType::kUnknown) + 1));
    attributes->add(source, target, {key, type, std::string(take_field(bytes))});
  }
  attributes->seal(std::move(names));
  return attributes;
}

}  // namespace reknit
