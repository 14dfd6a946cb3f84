#pragma once

#include <filesystem>
#include <iosfwd>

#include "graph/graph.hpp"

namespace reknit {

/// Throws InputError if `path` cannot be written or has an extension that no writer has.
void check_output_path(const std::filesystem::path& path);

/// Replaces `path` atomically, in the format of its extension: .json, .csv, .graphml, or .dot or
/// .gv. No extension, or a device, means JSON.
void write_graph(const std::filesystem::path& path, const Graph& graph,
                 const Outputs* outputs = nullptr);

// Each writer streams, takes neighbours in any order, and writes an edge once.

/// NetworkX node-link JSON. Ids are strings, and an undecided output is null.
void write_node_link(std::ostream& out, const Graph& graph, const Outputs* outputs = nullptr);

/// A row for each edge, and one with an empty target for each isolated node.
void write_csv(std::ostream& out, const Graph& graph, const Outputs* outputs = nullptr);

/// Throws InputError for a name with a control character that XML cannot hold.
void write_graphml(std::ostream& out, const Graph& graph, const Outputs* outputs = nullptr);

/// Graphviz DOT, with nodes or edges coloured by their output.
void write_dot(std::ostream& out, const Graph& graph, const Outputs* outputs = nullptr);

}  // namespace reknit
