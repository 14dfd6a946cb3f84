#pragma once

#include "node/runtime/round_loop.hpp"
#include "node/transformer/clones.hpp"
#include "node/transformer/node_automaton.hpp"

namespace reknit {

/// A node as an automaton sees it, with a neighbour behind each port. `kPlain` says that its
/// algorithm has no inputs or other Extras.
template <bool kPlain>
struct WholeNode {
  const NodeAutomaton& automaton;
  Actor& actor;
  OneLane registers;
  /// The message for all neighbours, blank at first.
  OneLane say;

  bool toss() const { return actor.ticks.toss(); }

  void apply_forced() const {
    if (!kPlain)
      automaton.verdicts.apply_forced(registers.record(), automaton.output_field, actor.inputs);
  }

  /// An undecided node is content.
  [[gnu::always_inline]] bool detect() const {
    const Color own = registers[automaton.output];
    if (own == kUndecided) return true;
    const auto passes = [&](Tally& around) {
      if (kPlain) return own != automaton.output.max && around.content(automaton.predicate, own);
      return automaton.verdicts.detect(registers.record(), actor.inputs, own, around);
    };
    Tally counted(actor.heard_outputs);
    return (actor.heard_outputs != nullptr && passes(counted)) || passes(decided_neighbors());
  }

  /// The neighbours that say `value` in `field` become the node's peers.
  [[gnu::always_inline]] void mark_peers(bool where, const WordField field,
                                         std::uint32_t value) const {
    if (!where) return;
    const ConstRecords inbox = actor.inbox;
    const Records about = actor.port_registers;
    for (Port port = 0, degree = actor.degree; port < degree; ++port) {
      std::uint8_t& flags = about.bytes[port * about.stride_bytes];
      flags = (flags & ~1U) | peek(inbox.bytes + port * inbox.stride_bytes).has(field, value);
    }
  }

