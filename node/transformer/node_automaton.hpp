#pragma once

#include "node/lcl/predicate.hpp"
#include "node/runtime/program.hpp"
#include "node/transformer/output_register.hpp"
#include "node/transformer/verdicts.hpp"

namespace reknit {

/// Which neighbours a step hears, by places in their messages.
struct Listening {
  /// Those that have set this flag,
  std::uint64_t present_bit;
  /// from here on.
  std::uint64_t said_bit;
  /// Steps that are likely to hear the same neighbours have the same number.
  unsigned step;
  /// Leaves out those that are not marked as peers.
  bool peers_only = false;
};

/// A self-stabilizing node algorithm that does not care where its neighbours live. This base holds
/// what the clocked and the pipelined transformer share: the output register and Detect.
///
/// Each adds `bool round(auto& node) const`, as Program::round(). The node is a WholeNode or a
/// Clone, so the one text is compiled for both.
class NodeAutomaton {
 public:
  NodeAutomaton(const Predicate& predicate, const NodeProcedure& procedure)
      : predicate_(predicate), procedure_(procedure) {}

  void catch_up(Record /*node*/, const Ticks& /*ticks*/) const {}

  Color colors() const { return predicate_.colors(); }
  const FirstField& says_output() const { return says_output_; }
  Color output(Word node) const { return node[output_]; }
  Color output(ConstRecord node) const { return node[output_field_]; }
  void set_output(Record node, Color value) const { store_output(node, output_field_, value); }
  /// The message of a node at rest.
  Word speech(Color output) const { return {predicate_.in_palette(output) ? output : kUndecided}; }

  bool detect(auto& node) const {
    const Color own = (*node.registers)[output_];
    return own == kUndecided || verdicts_.detect(record_of(node.registers), node.actor.inputs, own,
                                                 node.tally(says_output_));
  }

  Layout registers;
  /// If there are any, the first is the peer flag.
  Layout neighbor_registers;
  Layout message;
  Layout port_message;

 protected:
  /// Runs the decision step. A value outside the palette counts as no decision.
  void decide(auto& node, NodeStep& step) const {
    const Multiset& decided = node.tally(says_output_).outputs();
    const Color choice = verdicts_.choice(record_of(node.registers), step, decided);
    node.registers->set(output_, choice);
  }

  const Predicate& predicate_;
  const NodeProcedure& procedure_;
  Field output_field_ = declare_output(registers, predicate_.colors());
  FirstField output_ = output_field_;
  FirstField says_output_ = message.number("output", predicate_.colors());
  Verdicts verdicts_{predicate_, procedure_, registers};
};

}  // namespace reknit
