#include "node/transformer/clone_host.hpp"
#include "node/transformer/transformer.hpp"

namespace reknit {
namespace {

/// The paper's transformer for node problems, on a clock.
class NodeTransformer final : public NodeAutomaton {
 public:
  NodeTransformer(const Predicate& predicate, const NodeProcedure& procedure, Clock::Kind clock)
      : NodeAutomaton(predicate, procedure), clock_(clock, procedure.steps()) {}

  /// pseudocode:transformer-nodes, block by block.
  [[gnu::always_inline]] bool round(auto& node) const {
    Word& self = *node.registers;
    verdicts_.apply_forced(record_of(&self), output_field_, node.actor.inputs);
    const Clock::State step = self[step_];
    const bool undecided = self[output_] == kUndecided;

    const bool content = detect(node);

    if (undecided && step == Clock::at(0)) node.mark_peers(says_step_, Clock::at(0));
    if (undecided && step != Clock::kHold && !self[wait_]) simulate(node, step);

    if (!content) {
      self.set(output_, kUndecided);
      self.set(wait_, true);
    }
    if (self[wait_] && clock_.between_phases(step)) self.set(wait_, false);

    const Clock::State next = clock_.next(step, node.toss());
    self.set(step_, next);

    // A decided node starts no phase, so its clock is nobody's business. Keeping it out of the
    // message makes the message constant, which is what lets the node rest.
    node.say->set(says_step_, next * (self[output_] == kUndecided));
    node.say->set(says_output_, self[output_]);
    return !undecided && content && !self[wait_];
  }

  void catch_up(Record node, const Ticks& ticks) const {
    node.set(step_field_, clock_.catch_up(node[step_field_], ticks));
  }

 private:
  /// One step of the phase procedure, with those peers that are still in the phase.
  [[gnu::always_inline]] void simulate(auto& node, Clock::State state) const {
    Actor& actor = node.actor;
    if (state == Clock::at(0)) {
      for (Port port = 0; about_.bits > 0 && port < actor.degree; ++port) {
        actor.port_registers[port].at(about_).clear(about_.bits);
      }
      clear(node.registers, phase_);
      return node.say->set(says_present_, true);
    }
    const unsigned index = Clock::step_of(state);
    NodeStep step{index,
                  record_of(node.registers).at(phase_),
                  node.listen({says_present_.shift, says_phase_.offset, index, true}),
                  record_of(node.say).at(says_phase_),
                  actor.coins,
                  actor.inputs};
    if (about_.bits + says_alone_.bits > 0) step.peers = peers_of(actor);
    if (state == clock_.decision()) {
      decide(node, step);
      clear(node.say, says_phase_);
      for (const NodePeer& peer : step.peers) peer.say.clear(says_alone_.bits);
    } else {
      procedure_.step(step);
      node.say->set(says_present_, true);
    }
  }

  /// For a procedure with port messages or registers, which never runs on clones.
  [[gnu::noinline]] std::span<const NodePeer> peers_of(Actor& actor) const {
    const Block alone{message.bits(), says_alone_.bits};
    std::vector<NodePeer>& peers = actor.workspace.node_peers;
    peers.clear();
    for (Port port = 0; port < actor.degree; ++port) {
      if (!actor.heard(port)[says_present_] || !actor.port_registers[port][peer_]) continue;
      peers.push_back({actor.inbox[port].at(alone), actor.outbox[port].at(alone),
                       actor.port_registers[port].at(about_)});
    }
    return peers;
  }

  Clock clock_;
  Field step_field_ = clock_.declare(registers, "step");
  WordField step_ = step_field_;
  WordFlag wait_ = registers.flag("wait");
  WordBlock phase_ = registers.block("phase", procedure_.registers);
  Field peer_ = neighbor_registers.flag("peer");
  WordField says_step_ = clock_.declare(message, "step");
  WordFlag says_present_ = message.flag("present");
  WordBlock says_phase_ = message.block("phase", procedure_.message);
  const Extras* extras_ = verdicts_.extras();
  Block about_ = neighbor_registers.block("phase", extras_ ? extras_->port_registers : Layout());
  Block says_alone_ = port_message.block("", extras_ ? extras_->port_message : Layout());
};

}  // namespace

std::unique_ptr<Program> transform_nodes(const Predicate& predicate, const NodeProcedure& procedure,
                                         Clones clones, Clock::Kind clock) {
  return host_on_nodes(NodeTransformer(predicate, procedure, clock), clones);
}

}  // namespace reknit