  /// Clears what the procedure keeps about each neighbour.
  [[gnu::always_inline]] void forget_peers(bool where) const {
    for (Port port = 0; !kPlain && automaton.about.bits > 0 && where && port < actor.degree;
         ++port) {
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
    say.clear(places.say);
    if (kPlain) return;
    for (const NodePeer& peer : node.peers) peer.say.clear(automaton.port_message.bits());
  }

 private:
  [[gnu::always_inline]] Tally& decided_neighbors() const {
    const ConstRecords inbox = actor.inbox;
    const FirstField& field = automaton.says_output;
    return actor.workspace.tallies.of(
        actor.degree, [inbox, &field, degree = actor.degree](auto add) {
          const std::uint8_t* end = inbox.bytes + degree * inbox.stride_bytes;
          for (const std::uint8_t* at = inbox.bytes; at != end; at += inbox.stride_bytes)
            add(peek(at)[field]);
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
    const bool has_peers = !kPlain && automaton.about.bits + automaton.port_message.bits() > 0;
    return {places.index,
            registers.record().at(places.registers),
            {first, heard},
            say.record().at(places.say),
            actor.coins,
            actor.inputs,
            kUndecided,
            has_peers ? peers(places.present_bit) : std::span(actor.workspace.node_peers).first(0),
            !kPlain && actor.edge_inputs.stride_bytes > 0 ? edge_inputs(places)
                                                          : std::span<const ConstRecord>()};
  }

  /// For the ports that step_at() hears.
  std::span<const ConstRecord> edge_inputs(const StepPlaces& places) const {
    Scratch<ConstRecord>& all = actor.workspace.edge_inputs;
    all.clear();
    for (Port port = 0; port < actor.degree; ++port) {
      const bool is_peer = !places.peers_only || (*actor.port_bytes(port) & 1) != 0;
      if (is_peer && actor.inbox[port].read(places.present_bit, 1) != 0)
        all.push_back(actor.edge_inputs[port]);
    }
    return all;
  }

  std::span<const NodePeer> peers(std::uint64_t present_bit) const {
    const Block per_port{automaton.message.bits(), automaton.port_message.bits()};
    Scratch<NodePeer>& all = actor.workspace.node_peers;
    all.clear();
    for (Port port = 0; port < actor.degree; ++port) {
      if ((actor.heard(port, present_bit).bits & *actor.port_bytes(port) & 1) == 0) continue;
      all.push_back({actor.inbox[port].at(per_port), actor.outbox[port].at(per_port),
                     actor.port_registers[port].at(automaton.about)});
    }
    return all;
  }
};

/// Runs an automaton once on each node. `kSmall` says that the algorithm has no inputs or Extras,
/// and that its registers fit a word.
template <typename Automaton, bool kSmall>
class NodeHost final : public Program {
 public:
  /// `clones` is Clones::none(), or has a count of 1.
  NodeHost(const Automaton& automaton, Clones clones)
      : Program(Labels::kNodes, automaton.predicate.colors()),
        automaton_(automaton),
        clones_(clones) {
    const char* name = clones.cloned() ? "clone" : "";
    registers.block(name, automaton.registers);
    port_registers.block(name, automaton.neighbor_registers);
    message.block(name, automaton.message);
    broadcasts = message.block("port", automaton.port_message).bits == 0;
    if (broadcasts) broadcast_output = automaton.says_output_field;
    register_bytes_ = registers.bytes();
  }
  [[gnu::cold]] ~NodeHost() override = default;

  std::size_t run(const RoundLoop& loop) const override {
    if constexpr (kSmall) return loop.run_as<Labels::kNodes, true, 1, 2, 3, 4>(*this);
    return loop.run();
  }

  bool round(Actor& actor) const override {
    std::array<Word, 2> small;
    Word* const words = load(actor, small);
    const WholeNode<kSmall> node{automaton_, actor, words, actor.outbox.bytes};
    const bool rests = automaton_.round(node);
    show(actor, node.registers[automaton_.output]);
    if (kSmall) store_word(actor.registers.bytes(), register_bytes_, small[0]);
    if (!kSmall) store_words(actor.registers.bytes(), register_bytes_, words);
    repeat_on_all_ports(actor);
    return rests;
  }

  bool stays_at_rest(Actor& actor) const override {
    std::array<Word, 2> small;
    const WholeNode<kSmall> node{automaton_, actor, load(actor, small), nullptr};
    return node.registers[automaton_.output] != kUndecided && node.detect();
  }

  void mark_watched(Word* bits) const override { bits->bits = automaton_.says_output.place; }

  void catch_up(Actor& actor) const override { automaton_.catch_up(actor.registers, actor.ticks); }

  void show_outputs(Actor& actor) const override {
    show(actor, actor.registers[automaton_.output_field]);
  }

  void set_output(Actor& actor, Port /*port*/, Color value) const override {
    store_output(actor.registers, automaton_.output_field, clones_.split(value, 0));
  }

  void speak(Actor& actor) const override {
    const Color output = actor.registers[automaton_.output_field];
    if (output <= palette()) actor.says(0)->set(automaton_.says_output, output);
    repeat_on_all_ports(actor);
  }

 private:
  /// A copy of the registers.
  Word* load(Actor& actor, std::array<Word, 2>& small) const {
    if (kSmall) return &(small[0] = load_word(actor.registers.bytes(), register_bytes_));
    Word* words = room_for(actor.workspace.words, register_bytes_ / sizeof(Word) + 2);
    load_words(words, actor.registers.bytes(), register_bytes_);
    return words;
  }

  void show(Actor& actor, Color output) const {
    actor.outputs[0] =
        kSmall ? output : clones_.combine([&](std::uint32_t /*group*/) { return output; });
  }

  /// If messages differ by port, copies the part that all share from the first port to the others.
  void repeat_on_all_ports(Actor& actor) const {
    for (Port port = 1; !kSmall && !broadcasts && port < actor.degree; ++port) {
      OneLane(actor.says(port)).copy(actor.says(0), automaton_.message.bits());
    }
  }

  Automaton automaton_;
  CloneGroups<OneLane> clones_;
  std::size_t register_bytes_;
};

}  // namespace reknit
