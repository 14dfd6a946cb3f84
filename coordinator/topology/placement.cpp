#include "coordinator/topology/placement.hpp"

#include <metis.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <utility>

namespace reknit {
namespace {

/// Past this, METIS takes longer than most runs that it would speed up.
constexpr std::size_t kMostPortsForMetis = 500'000;
/// With fewer nodes to a process, METIS leaves processes empty, and says so on standard output.
constexpr std::size_t kLeastNodesPerPart = 8;
/// A cut of at most one edge in this many is not worth improving.
constexpr std::size_t kGoodCut = 100;

/// Cuts the sequence `node_at(0), node_at(1), ...` into runs of equal work.
std::vector<ProcessId> slice(const Graph& graph, ProcessId processes, const auto& node_at) {
  const std::uint64_t total = graph.node_count() + graph.adjacent.size();
  std::vector<ProcessId> owners(graph.node_count());
  std::uint64_t work = 0;
  ProcessId process = 0;
  for (NodeId i = 0; i < graph.node_count(); ++i) {
    const bool has_enough = work * processes >= total * (process + 1);
    const bool last_chance = graph.node_count() - i < processes - process;
    if (has_enough || last_chance) ++process;
    owners[node_at(i)] = process;
    work += 1 + graph.neighbors(node_at(i)).size();
  }
  return owners;
}

std::vector<NodeId> breadth_first_order(const Graph& graph) {
  std::vector<NodeId> order;
  order.reserve(graph.node_count());
  std::vector<bool> seen(graph.node_count());
  const auto visit = [&](NodeId node) {
    if (!seen[node]) order.push_back(node);
    seen[node] = true;
  };
  for (NodeId root = 0, next = 0; root < graph.node_count(); ++root) {
    for (visit(root); next < order.size(); ++next) {
      for (const NodeId neighbor : graph.neighbors(order[next])) visit(neighbor);
    }
  }
  return order;
}

/// METIS draws from rand(), so two calls at once would disturb each other. While it runs it also
/// catches SIGTERM, with a handler that crashes in any other thread. So calls take turns, each in a
/// child that shares this memory but has its own handlers. `call` may not throw.
void run_apart(const auto& call) {
  static std::mutex turn;
  const std::lock_guard lock(turn);
  sigset_t held;
  sigset_t before;
  ::sigfillset(&held);
  ::sigdelset(&held, SIGABRT);  // By which METIS leaves a call when memory runs out.
  ::pthread_sigmask(SIG_BLOCK, &held, &before);
  const pid_t child = ::vfork();
  if (child == 0) {
    call();
    ::syscall(SYS_exit_group, 0);  // In _exit(), a sanitizer reports on the parent's threads.
  }
  if (child > 0) ::waitpid(child, nullptr, 0);
  ::pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

std::optional<std::vector<ProcessId>> ask_metis(const Graph& graph, ProcessId processes) {
  auto nodes = static_cast<idx_t>(graph.node_count());
  auto parts = static_cast<idx_t>(processes);
  std::vector<idx_t> offsets(graph.offsets.begin(), graph.offsets.end());
  std::vector<idx_t> adjacent(graph.adjacent.begin(), graph.adjacent.end());
  std::vector<idx_t> weights(nodes);
  for (idx_t node = 0; node < nodes; ++node) weights[node] = 1 + offsets[node + 1] - offsets[node];
  // One node that outweighs a fair share upsets METIS in the same way as too few nodes.
  if (std::uint64_t{graph.max_degree() + 1} * processes > graph.node_count() + adjacent.size()) {
    return std::nullopt;
  }
  // The status, and then the owners. Mapped as shared, since debugging tools turn vfork into fork.
  const std::size_t bytes = sizeof(idx_t) * (1 + graph.node_count());
  void* mapped = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const std::shared_ptr<void> mapping(mapped, [bytes](void* start) { ::munmap(start, bytes); });
  auto* answer = static_cast<idx_t*>(mapped);
  run_apart([&] {
    idx_t constraints = 1;
    idx_t cut = 0;
    answer[0] =
        METIS_PartGraphKway(&nodes, &constraints, offsets.data(), adjacent.data(), weights.data(),
                            nullptr, nullptr, &parts, nullptr, nullptr, nullptr, &cut, answer + 1);
  });
  if (answer[0] != METIS_OK) return std::nullopt;
  return std::vector<ProcessId>(answer + 1, answer + 1 + nodes);
}

}  // namespace

std::size_t cut_edges(const Graph& graph, const std::vector<ProcessId>& owners) {
  std::size_t cut = 0;
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    for (const NodeId neighbor : graph.neighbors(node)) cut += owners[node] < owners[neighbor];
  }
  return cut;
}

std::vector<ProcessId> place(const Graph& graph, ProcessId processes) {
  if (processes == 1) return std::vector<ProcessId>(graph.node_count());
  if (processes >= graph.node_count()) {
    std::vector<ProcessId> owners(graph.node_count());
    std::iota(owners.begin(), owners.end(), 0);
    return owners;
  }
  std::vector<ProcessId> best = slice(graph, processes, [](NodeId i) { return i; });
  const std::size_t cut = cut_edges(graph, best);
  if (cut <= graph.edge_count() / kGoodCut) return best;

  std::optional<std::vector<ProcessId>> rival;
  if (graph.adjacent.size() <= kMostPortsForMetis &&
      graph.node_count() >= kLeastNodesPerPart * processes) {
    rival = ask_metis(graph, processes);
  }
  if (!rival) {
    const std::vector<NodeId> order = breadth_first_order(graph);
    rival = slice(graph, processes, [&](NodeId i) { return order[i]; });
  }
  return cut_edges(graph, *rival) < cut ? *std::move(rival) : best;
}

std::vector<std::pair<std::uint64_t, std::uint64_t>> shard_sizes(const Topology& topology) {
  std::vector<std::pair<std::uint64_t, std::uint64_t>> sizes(topology.process_count());
  for (NodeId node = 0; node < topology.id_limit(); ++node) {
    sizes[topology.owner(node)].first += topology.is_present(node);
    sizes[topology.owner(node)].second += topology.degree(node);
  }
  return sizes;
}

void for_each_chunk(const Topology& topology,
                    const std::function<void(ProcessId, ShardChunk&)>& take) {
  constexpr std::size_t kPortsPerChunk = 16384;
  std::vector<ShardChunk> chunks(topology.process_count());
  const auto hand_over = [&](ProcessId process) {
    ShardChunk chunk = std::exchange(chunks[process], {});
    chunk.processes.resize(chunk.neighbors.size());
    for (std::size_t i = 0; chunks.size() > 1 && i < chunk.neighbors.size(); ++i)
      chunk.processes[i] = topology.owner(chunk.neighbors[i]);
    take(process, chunk);
  };
  for (NodeId node = 0; node < topology.id_limit(); ++node) {
    if (!topology.is_present(node)) continue;
    ShardChunk& chunk = chunks[topology.owner(node)];
    chunk.nodes.push_back(node);
    chunk.degrees.push_back(topology.degree(node));
    if (topology.input_bytes() > 0) chunk.inputs += topology.inputs(node);
    if (const std::size_t bytes = topology.degree(node) * topology.edge_input_bytes(); bytes > 0)
      chunk.edge_inputs.append(topology.edge_inputs(node, 0).data(), bytes);
    const std::span<const NodeId> neighbors = topology.neighbors(node);
    const Port* const far_ports = topology.far_ports() + topology.extent(node).first;
    chunk.neighbors.insert(chunk.neighbors.end(), neighbors.begin(), neighbors.end());
    chunk.far_ports.insert(chunk.far_ports.end(), far_ports, far_ports + neighbors.size());
    if (chunk.nodes.size() + chunk.neighbors.size() < kPortsPerChunk) continue;
    hand_over(topology.owner(node));
  }
  for (ProcessId process = 0; process < chunks.size(); ++process) {
    if (!chunks[process].nodes.empty()) hand_over(process);
  }
}

}  // namespace reknit
