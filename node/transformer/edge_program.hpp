#pragma once

#include "node/api/edge_detection.hpp"
#include "node/runtime/program.hpp"
#include "node/transformer/output_register.hpp"

namespace reknit {

/// What the clocked and the pipelined edge transformer share: the output registers, Detect, and
/// the way into the phase procedure.
///
/// During a round, Actor::outputs is the working copy of the output registers and
/// Workspace::around is their multiset. detect() loads them and send_outputs() stores them.
class EdgeProgram : public Program {
 public:
  EdgeProgram(Color colors, const EdgeDetection& detection, const EdgeProcedure& procedure)
      : Program(Labels::kEdges, colors), detection_(detection), procedure_(procedure) {}

  void show_outputs(Actor& actor) const final;
  void set_output(Actor& actor, Port port, Color value) const final;
  void speak(Actor& actor) const final;

 protected:
  /// Where one phase keeps its state, and which parts of the messages are its own.
  struct Phase {
    unsigned step;
    Record registers;
    /// Laid out by peer_layout_.
    Records port_registers;
    ConstRecords heard;
    Records say;
  };

  /// Notes for reset() which ports fail. Returns whether all edges are decided and content.
  bool detect(Actor& actor) const;
  static bool fails(const Actor& actor, Port port) { return !actor.workspace.flags[port]; }
  void reset(Actor& actor) const;

  /// Makes `port` a peer of a phase that begins, with blank registers.
  void enlist(const Phase& phase, Port port) const;
  /// Runs the phase's step with its peers, after dropping those that are decided.
  void simulate(Actor& actor, const Phase& phase) const;

  /// Stores the outputs, and sends them with the detection fields that go with them.
  void send_outputs(Actor& actor) const;

  const EdgeDetection& detection_;
  const EdgeProcedure& procedure_;

  Layout peer_layout_;
  Field peer_ = peer_layout_.flag("peer");
  Block peer_registers_ = peer_layout_.block("", procedure_.edge_registers);

 private:
  Field output_ = declare_output(port_registers, palette());
  Field says_output_ = message.number("output", palette());
  Block says_detection_ = message.block("detect", detection_.message);
};

}  // namespace reknit
