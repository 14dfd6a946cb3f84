// Engine: all the edges to one other process, at once.

#include "base/invariant.hpp"
#include "node/runtime/engine.hpp"

namespace reknit {

std::vector<HeldOutput> Engine::edges_to(ProcessId process) {
  std::vector<HeldOutput> edges;
  const auto bundle = wiring_.bundles().find(process);
  if (bundle == wiring_.bundles().end()) return edges;
  for (const Slot slot : bundle->second.slots) {
    const ActorIndex index = actors_.owners[slot];
    Actor actor = view(index);
    program_.show_outputs(actor);
    const Port port = program_.labels() == Labels::kNodes ? 0 : slot - actors_.extents[index].first;
    edges.push_back({actors_.ids[index], neighbor_at(slot), actor.outputs[port]});
  }
  return edges;
}

void Engine::disconnect_from(ProcessId process) {
  while (wiring_.bundles().contains(process)) {
    note_edit();
    drop_port(wiring_.bundles()[process].slots.back());
  }
}

void Engine::connect_to(ProcessId process, std::span<const HeldOutput> edges) {
  REKNIT_ASSERT(process != options_.process && !wiring_.bundles().contains(process));
  for (const auto& [node, neighbor, value] : edges) {
    apply({Edit::Kind::kConnect, node, 0, neighbor, process});
    const ActorIndex actor = find(node);
    if (program_.labels() == Labels::kEdges)
      set_output(actor, actors_.extents[actor].degree - 1, value);
  }
  apply(std::span<const Edit>());
  if (edges.empty()) return;
  std::optional<Actor> speech;
  ActorIndex speaker = 0;
  for (const Slot slot : wiring_.bundles()[process].slots) {
    if (!speech || speaker != actors_.owners[slot])
      speech.emplace(compose_speech(speaker = actors_.owners[slot]));
    say(*speech, slot - actors_.extents[speaker].first, slot);
  }
}

void Engine::resend_to(ProcessId process) {
  const auto bundle = wiring_.bundles().find(process);
  if (bundle == wiring_.bundles().end()) return;
  for (const Slot slot : bundle->second.slots) wake(actors_.owners[slot], kSendAll);
}

}  // namespace reknit
