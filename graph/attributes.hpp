#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "graph/node_names.hpp"

namespace reknit {

/// One thing that a file says of a node or an edge.
struct Attribute {
  enum class Type : std::uint8_t {
    kText,
    kInteger,
    kReal,
    kBoolean,
    /// A list or an object, as JSON.
    kJson,
    /// From a format without types. It gets the one that fits every value under its key.
    kUnknown
  };

  /// The value, which is a string unless it is of its type.
  std::string json() const;

  std::string key;
  Type type = Type::kUnknown;
  std::string text;
};

/// What a graph's file says of its nodes and edges, apart from labels and positions. It is keyed by
/// names, so it holds whatever faults do to the graph. Immutable once sealed, and then thread safe.
class Attributes {
 public:
  using Type = Attribute::Type;

  struct Key {
    std::string name;
    Labels on = Labels::kNodes;
    /// One that fits all of its values.
    Type type = Type::kUnknown;
  };

  struct Value {
    /// An index into keys().
    std::uint32_t key = 0;
    /// Never kUnknown. But for kText, the text is JSON.
    Type type = Type::kText;
    std::string text;
  };

  struct Found {
    /// In the order of keys().
    std::vector<Value> values;
    /// The file lists the edge the other way round, which matters to a key such as "source_port".
    bool reversed = false;
  };

  const std::vector<Key>& keys() const { return keys_; }
  Found of_node(std::string_view name) const { return of_edge(name, name); }
  Found of_edge(std::string_view source, std::string_view target) const;

  /// For a node, `source` and `target` are equal. Of several values for one key, the last counts.
  /// Requires bytes() and the text to stay below 4 GiB.
  void add(NodeId source, NodeId target, const Attribute& attribute);
  /// About the memory that it takes.
  std::size_t bytes() const { return entries_.size() * sizeof(Entry) + texts_.size(); }
  /// Ends the adding. `names` are those of the nodes that add() was given.
  void seal(NodeNames names);

  /// For storage. The bytes start with a version, and are empty for null.
  static std::string to_bytes(const Attributes* attributes);
  /// Throws InputError for bytes that are damaged, or of a later version.
  static std::shared_ptr<const Attributes> from_bytes(std::string_view bytes);

 private:
  struct Entry {
    NodeId low = 0;
    NodeId high = 0;
    std::uint32_t text_at = 0;
    std::uint32_t key : 28 = 0;
    std::uint32_t type : 3 = 0;
    std::uint32_t reversed : 1 = 0;
  };

  std::string_view text_of(const Entry& entry) const { return texts_.c_str() + entry.text_at; }

  NodeNames names_;
  std::vector<Key> keys_;
  /// Numbers the keys: each name, after a letter for what it is on.
  NodeNames key_numbers_;
  /// Once sealed, in the order of their nodes, and then of adding.
  std::vector<Entry> entries_;
  /// Each ends in a zero byte.
  std::string texts_;
};

}  // namespace reknit
