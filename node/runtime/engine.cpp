#include "node/runtime/engine.hpp"

#include <algorithm>

#include "base/invariant.hpp"
#include "node/runtime/round_loop.hpp"

namespace reknit {

void Engine::skip_to(Round round) {
  state_.round = round;
  state_.last_edit_round = std::min(state_.last_edit_round, round);
}

void Engine::run_round(const std::function<void()>& meanwhile) {
  REKNIT_ASSERT(loader_.is_finished() && editor_.is_finished());
  run_awake_actors(state_);
  mail_.deliver_round(meanwhile);
}

bool Engine::audit(ProcessId process, const Batch& batch, Round round, std::uint32_t version,
                   std::vector<NodeId>& suspects) {
  const auto bundle = bundles().find(process);
  const bool comparable = is_steady() && round > state_.last_edit_round &&
                          bundle != bundles().end() && bundle->second.version == version;
  if (comparable) mail_.compare(process, batch, suspects);
  return comparable;
}

std::vector<HeldOutput> Engine::edges_to(ProcessId process) {
  std::vector<HeldOutput> edges;
  const ActorTable& actors = state_.actors;
  for (const Slot slot : state_.wiring.slots_to(process)) {
    const ActorIndex actor = actors.owners[slot];
    const Port port = actors.on_nodes() ? 0 : actors.port_of(slot);
    edges.push_back(
        {actors.ids[actor], state_.neighbor_at(slot), state_.held_outputs(actor)[port]});
  }
  return edges;
}

std::span<const Color> Engine::outputs(NodeId node) {
  return state_.actors.outputs_of(state_.actors.at(node));
}

void Engine::held_outputs(NodeId node, std::vector<HeldOutput>& outputs) {
  const std::optional<ActorIndex> actor = state_.actors.find(node);
  if (!actor) return;
  const std::span<const Color> held = state_.held_outputs(*actor);
  if (state_.actors.on_nodes()) return outputs.push_back({node, node, held[0]});
  for (const Slot slot : state_.actors.slots_of(*actor))
    outputs.push_back({node, state_.neighbor_at(slot), held[state_.actors.port_of(slot)]});
}

std::vector<HeldOutput> Engine::held_outputs() {
  std::vector<HeldOutput> outputs;
  for (const NodeId node : state_.actors.ids) held_outputs(node, outputs);
  return outputs;
}

std::string_view Engine::inputs(NodeId node) const {
  const RecordArray& all = state_.actors.inputs;
  return {reinterpret_cast<const char*>(all.at(state_.actors.at(node))), all.stride()};
}

std::string_view Engine::edge_inputs(NodeId node, Port port) const {
  const ActorTable& actors = state_.actors;
  const Slot slot = actors.slot_of(actors.at(node), port);
  return {reinterpret_cast<const char*>(actors.edge_inputs.at(slot)), actors.edge_inputs.stride()};
}

std::vector<NodeId> Engine::neighbors(NodeId node) {
  std::vector<NodeId> all;
  for (const Slot slot : state_.actors.slots_of(state_.actors.at(node)))
    all.push_back(state_.neighbor_at(slot));
  return all;
}

[[gnu::cold]] Inspection Engine::inspect(NodeId node) {
  constexpr std::size_t kFieldsPerPort = 64;
  const Program& program = state_.program;
  const ActorTable& actors = state_.actors;
  const ActorIndex actor = actors.at(node);
  state_.catch_up(actor);
  const auto read = [](const Layout& layout, const RecordArray& array, std::size_t at,
                       auto... limit) {
    return layout.read(record_of(array.declared(at)), limit...);
  };
  Inspection inspection{read(program.registers, actors.registers, actor), {}};
  for (Layout::Reading& input : read(program.inputs, actors.inputs, actor))
    inspection.registers.push_back({"input." + input.name, std::move(input.value)});
  for (const Slot slot : actors.slots_of(actor)) {
    if (inspection.ports.size() == Inspection::kMaxPorts) break;
    inspection.ports.push_back(
        {read(program.port_registers, actors.port_registers, slot, kFieldsPerPort),
         read(program.message, actors.inbox, slot, kFieldsPerPort)});
    for (Layout::Reading& input : read(program.edge_inputs.layout(), actors.edge_inputs, slot))
      inspection.ports.back().registers.push_back({"input." + input.name, std::move(input.value)});
  }
  return inspection;
}

void Engine::save(NodeId node, std::string& state) {
  const ActorIndex actor = state_.actors.at(node);
  state_.catch_up(actor);
  state += state_.actors.save(actor);
}

}  // namespace reknit
