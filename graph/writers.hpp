#pragma once

#include <iosfwd>

#include "graph/graph.hpp"

// Each writer streams, takes neighbours in any order, and writes an edge once.
namespace reknit {

/// NetworkX node-link JSON. Ids are strings, and an undecided output is null.
void write_node_link(std::ostream& out, const Graph& graph, const Outputs* outputs = nullptr);

/// A row for each edge, and one with an empty target for each isolated node.
void write_csv(std::ostream& out, const Graph& graph, const Outputs* outputs = nullptr);

/// Throws InputError for a name with a control character that XML cannot hold.
void write_graphml(std::ostream& out, const Graph& graph, const Outputs* outputs = nullptr);

/// Graphviz DOT, with nodes or edges coloured by their output.
void write_dot(std::ostream& out, const Graph& graph, const Outputs* outputs = nullptr);

}  // namespace reknit
