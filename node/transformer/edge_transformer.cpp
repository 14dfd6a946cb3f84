#include "node/transformer/edge_program.hpp"
#include "node/transformer/transformer.hpp"

namespace reknit {
namespace {

/// The paper's transformer for edge problems, on a clock.
class EdgeTransformer final : public EdgeProgram {
 public:
  EdgeTransformer(Color colors, const EdgeDetection& detection, const EdgeProcedure& procedure,
                  Clock::Kind clock)
      : EdgeProgram(colors, detection, procedure), clock_(clock, procedure.steps()) {}

  /// pseudocode:transformer-edges, block by block.
  bool round(Actor& actor) const override {
    const Clock::State step = actor.registers[step_];
    const Phase phase{Clock::step_of(step), actor.registers.at(phase_),
                      actor.port_registers.at(peers_), actor.inbox.at(says_phase_),
                      actor.outbox.at(says_phase_)};

    const bool settled = detect(actor);

    for (Port port = 0; port < actor.degree; ++port) {
      if (settled || step == Clock::at(0)) phase.port_registers[port].set(peer_, false);
      if (step == Clock::at(0) && actor.outputs[port] == kUndecided &&
          actor.inbox[port][says_step_] == Clock::at(0)) {
        enlist(phase, port);
      }
    }

    // Both ends of an edge must decide from the same outputs. So the decision reads them before
    // this round's resets, and the steps that tell the other end about them run after.
    if (step == clock_.decision()) simulate(actor, phase);
    reset(actor);
    if (step != Clock::kHold && step != clock_.decision()) simulate(actor, phase);

    const Clock::State next = clock_.advance(step, actor.ticks);
    actor.registers.set(step_, next);

    // A decided edge joins no phase, so it need not carry the clock, and its message is constant.
    for (Port port = 0; port < actor.degree; ++port) {
      if (actor.outputs[port] == kUndecided) actor.outbox[port].set(says_step_, next);
    }
    send_outputs(actor);
    return settled;
  }

  void catch_up(Actor& actor) const override {
    actor.registers.set(step_, clock_.catch_up(actor.registers[step_], actor.ticks));
  }

 private:
  Clock clock_;
  Field step_ = clock_.declare(registers, "step");
  Block phase_ = registers.block("phase", procedure_.registers);
  Block peers_ = port_registers.block("phase", peer_layout_);
  Field says_step_ = clock_.declare(message, "step");
  Block says_phase_ = message.block("phase", procedure_.message);
};

}  // namespace

std::unique_ptr<Program> transform_edges(Color colors, const EdgeDetection& detection,
                                         const EdgeProcedure& procedure, Clock::Kind clock) {
  return std::make_unique<EdgeTransformer>(colors, detection, procedure, clock);
}

}  // namespace reknit
