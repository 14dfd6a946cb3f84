#include "tools/cli/memory.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>

#include "base/text/reject.hpp"

namespace reknit {
namespace {

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

double available_bytes() {
  std::ifstream lines("/proc/meminfo");
  for (std::string word; lines >> word;) {
    if (double kibibytes = 0; word == "MemAvailable:" && lines >> kibibytes)
      return 1024 * kibibytes;
  }
  return kUnlimited;
}

/// The least limit on this process's control group and those above it, in either version.
double control_group_bytes() {
  double least = kUnlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == line.npos) continue;
    const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (auto group = std::filesystem::path(line.substr(line.rfind(':') + 1)).relative_path();;
         group = group.parent_path()) {
      double bytes = 0;
      if (std::ifstream(root / group / (unified ? "memory.max" : "memory.limit_in_bytes")) >> bytes)
        least = std::min(least, bytes);
      if (group.empty()) break;
    }
  }
  return least;
}

std::string_view smaller_algorithm(const Spec& spec) {
  if (spec.line_graph) return "edge-coloring or matching, without --line-graph";
  if (spec.algorithm == "tight-edge-coloring") return "edge-coloring";
  if (spec.distance > 1) return "list-coloring with a short --palette";
  if (spec.algorithm == "tight-coloring" || spec.algorithm == "maximal-coloring") {
    return "list-coloring, which needs no more colours, or coloring";
  }
  return "fewer colours, or `reknit coordinator` and several machines";
}

}  // namespace

void require_memory(const Instance& instance, const Graph& graph, ProcessId processes) {
  // What the engine and the coordinator keep whatever the algorithm is.
  constexpr double kNodeBytes = 60;
  constexpr double kPortBytes = 16;
  const Program& program = instance.program();
  const double needed =
      graph.node_count() *
          (kNodeBytes + static_cast<double>(program.sliced_registers.bytes(program.registers) +
                                            2 * program.inputs.bytes())) +
      static_cast<double>(graph.adjacent.size()) *
          (kPortBytes +
           static_cast<double>(2 * program.sliced_message.bytes(program.message) +
                               program.sliced_port_registers.bytes(program.port_registers)));
  double there = std::min(available_bytes(), control_group_bytes());
  if (rlimit space{}; ::getrlimit(RLIMIT_AS, &space) == 0) {
    there = std::min(there, static_cast<double>(space.rlim_cur) * std::max(1U, processes));
  }
  if (needed < there) return;
  reject(
      "the registers and mailboxes of {} would take {:.1f} GB, and {:.1f} GB are to be had: use {}",
      instance.spec().algorithm, needed / 1e9, there / 1e9, smaller_algorithm(instance.spec()));
}

}  // namespace reknit
