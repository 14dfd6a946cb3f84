#pragma once

#include <optional>
#include <string>
#include <vector>

#include "graph/reading.hpp"

namespace reknit {

/// Holds the nodes and links of a JSON graph until both lists are known, and then decides what the
/// links' ends refer to: ids, names, or positions in the list of nodes.
class NodeLinkItems {
 public:
  /// An id or an end. A list, which is how NetworkX writes a tuple, reads "(0, 1)".
  struct Key {
    std::string text;
    bool is_integer = false;
  };

  struct Node {
    std::optional<Key> id;
    std::optional<std::string> name;
    NodeAttributes attributes;
    std::size_t line = 0;
  };

  explicit NodeLinkItems(Reading& reading) : reading_(reading) {}

  void add_node(Node node) { nodes_.push_back(std::move(node)); }
  void add_link(const Key& source, const Key& target);

  /// Moves everything into the builder. With no list of nodes, the links bring their own.
  void finish(bool has_node_list);

 private:
  NodeId add_end(const Key& end);
  void declare_nodes();
  bool ends_are_positions();

  Reading& reading_;
  std::vector<Node> nodes_;
  /// The distinct ends, and the line on which each first appears.
  NodeNames ends_;
  std::vector<std::size_t> end_lines_;
  bool ends_are_integers_ = true;
  std::vector<std::pair<NodeId, NodeId>> links_;
};

}  // namespace reknit
