#pragma once

#include "graph/builder.hpp"
#include "graph/random_stream.hpp"

/// The families behind generate_graph. Each throws InputError for impossible parameters.
namespace reknit::generators {

struct Request {
  /// At least 1, and within the limit.
  NodeId nodes = 0;
  /// The second parameter where it is a whole number: the columns, D or M.
  std::uint64_t count = 0;
  /// The second parameter where it is a real number: P or R.
  double real = 0;
  RandomStream random;
  GraphLimits limits;

  /// A builder that has the nodes, and room for `edges`.
  GraphBuilder builder(std::uint64_t edges) const {
    GraphBuilder numbered(limits);
    numbered.number_nodes(nodes);
    numbered.reserve_edges(edges);
    return numbered;
  }
};

Graph ring(Request& request);
Graph path(Request& request);
Graph star(Request& request);
Graph complete(Request& request);
Graph tree(Request& request);
Graph grid(Request& request);
Graph torus(Request& request);
Graph regular(Request& request);
Graph gnp(Request& request);
Graph geometric(Request& request);
Graph powerlaw(Request& request);

}  // namespace reknit::generators
