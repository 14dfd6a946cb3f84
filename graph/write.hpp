#pragma once

#include <filesystem>
#include <iosfwd>

#include "graph/graph.hpp"
#include "graph/writers.hpp"

namespace reknit {

/// Throws InputError if `path` cannot be written or has an extension that no writer has.
void check_output_path(const std::filesystem::path& path);

/// Replaces `path` atomically, in the format of its extension: .json, .csv, .graphml, or .dot or
/// .gv. No extension, or a device, means JSON.
void write_graph(const std::filesystem::path& path, const Graph& graph,
                 const Outputs* outputs = nullptr);

}  // namespace reknit
