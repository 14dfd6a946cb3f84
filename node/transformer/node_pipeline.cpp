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
  bool round(auto& node) const {
    const Record self = record_of(node.registers);
    verdicts_.apply_forced(self, output_field_, node.actor.inputs);
    const bool undecided = self[output_field_] == kUndecided;
    const bool content = detect(node);

    if (undecided && self.at(stages_, last_stage_)[running_]) {
      // Nobody hears the decision step, so it may use part 0 of the message as scratch.
      NodeStep step = step_after(node, last_stage_, self.at(stages_, last_stage_), 0);
      decide(node, step);
      step.say.clear(says_phase_.bits);
    }
    if (undecided && self[output_field_] == kUndecided) {
      advance_phases(node);
    } else {
      self.at(stages_).clear(stages_.bits * (last_stage_ + 1));
    }
    if (!content) self.set(output_field_, kUndecided);

    node.say->set(says_output_, self[output_field_]);
    return !undecided && content;
  }

 private:
  void advance_phases(auto& node) const {
    const Record self = record_of(node.registers);
    const Record say = record_of(node.say);
    for (unsigned stage = last_stage_; stage > 0; --stage) {
      const Record phase = self.at(stages_, stage);
      phase.copy(self.at(stages_, stage - 1), stages_.bits);
      if (!phase[running_]) continue;
      NodeStep step = step_after(node, stage - 1, phase, stage);
      procedure_.step(step);
      say.at(parts_, stage).set(says_present_, true);
    }
    const Record newest = self.at(stages_, 0);
    newest.clear(stages_.bits);
    newest.set(running_, true);
    say.at(parts_, 0).set(says_present_, true);
  }

  /// The step that follows step `done`, which speaks into `part` of the message.
  NodeStep step_after(auto& node, unsigned done, Record stage, unsigned part) const {
    const std::uint64_t heard = parts_.offset + done * parts_.bits;
    return {done + 1,
            stage.at(phase_),
            node.listen({heard + says_present_.offset, heard + says_phase_.offset, done}),
            record_of(node.say).at(parts_, part).at(says_phase_),
            node.actor.coins,
            node.actor.inputs};
  }

  unsigned last_stage_ = procedure_.steps() - 2;

  Layout stage_;
  Field running_ = stage_.flag("running");
  Block phase_ = stage_.block("", procedure_.registers);
  Block stages_ = registers.block("stage", stage_, last_stage_ + 1);

  Layout part_;
  Field says_present_ = part_.flag("present");
  Block says_phase_ = part_.block("", procedure_.message);
  Block parts_ = message.block("stage", part_, last_stage_ + 1);
};

}  // namespace

std::unique_ptr<Program> pipeline_nodes(const Predicate& predicate, const NodeProcedure& procedure,
                                        Clones clones) {
  return host_on_nodes(NodePipeline(predicate, procedure), clones);
}

}  // namespace reknit
