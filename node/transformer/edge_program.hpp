#pragma once

#include "node/api/edge_detection.hpp"
#include "node/runtime/program.hpp"
#include "node/transformer/output_register.hpp"

namespace reknit {

/// What the clocked and the pipelined edge transformer share: the output registers, Detect, and
/// the way into the phase procedure.
///
/// An edge waits many rounds for its ends to fall into step, and meanwhile Detect would find the
/// same and send the same. So a calm actor leaves it out.
class EdgeProgram : public Program {
 public:
  EdgeProgram(Color colors, const EdgeDetection& detection, const EdgeProcedure& procedure)
      : Program(Labels::kEdges, colors), detection_(detection), procedure_(procedure) {}

  bool stays_at_rest(Actor& actor) const final { return detect_anew(actor); }
  void mark_heeded(Word* bits) const final { set_bits(bits, 0, described_bits_); }
  void show_outputs(Actor& actor) const final;
  void set_output(Actor& actor, Port port, Color value) const final;
  void speak(Actor& actor) const final;

 protected:
  /// Where one phase keeps its state, and which parts of the messages are its own.
  struct Phase {
    Block registers;
    /// Laid out by peer_layout_.
    Block port_registers;
    Block heard;
    Block say;
  };

  Color output(const Actor& actor, Port port) const {
    return load_word(actor.port_bytes(port), output_bytes_)[output_];
  }

  /// Lists in Workspace::failing the ports to reset(). Returns whether all edges are decided and
  /// content.
  bool detect(Actor& actor) const {
    actor.workspace.failing.clear();
    actor.stays_calm = true;
    return !actor.calm && detect_anew(actor);
  }
  void reset(Actor& actor) const {
    for (const Port port : actor.workspace.failing) set_output(actor, port, kUndecided);
  }

  static bool is_peer(const Actor& actor, const Phase& phase, Port port) {
    const std::uint64_t bit = phase.port_registers.offset;
    return (actor.port_bytes(port)[bit / 8] & 1U << bit % 8) != 0;
  }
  static void dismiss(const Actor& actor, const Phase& phase, Port port) {
    const std::uint64_t bit = phase.port_registers.offset;
    actor.port_bytes(port)[bit / 8] &= ~(1U << bit % 8);
  }
  /// Makes `port` a peer of a phase that begins, with blank registers.
  void enlist(const Actor& actor, const Phase& phase, Port port) const;

  /// Runs a step of the phase with its peers, after dropping those that are decided.
  void simulate(Actor& actor, const Phase& phase, unsigned step) const {
    bool any = false;
    for (Port port = 0; port < actor.degree; ++port) any |= is_peer(actor, phase, port);
    if (any) simulate_with_peers(actor, phase, step);
  }

  /// Sends the outputs with the detection fields that go with them.
  void send_outputs(Actor& actor) const {
    if (!actor.calm || !actor.stays_calm) return describe(actor);
    const ConstRecords sent = actor.sent;
    for (std::size_t done = 0; done < described_bytes_; done += sizeof(Word)) {
      const std::size_t bytes = std::min(sizeof(Word), described_bytes_ - done);
      const std::uint64_t described = low_bits(described_bits_ - 8 * done);
      for (Port port = 0; port < actor.degree; ++port) {
        const Word last = load_word(sent.bytes + port * sent.stride_bytes + done, bytes);
        actor.says(port)[done / sizeof(Word)].bits |= last.bits & described;
      }
    }
  }

  const EdgeDetection& detection_;
  const EdgeProcedure& procedure_;

  Layout peer_layout_;
  Field peer_ = peer_layout_.flag("peer");
  Block peer_registers_ = peer_layout_.block("", procedure_.edge_registers);

 private:
  bool detect_anew(Actor& actor) const;
  void simulate_with_peers(Actor& actor, const Phase& phase, unsigned step) const;
  void describe(Actor& actor) const;

  Field output_field_ = declare_output(port_registers, palette());
  FirstField output_ = output_field_;
  std::size_t output_bytes_ = port_registers.bytes();
  FirstField says_output_ = message.number("output", palette());
  Block says_detection_ = message.block("detect", detection_.message);
  std::size_t described_bits_ = message.bits();
  std::size_t described_bytes_ = message.bytes();
};

}  // namespace reknit
