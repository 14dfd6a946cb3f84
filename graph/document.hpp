#pragma once

#include <cstdint>
#include <iterator>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text/source.hpp"
#include "graph/attributes.hpp"

namespace reknit {

/// A JSON or YAML document in one flat list, at 12 bytes a value or key, where a tree of objects
/// would take ten times the text's size. It knows each value's line, and each number as written.
class Document {
 public:
  enum class Kind : std::uint32_t { kNull, kBoolean, kInteger, kReal, kString, kArray, kObject };

  /// A value of the document, or none. It is also the iterator over its parent's children.
  struct Value {
    using difference_type = std::ptrdiff_t;
    using value_type = Value;

    /// False for none, and for null.
    explicit operator bool() const { return kind() != Kind::kNull; }
    Kind kind() const { return document == nullptr ? Kind::kNull : document->items_[index()].kind; }
    bool is_array() const { return kind() == Kind::kArray; }
    bool is_object() const { return kind() == Kind::kObject; }
    bool is_number() const { return kind() == Kind::kInteger || kind() == Kind::kReal; }
    std::uint32_t line() const { return document->items_[index()].line; }
    /// What names it in the object that holds it, or none.
    Value key() const { return is_member ? Value{document, start} : Value{}; }
    /// A string without its quotes, or another scalar as JSON. Empty for the rest.
    std::string_view text() const;
    std::string json() const;
    Attribute attribute() const;

    /// The member of that name, or none.
    Value operator[](std::string_view name) const;
    /// The child in that position, or none.
    Value at(std::size_t position) const;
    std::size_t size() const { return std::distance(begin(), end()); }

    Value begin() const { return {document, document == nullptr ? 0 : index() + 1, is_object()}; }
    Value end() const { return {document, document == nullptr ? 0 : after(index()), is_object()}; }
    Value operator*() const { return *this; }
    Value& operator++() { return *this = {document, after(index()), is_member}; }
    Value operator++(int) { return std::exchange(*this, ++Value(*this)); }
    bool operator==(const Value&) const = default;

    std::uint32_t index() const { return is_member ? after(start) : start; }
    std::uint32_t after(std::uint32_t item) const { return document->items_[item].end; }

    const Document* document = nullptr;
    /// Its first item, which for a member is the key.
    std::uint32_t start = 0;
    bool is_member = false;
  };

  /// None if nothing was added.
  Value root() const { return items_.empty() ? Value{} : Value{this}; }

  /// For parsers. An array or an object takes what follows until close(), an object a key and a
  /// value in turn. Throws InputError past the source's limit on nesting.
  Value add(const Source& source, Kind kind, std::size_t line, std::string_view text = "");
  void close();

 private:
  struct Item {
    std::uint32_t text_start;
    /// The item after its last descendant; 0 while it is open.
    std::uint32_t end;
    std::uint32_t line : 29;
    Kind kind : 3;
  };

  std::vector<Item> items_;
  std::string texts_;
  std::vector<std::uint32_t> open_;
};

/// Any JSON may have comments. Lenient JSON may have NaN and Infinity, which become null. A
/// dictionary as Python prints it also has Python's quotes, tuples and constants.
enum class JsonDialect { kStrict, kLenient, kPython };

/// Throws InputError, with `source` at the line.
Document parse_json(Source& source, JsonDialect dialect);

}  // namespace reknit
