#pragma once

#include "node/transformer/clones.hpp"
#include "node/transformer/node_automaton.hpp"

namespace reknit {

/// A node as an automaton sees it, with a neighbour behind each port.
struct WholeNode {
  const NodeAutomaton& automaton;
  Actor& actor;
  OneLane registers;
  /// Blank at first; goes to all neighbours.
  OneLane say;

  bool toss() const { return actor.ticks.toss(); }

  void apply_forced() const {
    automaton.verdicts.apply_forced(registers.record(), automaton.output_field, actor.inputs);
  }

  /// An undecided node is content.
  [[gnu::always_inline]] bool detect() const {
    const Color own = registers[automaton.output];
    return own == kUndecided ||
           automaton.verdicts.detect(registers.record(), actor.inputs, own, decided_neighbors());
  }

  /// Marks those as peers that say `value` in `field`, and no others.
  [[gnu::always_inline]] void mark_peers(bool where, const WordField field, std::uint32_t value) const {
    if (!where) return;
    const ConstRecords inbox = actor.inbox;
    const Records about = actor.port_registers;
    for (Port port = 0, degree = actor.degree; port < degree; ++port) {
      std::uint8_t& flags = about.bytes[port * about.stride_bytes];
      flags = (flags & ~1U) | (peek(inbox.bytes + port * inbox.stride_bytes)[field] == value);
    }
  }

  [[gnu::always_inline]] void forget_peers(bool where) const {
    for (Port port = 0; automaton.about.bits > 0 && where && port < actor.degree; ++port) {
      actor.port_registers[port].at(automaton.about).clear(automaton.about.bits);
    }
  }

  [[gnu::always_inline]] void step(bool where, const StepPlaces& places) const {
    if (!where) return;
    NodeStep node = step_at(places);
    automaton.procedure.step(node);
  }

  /// Nobody hears what the decision step says.
  [[gnu::always_inline]] void decide(bool where, const StepPlaces& places) const {
    if (!where) return;
    NodeStep node = step_at(places);
    const Multiset& decided = decided_neighbors().outputs();
    registers.set(automaton.output, automaton.verdicts.choice(registers.record(), node, decided));
    say.at(places.say).clear(places.say.bits);
    for (const NodePeer& peer : node.peers) peer.say.clear(automaton.port_message.bits());
  }

 private:
  [[gnu::always_inline]] Tally& decided_neighbors() const {
    const ConstRecords inbox = actor.inbox;
    const FirstField& field = automaton.says_output;
    return actor.workspace.tallies.of(actor.degree, [inbox, &field, degree = actor.degree](auto add) {
      const std::uint8_t* end = inbox.bytes + degree * inbox.stride_bytes;
      for (const std::uint8_t* at = inbox.bytes; at != end; at += inbox.stride_bytes) add(peek(at)[field]);
    });
  }

  [[gnu::always_inline]] NodeStep step_at(const StepPlaces& places) const {
    ConstRecord* const first = room_for(actor.workspace.heard, actor.degree);
    ConstRecord* heard = first;
    const ConstRecords inbox = actor.inbox;
    const Records about = actor.port_registers;
    for (Port port = 0, degree = actor.degree; port < degree; ++port) {
      const std::uint8_t* message = inbox.bytes + port * inbox.stride_bytes;
      *heard = ConstRecord(message, places.heard.offset);
      heard += message[places.present_bit / 8] >> places.present_bit % 8 &
               (places.peers_only ? about.bytes[port * about.stride_bytes] & 1 : 1);
    }
    NodeStep node{places.index, registers.record().at(places.registers), {first, heard},
                  say.record().at(places.say), actor.coins, actor.inputs};
    if (automaton.about.bits + automaton.port_message.bits() > 0)
      node.peers = peers_of(automaton, actor, places.present_bit);
    return node;
  }

  [[gnu::noinline]] static std::span<const NodePeer> peers_of(const NodeAutomaton& automaton, Actor& actor, std::uint64_t present_bit) {
    const Block alone{automaton.message.bits(), automaton.port_message.bits()};
    std::vector<NodePeer>& peers = actor.workspace.node_peers;
    peers.clear();
    for (Port port = 0; port < actor.degree; ++port) {
      if ((actor.heard(port, present_bit).bits & *actor.port_bytes(port) & 1) == 0) continue;
      peers.push_back({actor.inbox[port].at(alone), actor.outbox[port].at(alone),
                       actor.port_registers[port].at(automaton.about)});
    }
    return peers;
  }
};

/// What is the same whether an automaton runs on nodes or on their clones. A port's message is all
/// the clones' messages side by side. What clones tell each other waits in the node's registers,
/// where faults can reach it as they reach any mailbox.
template <typename Automaton, typename Lanes>
class Host : public Program {
 public:
  Host(const Automaton& automaton, Clones clones)
      : Program(Labels::kNodes, automaton.predicate.colors()), automaton_(automaton), clones_(clones) {
    broadcasts = alone_.bits == 0;
    sliced_registers.add(states_, clones_.count());
    sliced_registers.add(sibling_mail_, siblings_);
    sliced_message.add(messages_, clones_.count());
  }

