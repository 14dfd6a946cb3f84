#pragma once

#include <algorithm>
#include <set>
#include <string>

#include "graph/graph.hpp"

namespace reknit {

/// Whether the graph keeps the promises of load_graph.
inline bool is_simple_and_sorted(const Graph& graph) {
  if (graph.names.size() != graph.node_count()) return false;
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    const auto around = graph.neighbors(node);
    if (std::adjacent_find(around.begin(), around.end(), std::greater_equal()) != around.end()) {
      return false;
    }
    for (const NodeId other : around) {
      if (other == node || other >= graph.node_count()) return false;
      const auto back = graph.neighbors(other);
      if (!std::binary_search(back.begin(), back.end(), node)) return false;
    }
  }
  return true;
}

/// All that a file says of a graph, whatever the order of its nodes.
inline std::set<std::string> facts_of(const Graph& graph) {
  std::set<std::string> facts;
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    const std::string name = graph.names.name(node);
    facts.insert(name + " is labelled " + std::string(graph.label(node)));
    if (const auto at = graph.position(node)) {
      facts.insert(name + " is at " + std::to_string(at->x) + "," + std::to_string(at->y));
    }
    for (const NodeId other : graph.neighbors(node)) {
      facts.insert(name + " is next to " + graph.names.name(other));
    }
  }
  return facts;
}

}  // namespace reknit
