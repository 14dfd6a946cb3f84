#include "node/runtime/shift.hpp"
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

  std::size_t run(const Shift& shift) const override { return shift.run_as<Labels::kEdges, false, 2, 3>(*this); }

  /// pseudocode:transformer-edges, block by block.
  bool round(Actor& actor) const override {
    const Clock::State step = Word{*actor.registers.bytes()}[step_];

    const bool settled = detect(actor);

    for (Port port = 0; (settled || step == Clock::at(0)) && port < actor.degree; ++port) {
      dismiss(actor, phase_, port);
      const Word heard = actor.heard(port, says_step_.offset);
      if ((output(actor, port) == kUndecided) & (heard[step_] == Clock::at(0)))
        enlist(actor, phase_, port);
    }

    // Both ends of an edge must decide from the same outputs. So the decision reads them before
    // this round's resets, and the steps that tell the other end about them run after.
    if (step != clock_.decision()) reset(actor);
    if (step != Clock::kHold) simulate(actor, phase_, Clock::step_of(step));
    if (step == clock_.decision()) reset(actor);

    const Clock::State next = clock_.next(step, actor.ticks.toss());
    *actor.registers.bytes() = (*actor.registers.bytes() & ~step_.mask) | next;

    // A decided edge joins no phase, so it need not carry the clock, and its message is constant.
    for (Port port = 0; port < actor.degree; ++port) {
      flip(actor.says(port), says_step_.offset, next * (output(actor, port) == kUndecided));
    }
    send_outputs(actor);
    return settled;
  }

  void catch_up(Actor& actor) const override {
    actor.registers.set(step_field_, clock_.catch_up(actor.registers[step_field_], actor.ticks));
  }

 private:
  Clock clock_;
  Field step_field_ = clock_.declare(registers, "step");
  FirstField step_ = step_field_;
  Field says_step_ = clock_.declare(message, "step");
  Block says_phase_ = message.block("phase", procedure_.message);
  Phase phase_{registers.block("phase", procedure_.registers),
               port_registers.block("phase", peer_layout_), says_phase_, says_phase_};
};

}  // namespace

std::unique_ptr<Program> transform_edges(Color colors, const EdgeDetection& detection,
                                         const EdgeProcedure& procedure, Clock::Kind clock) {
  return std::make_unique<EdgeTransformer>(colors, detection, procedure, clock);
}

}  // namespace reknit
