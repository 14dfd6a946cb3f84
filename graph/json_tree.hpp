#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>

#include "graph/reading.hpp"

namespace reknit {

/// A JSON document in one flat list, which knows each value's line and keeps each number as it was
/// written. It takes about twice the text's size, where a tree of objects would take ten times.
class JsonTree {
 public:
  enum class Kind : std::uint8_t { kNull, kBoolean, kInteger, kReal, kString, kArray, kObject };

 private:
  struct Item {
    std::uint32_t key_at = 0;
    std::uint32_t text_at = 0;
    /// The item after its last descendant.
    std::uint32_t end = 0;
    std::uint32_t line = 0;
    Kind kind = Kind::kNull;
  };

 public:
  /// A value of the tree, or none. It is also the iterator over its parent's children.
  class Value {
   public:
    Value() = default;
    Value(const JsonTree* tree, std::size_t index) : tree_(tree), index_(index) {}

    /// False for none, and for null.
    explicit operator bool() const { return kind() != Kind::kNull; }
    Kind kind() const { return tree_ == nullptr ? Kind::kNull : item().kind; }
    bool is_array() const { return kind() == Kind::kArray; }
    bool is_object() const { return kind() == Kind::kObject; }
    bool is_number() const { return kind() == Kind::kInteger || kind() == Kind::kReal; }
    std::size_t line() const { return item().line; }
    /// Its name in the object that holds it.
    std::string_view key() const;
    /// A string without its quotes, or another scalar as JSON. Empty for the rest.
    std::string_view text() const;
    std::string json() const;
    Attribute attribute() const;

    /// The member of that name, or none.
    Value operator[](std::string_view name) const;
    Value begin() const { return {tree_, tree_ == nullptr ? 0 : index_ + 1}; }
    Value end() const { return {tree_, tree_ == nullptr ? 0 : item().end}; }
    /// Counts the children.
    std::size_t size() const;

    Value operator*() const { return *this; }
    Value& operator++() { return *this = end(); }
    bool operator==(const Value&) const = default;

   private:
    const Item& item() const { return tree_->items_[index_]; }

    const JsonTree* tree_ = nullptr;
    std::size_t index_ = 0;
  };

  /// Takes comments, and Python's NaN and Infinity, which become null. Throws InputError, with
  /// `reading` at the line.
  JsonTree(Reading& reading, std::string_view text);

  Value root() const { return {this, 0}; }

 private:
  struct Events;

  std::deque<Item> items_;
  /// Each item's key and then its text, end to end.
  std::string texts_;
};

}  // namespace reknit