  void mark_heeded(Word* bits) const final {
    for (std::uint32_t gang = 0; gang < clones_.gangs(); ++gang) {
      clones_.gang<Lanes>(gang, bits, messages_).set(automaton_.says_output, automaton_.says_output.mask);
    }
  }

  std::uint32_t clocks() const final { return clones_.count(); }

  void catch_up(Actor& actor) const final {
    change_each(actor, [&](std::uint32_t clone, Record state) {
      automaton_.catch_up(state, actor.ticks.of_clock(clone));
    });
  }

  void show_outputs(Actor& actor) const final { show(actor, load(actor)); }

  void set_output(Actor& actor, Port /*port*/, Color value) const final {
    change_each(actor, [&](std::uint32_t clone, Record state) {
      store_output(state, automaton_.output_field, clones_.split(value, clone));
    });
  }

  void speak(Actor& actor) const final {
    Word* node = load(actor);
    for (std::uint32_t gang = 0; gang < clones_.gangs(); ++gang) {
      const auto output = clones_.gang<Lanes>(gang, node, states_)[automaton_.output];
      clones_.gang<Lanes>(gang, actor.says(0), messages_)
          .fill(automaton_.says_output, when(output != automaton_.output.max, output));
    }
    if (siblings_ > 0) OneLane(node).at(sibling_mail_).copy(actor.says(0), message.bits());
    store(actor, node);
    if (!broadcasts) repeat_on_all_ports(actor);
  }

 protected:
  /// A copy of the registers, with `more` words after its spare one.
  Word* load(Actor& actor, std::size_t more = 0) const {
    Word* node = room_for(actor.workspace.words, register_words_ + more);
    load_words(node, actor.registers.bytes(), register_bytes_);
    return node;
  }
  void store(Actor& actor, const Word* node) const {
    store_words(actor.registers.bytes(), register_bytes_, node);
  }
  void show(Actor& actor, const Word* node) const {
    actor.outputs[0] = clones_.combine([&](std::uint32_t gang) {
      return clones_.gang<Lanes>(gang, node, {0, states_.bits})[automaton_.output];
    });
  }

  /// Where messages differ by port: copies from the first what is for all.
  [[gnu::noinline]] void repeat_on_all_ports(Actor& actor) const {
    for (Port port = 1; port < actor.degree; ++port) {
      OneLane(actor.says(port)).copy(actor.says(0), alone_.offset);
    }
  }

  void change_each(Actor& actor, const auto& change) const {
    Word* node = load(actor);
    for (std::uint32_t gang = 0; gang < clones_.gangs(); ++gang) {
      const auto states = clones_.gang<Lanes>(gang, node, states_);
      states.each(true, [&](unsigned lane) {
        states.lend(lane, states_.bits, [&](Record state) { change(Clones::first_of(gang) + lane, state); });
      });
    }
    store(actor, node);
  }

  Automaton automaton_;
  Clones clones_;
  std::uint32_t siblings_ = clones_.count() > 1 ? clones_.count() : 0;
  const char* name_ = clones_.cloned() ? "clone" : "";

  Block states_ = registers.block(name_, automaton_.registers, clones_.count());
  Block sibling_mail_ = registers.block("from_clone", automaton_.message, siblings_);
  Block about_siblings_ =
      registers.block("clone_pair", automaton_.neighbor_registers, std::uint64_t{siblings_} * siblings_);
  Block about_ports_ = port_registers.block(name_, automaton_.neighbor_registers, clones_.count());
  Block messages_ = message.block(name_, automaton_.message, clones_.count());
  Block alone_ = message.block("port", automaton_.port_message);

  std::size_t register_bytes_ = registers.bytes();
  std::size_t register_words_ = words_for(registers.bits()) + 1;
};

/// Runs an automaton once on each node.
template <typename Automaton>
class NodeHost final : public Host<Automaton, OneLane> {
 public:
  using Host<Automaton, OneLane>::Host;

  bool round(Actor& actor) const override {
    Word* const words = this->load(actor);
    const WholeNode node{this->automaton_, actor, words, actor.outbox.bytes};
    const bool rests = this->automaton_.round(node);
    this->show(actor, words);
    this->store(actor, words);
    if (!this->broadcasts) this->repeat_on_all_ports(actor);
    return rests;
  }

  bool stays_at_rest(Actor& actor) const override {
    const WholeNode node{this->automaton_, actor, this->load(actor)};
    return node.registers[this->automaton_.output] != kUndecided && node.detect();
  }
};

}  // namespace reknit
