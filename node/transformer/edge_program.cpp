#include "node/transformer/edge_program.hpp"

namespace reknit {

void EdgeProgram::show_outputs(Actor& actor) const {
  for (Port port = 0; port < actor.degree; ++port) actor.outputs[port] = output(actor, port);
}

void EdgeProgram::set_output(Actor& actor, Port port, Color value) const {
  store_output(actor.port_registers[port], output_field_, value);
  actor.stays_calm = false;
}

void EdgeProgram::speak(Actor& actor) const {
  for (Port port = 0; port < actor.degree; ++port) {
    if (output(actor, port) > palette()) set_output(actor, port, kUndecided);
  }
  describe(actor);
}

bool EdgeProgram::detect_anew(Actor& actor) const {
  const std::span<std::uint8_t> content(room_for(actor.workspace.flags, actor.degree), actor.degree);
  Multiset& here = actor.workspace.around;
  here.clear();
  for (Port port = 0; port < actor.degree; ++port) {
    const Color own = output(actor, port);
    here.add(actor.outputs[port] = own <= palette() ? own : kUndecided);
    content[port] = true;
  }
  detection_.judge(actor.outputs, here, actor.inbox.at(says_detection_), content);

  bool decided = true;
  actor.workspace.failing.clear();
  for (Port port = 0; port < actor.degree; ++port) {
    // The other end never sends a value outside the palette, so this catches those too.
    const Color own = output(actor, port);
    if (!content[port] || own != actor.heard(port)[says_output_])
      actor.workspace.failing.push_back(port);
    decided &= own != kUndecided;
  }
  return decided && actor.workspace.failing.empty();
}

void EdgeProgram::enlist(const Actor& actor, const Phase& phase, Port port) const {
  const Record state = actor.port_registers[port].at(phase.port_registers);
  state.clear(peer_layout_.bits());
  state.set(peer_, true);
}

void EdgeProgram::simulate_with_peers(Actor& actor, const Phase& phase, unsigned index) const {
  const bool first = index == 0;
  const bool last = index == procedure_.steps() - 1;
  // Step 0 hears this blank message, and the decision step speaks into it, unheard.
  const std::size_t words = words_for(procedure_.message.bits()) + 1;
  Word* scratch = room_for(actor.workspace.words, words);
  for (std::size_t word = 0; word < words; ++word) scratch[word] = {};
  const Record nobody = record_of(scratch);

  EdgePeer* peers = room_for(actor.workspace.peers, actor.degree);
  Port* ports = room_for(actor.workspace.ports, actor.degree);
  std::size_t count = 0;
  for (Port port = 0; port < actor.degree; ++port) {
    ports[count] = port;
    const bool undecided = output(actor, port) == kUndecided;
    count += is_peer(actor, phase, port) & undecided;
    if (last | !undecided) dismiss(actor, phase, port);
  }
  if (count == 0) return;
  for (std::size_t i = 0; i < count; ++i) {
    peers[i] = {first ? ConstRecord(nobody) : actor.inbox[ports[i]].at(phase.heard),
                last ? nobody : actor.outbox[ports[i]].at(phase.say),
                actor.port_registers[ports[i]].at(phase.port_registers).at(peer_registers_)};
  }

  const Tally& decided = actor.workspace.tallies.of(actor.degree, [&](auto add) {
    for (Port port = 0; port < actor.degree; ++port) add(output(actor, port));
  });
  EdgeStep step{index,       actor.registers.at(phase.registers),
                {peers, count}, decided.outputs(),
                actor.coins, actor.inputs};
  if (first) step.registers.clear(procedure_.registers.bits());
  if (!last) return procedure_.step(step);
  procedure_.decide(step);
  for (std::size_t i = 0; i < count; ++i) {
    const Color color = peers[i].output;
    if (color != kUndecided && color <= palette()) set_output(actor, ports[i], color);
  }
}

void EdgeProgram::describe(Actor& actor) const {
  Multiset& here = actor.workspace.around;
  here.clear();
  for (Port port = 0; port < actor.degree; ++port) {
    const Color own = actor.outputs[port] = output(actor, port);
    actor.says(port)->set(says_output_, own);
    here.add(own);
  }
  detection_.describe(actor.outputs, here, actor.outbox.at(says_detection_));
}

}  // namespace reknit
