#pragma once

#include "graph/graph.hpp"
#include "node/catalog/catalog.hpp"
#include "tools/check/report.hpp"

namespace reknit::check {

struct Options {
  Request request;
  std::uint64_t seed = 0;
  /// Multiplies the number of cases and trials.
  unsigned effort = 1;
  std::optional<std::uint32_t> multiset_size;
  /// One more graph to search and to run on, and what `--graph` calls it.
  std::optional<Graph> graph;
  std::string graph_source;
};

/// Tests an algorithm against the paper's eligibility criteria. Unlike a run, it accepts a palette
/// that is too small for the degree, to show what goes wrong. Throws InputError.
Report check_algorithm(const Catalog& catalog, const Options& options);

}  // namespace reknit::check
