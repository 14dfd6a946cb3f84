#include "node/transformer/clone_host.hpp"
#include "node/transformer/transformer.hpp"

namespace reknit {
namespace {

/// Stage j holds the phase that ran step j in the last round, and part j of the message is what
/// that step said. Each round, every phase moves up one stage and a new one enters.
class NodePipeline final : public NodeAutomaton {
 public:
  using NodeAutomaton::NodeAutomaton;

  /// pseudocode:transformer-nodes without its clock, which is beyond the paper.
  auto round(const auto& node) const {
    const auto& self = node.registers;
    node.apply_forced();
    const auto undecided = self[output] == kUndecided;
    const auto content = node.detect();

    // Nobody hears the decision step, so it may use part 0 of the message as scratch.
    node.decide(undecided && self.at(stages_, last_stage_)[running_],
                step_after(last_stage_, last_stage_, 0));
    const auto goes_on = undecided && self[output] == kUndecided;
    if (self.any(goes_on)) advance_phases(node, goes_on);
    self.at(stages_).clear(stages_.bits * (last_stage_ + 1), !goes_on);
    self.set(output, kUndecided, !content);

    node.say.fill(says_output, self[output]);
    return !undecided && content;
  }

 private:
  void advance_phases(const auto& node, const auto where) const {
    for (unsigned stage = last_stage_; stage > 0; --stage) {
      const auto phase = node.registers.at(stages_, stage);
      phase.copy(node.registers.at(stages_, stage - 1), stages_.bits);
      const auto runs = where && phase[running_];
      node.step(runs, step_after(stage - 1, stage, stage));
      node.say.at(parts_, stage).fill(says_present_, runs);
    }
    const auto newest = node.registers.at(stages_, 0);
    newest.clear(stages_.bits);
    newest.fill(running_, where);
    node.say.at(parts_, 0).fill(says_present_, where);
  }

  /// The step that follows step `done`, with the registers of `stage`, and `part` of the message.
  StepPlaces step_after(unsigned done, unsigned stage, unsigned part) const {
    const auto inside = [](const Block& outer, unsigned index, const Block& inner) {
      return Block{outer.offset + index * outer.bits + inner.offset, inner.bits};
    };
    return {done + 1, inside(stages_, stage, phase_), inside(parts_, part, says_phase_),
            parts_.offset + done * parts_.bits + says_present_.shift,
            inside(parts_, done, says_phase_)};
  }

  unsigned last_stage_ = procedure.steps() - 2;

  Layout stage_;
  WordFlag running_ = stage_.flag("running");
  Block phase_ = stage_.block("", procedure.registers);
  Block stages_ = registers.block("stage", stage_, last_stage_ + 1);

  Layout part_;
  WordFlag says_present_ = part_.flag("present");
  Block says_phase_ = part_.block("", procedure.message);
  Block parts_ = message.block("stage", part_, last_stage_ + 1);
};

}  // namespace

std::unique_ptr<Program> pipeline_nodes(const Predicate& predicate, const NodeProcedure& procedure,
                                        Clones clones) {
  return host_on_nodes(NodePipeline(predicate, procedure), clones);
}

}  // namespace reknit
