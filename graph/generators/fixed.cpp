// The families that take no seed.

#include "base/text/reject.hpp"
#include "graph/generators.hpp"

namespace reknit::generators {
namespace {

/// The tree in which every node but 0 hangs from `parent(node)`.
Graph rooted(const Request& request, NodeId (*parent)(NodeId)) {
  GraphBuilder builder = request.builder(request.nodes - 1);
  for (NodeId node = 1; node < request.nodes; ++node) builder.add_edge(parent(node), node);
  return builder.build();
}

Graph lattice(const Request& request, bool wraps) {
  const auto columns = static_cast<NodeId>(request.count);
  const NodeId rows = request.nodes / columns;
  if (wraps && (rows < 3 || columns < 3)) reject("a torus needs at least 3 rows and 3 columns");
  GraphBuilder builder =
      request.builder(std::uint64_t{2} * request.nodes - (wraps ? 0 : rows + columns));
  for (NodeId row = 0, node = 0; row < rows; ++row) {
    for (NodeId column = 0; column < columns; ++column, ++node) {
      if (column + 1 < columns) builder.add_edge(node, node + 1);
      if (wraps && column == 0) builder.add_edge(node, node + columns - 1);
      if (row + 1 < rows) builder.add_edge(node, node + columns);
      if (wraps && row == 0) builder.add_edge(node, node + request.nodes - columns);
    }
  }
  Graph graph = builder.build();
  graph.grid_columns = columns;
  return graph;
}

}  // namespace

Graph ring(Request& request) {
  if (request.nodes < 3) reject("a ring needs at least 3 nodes");
  GraphBuilder builder = request.builder(request.nodes);
  for (NodeId node = 1; node < request.nodes; ++node) builder.add_edge(node - 1, node);
  builder.add_edge(0, request.nodes - 1);
  return builder.build();
}

Graph path(Request& request) {
  return rooted(request, [](NodeId node) { return node - 1; });
}

Graph star(Request& request) {
  if (request.nodes - 1 > request.limits.degree) {
    reject("the centre has more neighbours than the limit of {}", request.limits.degree);
  }
  return rooted(request, [](NodeId) { return NodeId{0}; });
}

Graph tree(Request& request) {
  return rooted(request, [](NodeId node) { return (node - 1) / 2; });
}

Graph complete(Request& request) {
  GraphBuilder builder = request.builder(std::uint64_t{request.nodes} * (request.nodes - 1) / 2);
  for (NodeId a = 0; a < request.nodes; ++a) {
    for (NodeId b = a + 1; b < request.nodes; ++b) builder.add_edge(a, b);
  }
  return builder.build();
}

Graph grid(Request& request) {
  return lattice(request, false);
}

Graph torus(Request& request) {
  return lattice(request, true);
}

}  // namespace reknit::generators
