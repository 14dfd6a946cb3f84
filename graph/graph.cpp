#include "graph/graph.hpp"

#include <algorithm>

namespace reknit {

std::uint32_t Graph::max_degree() const {
  std::uint32_t largest = 0;
  for (NodeId node = 0; node < node_count(); ++node) {
    largest = std::max(largest, offsets[node + 1] - offsets[node]);
  }
  return largest;
}

std::string_view Graph::label(NodeId node) const {
  return node < labels.size() ? labels[node] : std::string_view();
}

std::optional<Position> Graph::position(NodeId node) const {
  if (node < positions.size()) return positions[node];
  if (grid_columns == 0) return std::nullopt;
  const std::int64_t row = node / grid_columns;
  return Position{static_cast<double>(node % grid_columns), static_cast<double>(-row)};
}

}  // namespace reknit
