#include "node/transformer/edge_program.hpp"
#include "node/transformer/transformer.hpp"

namespace reknit {
namespace {

/// The paper's transformer for edge problems, on a clock.
template <bool kSmall>
class EdgeTransformer final : public EdgeProgram<kSmall> {
  using Base = EdgeProgram<kSmall>;
  using Base::detect, Base::is_undecided, Base::mark_peers, Base::reset, Base::simulate;

 public:
  EdgeTransformer(Color colors, const EdgeDetection& detection, const EdgeProcedure& procedure,
                  Clock::Kind clock)
      : Base(colors, detection, procedure), clock_(clock, procedure.steps()) {}

  std::size_t run(const RoundLoop& loop) const override {
    if constexpr (kSmall) return loop.run_as<Labels::kEdges, false, 2, 3, 4>(*this);
    return loop.run();
  }

  /// pseudocode:transformer-edges, block by block.
  bool round(Actor& actor) const override {
    const FirstByte self{*actor.registers.bytes()};
    const Clock::State step = self[step_];

    const bool settled = detect(actor);

    if (settled || step == Clock::at(0))
      mark_peers(actor, phase_, [&](Port port) { return starts_too(actor, port); });

    // Both ends of an edge must decide from the same outputs. So the decision reads them before
    // this round's resets, and the steps that tell the other end about them run after.
    reset(actor, step != clock_.decision());
    simulate(actor, phase_, Clock::step_of(step), step != Clock::kHold);
    reset(actor, step == clock_.decision());

    const Clock::State next = clock_.next(step, actor.ticks.toss());
    self.set(step_, next);

    // A decided edge joins no phase, so it need not carry the clock, and its message is constant.
    this->send_outputs(actor, says_step_, next);
    return settled;
  }

  void catch_up(Actor& actor) const override {
    actor.registers.set(step_field_, clock_.catch_up(actor.registers[step_field_], actor.ticks));
  }

 private:
  /// Whether the edge is undecided, and its other end begins a phase.
  bool starts_too(const Actor& actor, Port port) const {
    return Base::hears(actor, port, says_step_, Clock::at(0)) && is_undecided(actor, port);
  }

  Clock clock_;
  Field step_field_ = clock_.declare(this->registers, "step");
  FirstField step_ = step_field_;
  typename Base::MessageField says_step_ = clock_.declare(this->message, "step");
  Block says_phase_ = this->message.block("phase", this->procedure_.message);
  typename Base::Phase phase_{this->registers.block("phase", this->procedure_.registers),
                              this->port_registers.block("phase", this->peer_layout_), says_phase_,
                              says_phase_};
};

}  // namespace

std::unique_ptr<Program> transform_edges(Color colors, const EdgeDetection& detection,
                                         const EdgeProcedure& procedure, Clock::Kind clock) {
  return make_edge_program<EdgeTransformer>(colors, detection, procedure, clock);
}

}  // namespace reknit
