#pragma once

#include <memory>

#include "base/invariant.hpp"
#include "node/transformer/clone_group.hpp"
#include "node/transformer/node_host.hpp"

namespace reknit {

/// Runs each clone of a node as a node of its own, with its own clock. A port's message is all the
/// clones' messages side by side. What clones tell each other waits in the node's registers, where
/// faults can reach it as they reach any mailbox.
template <typename Automaton, typename Lanes>
class CloneHost final : public Program {
 public:
  CloneHost(const Automaton& automaton, Clones clones)
      : Program(Labels::kNodes, automaton.predicate.colors()),
        automaton_(automaton),
        clones_(clones) {
    REKNIT_ASSERT(palette() == 2 && automaton.procedure.steps() == Clones::kSteps &&
                  automaton.verdicts.is_plain());
    const std::uint32_t count = clones.count();
    sliced_registers = sliced_port_registers = sliced_message = clones_.slices();
    const auto declare = [count](Layout& layout, Slices& slices, const char* name,
                                 const Layout& each, std::uint32_t rows = 1) {
      layout.block(name, each, std::uint64_t{rows} * count);
      return slices.add(each.bits(), count, rows);
    };
    declare(registers, sliced_registers, "clone", automaton.registers);
    mail_at_ = declare(registers, sliced_registers, "from_clone", automaton.message);
    flags_at_ =
        declare(registers, sliced_registers, "clone_pair", automaton.neighbor_registers, count);
    declare(port_registers, sliced_port_registers, "clone", automaton.neighbor_registers);
    declare(message, sliced_message, "clone", automaton.message);
    broadcasts = true;
  }
  [[gnu::cold]] ~CloneHost() override = default;

  std::size_t run(const RoundLoop& loop) const override {
    if constexpr (Lanes::kLanes == 8) return loop.run_as<Labels::kNodes, true, 8>(*this);
    return loop.run();
  }

  /// The automaton's round, once for each group (section:concrete-problems-nodes:maximal-coloring).
  bool round(Actor& actor) const override {
    const ClonedNode<Lanes> node = view(actor);
    bool rests = true;
    for (std::uint32_t number = 0; number < clones_.groups(); ++number) {
      const CloneGroup<Lanes> group(node, number);
      rests &= !group.say.any(!automaton_.round(group));
    }
    show_outputs(actor);
    return !tell_siblings(actor) && rests;
  }

  bool stays_at_rest(Actor& actor) const override {
    const ClonedNode<Lanes> node = view(actor);
    for (std::uint32_t number = 0; number < clones_.groups(); ++number) {
      const CloneGroup<Lanes> group(node, number);
      if (group.say.any(group.registers[automaton_.output] == kUndecided || !group.detect()))
        return false;
    }
    return true;
  }

  void mark_watched(Word* bits) const override {
    for (std::uint32_t group = 0; group < clones_.groups(); ++group) {
      messages(group, bits).set(automaton_.says_output, automaton_.says_output.mask);
    }
  }

  std::uint32_t clocks() const override { return clones_.count(); }

  void catch_up(Actor& actor) const override {
    change_each(actor, [&](std::uint32_t clone, Record state) {
      automaton_.catch_up(state, actor.ticks.of_clock(clone));
    });
  }

  void show_outputs(Actor& actor) const override {
    actor.outputs[0] = clones_.combine(
        [&](std::uint32_t group) { return states(group, actor)[automaton_.output]; });
  }

  void set_output(Actor& actor, Port /*port*/, Color value) const override {
    change_each(actor, [&](std::uint32_t clone, Record state) {
      store_output(state, automaton_.output_field, clones_.split(value, clone));
    });
  }

  void speak(Actor& actor) const override {
    for (std::uint32_t group = 0; group < clones_.groups(); ++group) {
      const auto output = states(group, actor)[automaton_.output];
      messages(group, actor.says(0))
          .fill(automaton_.says_output, when(output != automaton_.output.max, output));
    }
    tell_siblings(actor);
  }

 private:
  Lanes states(std::uint32_t group, const Actor& actor) const {
    return clones_.group(group, actor.registers.bytes(), automaton_.registers.bits());
  }
  Lanes messages(std::uint32_t group, const void* all) const {
    return clones_.group(group, all, automaton_.message.bits());
  }

  ClonedNode<Lanes> view(Actor& actor) const {
    std::uint8_t* const own = actor.registers.bytes();
    ClonedNode<Lanes> node{automaton_, rule_, clones_, actor, own + mail_at_, own + flags_at_};
    for (std::uint32_t group = 0; group < clones_.groups(); ++group) {
      const Lanes siblings = node.siblings(group);
      const Planes<2> outputs = siblings[automaton_.says_output];
      node.in.add(siblings.lanes_of(outputs == Clones::kIn));
      node.out.add(siblings.lanes_of(outputs == Clones::kOut));
    }
    return node;
  }

  /// Puts the clones' messages where their siblings read them. Returns whether any has changed.
  bool tell_siblings(Actor& actor) const {
    return overwrite(actor.registers.bytes() + mail_at_, actor.outbox.bytes,
                     actor.sent.stride_bytes);
  }

  void change_each(Actor& actor, const auto& change) const {
    for (std::uint32_t clone = 0; clone < clones_.count(); ++clone) {
      states(clone / Lanes::kLanes, actor)
          .lend(clone % Lanes::kLanes, automaton_.registers.bits(),
                [&](Record state) { change(clone, state); });
    }
  }

  Automaton automaton_;
  CloneGroups<Lanes> clones_;
  TruthTable rule_{automaton_.predicate};
  std::size_t mail_at_;
  std::size_t flags_at_;
};

/// Runs an automaton on every node, or on every clone of every node.
template <typename Automaton>
std::unique_ptr<Program> host_on_nodes(const Automaton& automaton, Clones clones) {
  return clones.with_lanes([&]<typename Lanes>(Lanes) -> std::unique_ptr<Program> {
    if constexpr (CloneGroups<Lanes>::kSliced) {
      return std::make_unique<CloneHost<Automaton, Lanes>>(automaton, clones);
    } else if (automaton.verdicts.is_plain() && !clones.cloned() &&
               automaton.registers.bits() <= 64) {
      return std::make_unique<NodeHost<Automaton, true>>(automaton, clones);
    } else {
      return std::make_unique<NodeHost<Automaton, false>>(automaton, clones);
    }
  });
}

}  // namespace reknit
