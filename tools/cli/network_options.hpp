#pragma once

#include "tools/cli/options.hpp"

namespace reknit {

/// What `run` and `coordinator` have in common.
struct NetworkOptions {
  std::string graph;
  LoadOptions reading;
  Request request;
  std::vector<std::string> plugins;
  std::optional<std::uint64_t> seed;
  bool random_start = false;

  /// With `each`, one for every node.
  std::optional<ProcessId> processes;
  bool each = false;
  unsigned threads = 1;
  Schedule schedule = Schedule::kSparse;
  double deadline_seconds = 5;

  std::string scenario;
  RunLimits limits;
  std::string output;
  std::string record;
  bool json = false;
};

void add_network_options(Flags& flags, NetworkOptions& options, const std::string& processes_help);

}  // namespace reknit
