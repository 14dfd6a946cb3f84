#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/types.hpp"
#include "graph/node_names.hpp"

namespace reknit {

class Attributes;
class EdgeCells;

/// Where a node is drawn; y grows upwards. For a map, x is the longitude and y the latitude.
struct Position {
  double x = 0;
  double y = 0;
};

/// A simple undirected graph as it is read or written. Topology is the one that faults change.
struct Graph {
  NodeNames names;
  /// Node v's neighbours are adjacent[offsets[v]..offsets[v+1]), in the order of its ports.
  std::vector<std::uint32_t> offsets{0};
  std::vector<NodeId> adjacent;

  /// Each is empty, or has an entry for every node.
  std::vector<std::string> labels;
  std::vector<std::optional<Position>> positions;
  /// For grid:RxC and torus:RxC, C: node v sits in row v / C. It stands in for `positions`.
  std::uint32_t grid_columns = 0;
  /// What else its file says of nodes and edges, or null.
  std::shared_ptr<const Attributes> attributes;
  /// Null unless it was read from a file for an algorithm that has inputs on edges.
  std::shared_ptr<const EdgeCells> edge_cells;
  /// Those inputs once they are packed, by index into `adjacent`; or empty.
  std::string edge_inputs;

  NodeId node_count() const { return static_cast<NodeId>(offsets.size() - 1); }
  std::size_t edge_count() const { return adjacent.size() / 2; }
  std::span<const NodeId> neighbors(NodeId node) const {
    return {adjacent.data() + offsets[node], adjacent.data() + offsets[node + 1]};
  }
  std::uint32_t max_degree() const {
    std::uint32_t largest = 0;
    for (NodeId node = 0; node < node_count(); ++node) {
      largest = std::max(largest, offsets[node + 1] - offsets[node]);
    }
    return largest;
  }

  /// Empty if the node has none.
  std::string_view label(NodeId node) const {
    return node < labels.size() ? labels[node] : std::string_view();
  }
  /// From `positions` or `grid_columns`, with a grid's first row on top.
  std::optional<Position> position(NodeId node) const {
    if (node < positions.size()) return positions[node];
    if (grid_columns == 0) return std::nullopt;
    const std::int64_t row = node / grid_columns;
    return Position{static_cast<double>(node % grid_columns), static_cast<double>(-row)};
  }
};

/// A solution to write along with a graph.
struct Outputs {
  Labels on = Labels::kNodes;
  /// By node, or by index into Graph::adjacent with both ends of an edge equal.
  std::vector<Color> values;
  /// The user's value for each output from 1, if there are such. A higher output has none.
  std::vector<std::uint32_t> palette;
};

}  // namespace reknit
