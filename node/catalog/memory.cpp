#include "node/catalog/memory.hpp"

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

}  // namespace

double free_memory_bytes(ProcessId processes) {
  const double shared = std::min(available_bytes(), control_group_bytes());
  rlimit space{};
  if (::getrlimit(RLIMIT_AS, &space) != 0) return shared;
  return std::min(shared, static_cast<double>(space.rlim_cur) * std::max(1U, processes));
}

std::string_view smaller_algorithm(const Spec& spec) {
  if (spec.line_graph) return "edge-coloring or matching, without --line-graph";
  if (spec.algorithm == "tight-edge-coloring") return "edge-coloring";
  if (spec.distance > 1) return "list-coloring with a short --palette";
  if (spec.algorithm == "tight-coloring" || spec.algorithm == "maximal-coloring") {
    return "list-coloring, which needs no more colours, or coloring";
  }
  return "fewer colours, or `reknit coordinator` and more machines";
}

void require_memory(const Instance& instance, std::uint64_t nodes, std::uint64_t ports,
                    ProcessId processes) {
  // What the engine and the coordinator keep whatever the algorithm is.
  constexpr std::size_t kNodeBytes = 60;
  constexpr std::size_t kPortBytes = 16;
  // A campaign makes thousands of small runs, which asking the system would slow down.
  constexpr double kSurelyFreeBytes = 16e6;
  const Program& program = instance.program();
  const std::size_t node_bytes =
      kNodeBytes + program.sliced_registers.bytes(program.registers) + 2 * program.inputs.bytes();
  const std::size_t port_bytes = kPortBytes + 2 * program.sliced_message.bytes(program.message) +
                                 program.sliced_port_registers.bytes(program.port_registers);
  const double needed = static_cast<double>(nodes) * static_cast<double>(node_bytes) +
                        static_cast<double>(ports) * static_cast<double>(port_bytes);
  if (needed < kSurelyFreeBytes) return;
  const double there = free_memory_bytes(processes);
  if (needed < there) return;
  reject(
      "the registers and mailboxes of {} would take {:.1f} GB, and {:.1f} GB are to be had: use {}",
      instance.spec().algorithm, needed / 1e9, there / 1e9, smaller_algorithm(instance.spec()));
}

}  // namespace reknit
