#pragma once

#include <string_view>
#include <utility>
#include <vector>

#include "graph/graph.hpp"
#include "graph/limits.hpp"

namespace reknit {

/// Collects nodes and edges in any order and makes a simple undirected graph of them: self-loops
/// are dropped, repeated and reversed edges merged, and neighbours sorted. What passes a limit
/// throws an InputError, to which the caller adds the place.
class GraphBuilder {
 public:
  explicit GraphBuilder(const GraphLimits& limits = {}) : limits_(limits) {}

  /// Adds `count` nodes named by the numbers from `first` on. It must come before other nodes.
  void number_nodes(std::uint64_t count, NodeId first = 0);
  /// The node of that name, which is added if it is new.
  NodeId add_node(std::string_view name) { return add_node(name, NodeNames::tag_of(name)); }
  NodeId add_node(std::string_view name, std::uint32_t tag) {
    const NodeId known = graph_.names.size();
    const NodeId node = graph_.names.intern(name, tag);
    if (node == known) check_new_node(name);
    return node;
  }
  /// Control characters become spaces, and a label longer than a name may be is cut.
  void set_label(NodeId node, std::string_view label);
  void set_position(NodeId node, Position position);

  /// Throws if `count` edges would be too many.
  void check_edge_count(std::uint64_t count) const;
  void reserve_edges(std::uint64_t count);
  /// Both nodes must exist by the time of build().
  void add_edge(NodeId a, NodeId b) {
    if (edges_.size() + self_loops_ >= limits_.edges) check_edge_count(limits_.edges + 1);
    if (a == b) {
      ++self_loops_;
    } else {
      edges_.emplace_back(a, b);
    }
  }

  /// Call it once. Afterwards only the two counts below remain.
  Graph build();

  const NodeNames& names() const { return graph_.names; }
  bool has_edges() const { return !edges_.empty(); }
  std::uint64_t self_loops() const { return self_loops_; }
  /// Known after build().
  std::uint64_t repeated_edges() const { return repeated_edges_; }

 private:
  void check_new_node(std::string_view name) const;
  void fill_adjacency();
  void sort_and_merge();

  GraphLimits limits_;
  Graph graph_;
  std::vector<std::pair<NodeId, NodeId>> edges_;
  std::uint64_t self_loops_ = 0;
  std::uint64_t repeated_edges_ = 0;
};

/// The graph with these edges on the nodes named "0".."nodes-1".
Graph make_graph(NodeId nodes, const std::vector<std::pair<NodeId, NodeId>>& edges);

}  // namespace reknit
