#pragma once

#include <memory>

#include "base/invariant.hpp"
#include "node/transformer/gang.hpp"
#include "node/transformer/node_host.hpp"

namespace reknit {

/// Runs each clone of a node as a node of its own, with its own clock.
template <typename Automaton>
class CloneHost final : public Host<Automaton, ManyLanes> {
  using Base = Host<Automaton, ManyLanes>;
  using Base::automaton_, Base::clones_, Base::sibling_mail_, Base::states_;

 public:
  CloneHost(const Automaton& automaton, Clones clones) : Base(automaton, clones) {
    REKNIT_ASSERT(automaton.predicate.colors() == 2 && automaton.procedure.steps() == 3);
    REKNIT_ASSERT(this->about_ports_.bits <= 1 && this->broadcasts && states_.bits <= 64);
  }

  /// The automaton's round, once for each gang (section:concrete-problems-nodes:maximal-coloring).
  bool round(Actor& actor) const override {
    const ClonedNode node = view(actor);
    const std::size_t port_bytes = actor.degree * actor.port_registers.stride_bytes;
    load_words(node.ports, actor.port_registers.bytes, port_bytes);
    bool rests = true;
    for (std::uint32_t number = 0; number < clones_.gangs(); ++number) {
      const Gang gang(node, number, states_);
      rests &= !gang.say.any(!automaton_.round(gang));
    }
    rests &= !tell_siblings(node.registers, actor.says(0));
    store_words(actor.port_registers.bytes, port_bytes, node.ports);
    this->store(actor, node.registers);
    this->show(actor, node.registers);
    return rests;
  }

  bool stays_at_rest(Actor& actor) const override {
    const ClonedNode node = view(actor);
    for (std::uint32_t number = 0; number < clones_.gangs(); ++number) {
      const Gang gang(node, number, states_);
      if (gang.say.any(gang.registers[automaton_.output] == kUndecided || !gang.detect())) return false;
    }
    return true;
  }

 private:
  ClonedNode view(Actor& actor) const {
    Word* words = this->load(actor, actor.degree * actor.port_registers.stride_bytes / sizeof(Word) + 2);
    ClonedNode node{automaton_, rule_, clones_, actor, words, words + this->register_words_,
                    sibling_mail_, this->about_siblings_.offset};
    for (std::uint32_t gang = 0; gang < clones_.gangs(); ++gang) {
      const ManyLanes siblings = node.siblings(gang);
      const Planes<2> outputs = siblings[automaton_.says_output];
      node.in.add(siblings.lanes_of(outputs == Clones::kIn));
      node.out.add(siblings.lanes_of(outputs == Clones::kOut));
    }
    return node;
  }

  /// Returns whether they hear anything new.
  bool tell_siblings(Word* node, const Word* said) const {
    const std::size_t bits = this->message.bits();
    std::uint64_t news = 0;
    for (std::size_t done = 0; done < bits; done += 64) {
      const std::size_t at = sibling_mail_.offset + done;
      const std::uint64_t changed = (extract(node, at) ^ said[done / 64].bits) & low_bits(bits - done);
      flip(node, at, changed);
      news |= changed;
    }
    return news != 0;
  }

  TruthTable rule_{automaton_.predicate};
};

/// Runs an automaton on every node, or on every clone of every node.
template <typename Automaton>
std::unique_ptr<Program> host_on_nodes(const Automaton& automaton, Clones clones) {
  if (clones.count() > 1) return std::make_unique<CloneHost<Automaton>>(automaton, clones);
  return std::make_unique<NodeHost<Automaton>>(automaton, clones);
}

}  // namespace reknit
