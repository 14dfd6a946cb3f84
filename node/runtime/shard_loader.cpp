#include "node/runtime/shard_loader.hpp"

#include <algorithm>
#include <numeric>

#include "base/errors.hpp"

namespace reknit {

void ShardLoader::reserve(std::size_t nodes, std::size_t ports) {
  state_.actors.reserve(nodes, ports);
  state_.wiring.reserve(ports);
  state_.scheduler.reserve(nodes);
}

void ShardLoader::load(const ShardChunk& chunk) {
  ActorTable& actors = state_.actors;
  const ProcessId here = state_.options.process;
  const std::size_t input_bytes = actors.inputs.stride();
  const std::size_t edge_bytes = chunk.edge_inputs.empty() ? 0 : actors.edge_inputs.stride();
  const std::size_t nodes = chunk.nodes.size();
  const std::size_t ports = std::reduce(chunk.degrees.begin(), chunk.degrees.end(), std::size_t{0});
  if (chunk.degrees.size() != nodes || chunk.neighbors.size() != ports ||
      chunk.processes.size() != ports || chunk.far_ports.size() != ports ||
      chunk.inputs.size() != nodes * input_bytes ||
      chunk.edge_inputs.size() != ports * edge_bytes ||
      (!chunk.outputs.empty() && chunk.outputs.size() != (actors.on_nodes() ? nodes : ports))) {
    throw SystemError("a malformed piece of the graph");
  }
  const ActorIndex first_actor = actors.append(chunk.nodes, chunk.degrees);
  const Slot first = actors.slot_count() - ports;
  state_.wiring.grow(actors.slot_count());
  unjoined_ += nodes;
  std::ranges::copy(chunk.inputs, actors.inputs.at(first_actor));
  std::ranges::copy(chunk.edge_inputs, actors.edge_inputs.at(first));

  std::uint32_t* const targets = state_.wiring.targets();
  for (std::size_t at = 0; at < ports; ++at) {
    const Slot slot = first + at;
    const ProcessId process = chunk.processes[at];
    NodeId neighbor = chunk.neighbors[at];
    Port far_port = chunk.far_ports[at];
    if (process != here) {
      const NodeId node = actors.ids[actors.owners[slot]];
      const Port port = actors.port_of(slot);
      // Both processes order their common edges by the end that the lower-numbered one holds.
      const std::uint64_t order = process > here ? std::uint64_t{node} << 32 | port
                                                 : std::uint64_t{neighbor} << 32 | far_port;
      cut_edges_.push_back({order, slot, process, neighbor});
      neighbor = node;  // The slot leads nowhere until its channel is numbered.
      far_port = port;
    }
    actors.owners[slot] = neighbor;
    targets[slot] = far_port;
  }

  auto given = chunk.outputs.begin();
  for (ActorIndex actor = first_actor; actor < actors.size(); ++actor) {
    state_.scheduler.add(actor, state_.round);
    state_.scheduler.wake(actor, kSendAll);
    if (state_.program.shares_state || !chunk.outputs.empty()) editor_.make_speak(actor);
    if (chunk.outputs.empty()) continue;
    const std::span<Color> reported = actors.outputs_of(actor);
    for (Port port = 0; port < (actors.on_nodes() ? 1 : reported.size()); ++port)
      editor_.set_output(actor, port, reported[port] = *given++);
  }
}

void ShardLoader::join_local_edges(ActorIndex begin, ActorIndex end) {
  ActorTable& actors = state_.actors;
  std::uint32_t* const targets = state_.wiring.targets();
  const Slot last = actors.extents[end - 1].first + actors.extents[end - 1].degree;
  for (Slot slot = actors.extents[begin].first; slot < last; ++slot)
    targets[slot] = actors.slot_at(actors.owners[slot], targets[slot]);
  for (ActorIndex actor = begin; actor < end; ++actor)
    std::fill_n(actors.owners.data() + actors.extents[actor].first, actors.extents[actor].degree,
                actor);
}

void ShardLoader::finish() {
  constexpr std::uint32_t kActorsPerPiece = 4096;
  const ActorIndex first = state_.actors.size() - unjoined_;
  state_.pool.for_each(std::exchange(unjoined_, 0), kActorsPerPiece,
                       [&](unsigned /*thread*/, ActorIndex begin, ActorIndex end) {
                         join_local_edges(first + begin, first + end);
                       });
  std::ranges::sort(cut_edges_, {}, &CutEdge::order);
  for (const CutEdge& edge : cut_edges_)
    state_.wiring.join_remote(edge.slot, edge.process, edge.far);
  cut_edges_ = std::vector<CutEdge>();
}

}  // namespace reknit
