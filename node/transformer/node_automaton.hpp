#pragma once

#include "node/lcl/predicate.hpp"
#include "node/runtime/program.hpp"
#include "node/transformer/lanes.hpp"
#include "node/transformer/output_register.hpp"
#include "node/transformer/verdicts.hpp"

namespace reknit {

/// Where the records of one step of the phase procedure are.
struct StepPlaces {
  unsigned index;
  Block registers;
  WordBlock say;
  /// The step hears the neighbours whose message has this bit set, and of each the block `heard`.
  std::uint64_t present_bit;
  Block heard;
  /// The step hears only neighbours that are marked as peers.
  bool peers_only = false;
};

/// A self-stabilizing node algorithm that does not care where its neighbours live. This base holds
/// what the clocked and the pipelined transformer share.
///
/// Each of the two adds `round(auto& node)`, which is as Program::round(). `node` is a WholeNode or
/// a CloneGroup: it knows where the neighbours are, and runs Detect and the procedure's steps.
struct NodeAutomaton {
  NodeAutomaton(const Predicate& goal, const NodeProcedure& phase)
      : predicate(goal), procedure(phase) {}

  void catch_up(Record /*node*/, const Ticks& /*ticks*/) const {}

  const Predicate& predicate;
  const NodeProcedure& procedure;

  Layout registers;
  /// Kept for each neighbour: nothing, or the peer flag and then the procedure's block `about`.
  Layout neighbor_registers;
  Layout message;
  Layout port_message;
  Block about{};

  Field output_field = declare_output(registers, predicate.colors());
  Number<3, FirstField> output = output_field;
  Field says_output_field = message.number("output", predicate.colors());
  Number<2, FirstField> says_output = says_output_field;
  Verdicts verdicts{predicate, procedure, registers};
};

}  // namespace reknit
