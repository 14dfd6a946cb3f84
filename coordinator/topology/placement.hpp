#pragma once

#include <vector>

#include "graph/graph.hpp"

namespace reknit {

/// The process of each node: shares of about equal work, with few edges between them. With at
/// least as many processes as nodes, node i is alone in process i. Call it before other threads
/// are started: it holds back SIGTERM for a moment, and only in this one.
std::vector<ProcessId> place(const Graph& graph, ProcessId processes);

/// The number of edges whose ends are in different processes.
std::size_t cut_edges(const Graph& graph, const std::vector<ProcessId>& owners);

}  // namespace reknit
