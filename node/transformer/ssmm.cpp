#include <optional>

#include "node/transformer/output_register.hpp"
#include "node/transformer/transformer.hpp"

namespace reknit {
namespace {

/// The paper's SSMM. Messages carry no degree, and a matched pair never waits for its neighbours,
/// so recovery takes time in the number of faults alone.
class Ssmm final : public Program {
 public:
  explicit Ssmm(Clock::Kind clock) : Program(Labels::kEdges, kUnmatched), clock_(clock, 3) {}

  /// pseudocode:ssmm.
  bool round(Actor& actor) const override {
    Match match = force_consistency(actor);
    show_outputs(actor);  // The configuration is read here, not at the end of the round.
    const bool settled = match.decided;

    if (!match.decided) {
      const Clock::State step = actor.registers[step_];
      if (step == Clock::at(0)) request(actor);
      if (step == Clock::at(1) && !actor.registers[active_]) accept(actor);
      if (step == Clock::at(2)) match = conclude(actor);
    }
    finalize(actor, match);
    return settled;
  }

  void catch_up(Actor& actor) const override {
    actor.registers.set(step_, clock_.catch_up(actor.registers[step_], actor.ticks));
  }

  void show_outputs(Actor& actor) const override {
    for (Port port = 0; port < actor.degree; ++port) actor.outputs[port] = output(actor, port);
  }

  void set_output(Actor& actor, Port port, Color value) const override {
    store_output(actor.port_registers[port], output_, value);
  }

  void speak(Actor& actor) const override {
    const auto partner =
        first_port(actor, [&](Port port) { return output(actor, port) == kMatched; });
    for (Port port = 0; port < actor.degree; ++port) {
      const Color alone = output(actor, port) == kUnmatched ? kUnmatched : kUndecided;
      actor.outbox[port].set(consistency_, !partner          ? alone
                                           : port == partner ? kMatched
                                                             : kMatchedToOther);
    }
  }

 private:
  // The first two are outputs, and all three are values of the consistency field.
  static constexpr Color kMatched = 1;
  static constexpr Color kUnmatched = 2;
  static constexpr Color kMatchedToOther = 3;
  enum Move : std::uint32_t { kNothing, kRequest, kAccept };

  /// The paper's m_v: undecided; decided with a partner; or decided and unmatched.
  struct Match {
    bool decided = false;
    std::optional<Port> partner;
  };

  Color output(const Actor& actor, Port port) const { return actor.port_registers[port][output_]; }

  static std::optional<Port> first_port(const Actor& actor, const auto& wanted) {
    for (Port port = 0; port < actor.degree; ++port) {
      if (wanted(port)) return port;
    }
    return std::nullopt;
  }

  /// pseudocode:force-consistency.
  Match force_consistency(Actor& actor) const {
    const auto partner =
        first_port(actor, [&](Port port) { return output(actor, port) == kMatched; });
    if (!partner) {
      bool all_unmatched = true;
      for (Port port = 0; port < actor.degree; ++port) {
        const bool taken = actor.inbox[port][consistency_] == kMatchedToOther;
        set_output(actor, port, taken ? kUnmatched : kUndecided);
        all_unmatched &= taken;
      }
      return {all_unmatched, std::nullopt};
    }
    const bool mutual = actor.inbox[*partner][consistency_] == kMatched;
    for (Port port = 0; port < actor.degree; ++port) {
      set_output(actor, port, !mutual ? kUndecided : port == partner ? kMatched : kUnmatched);
    }
    return mutual ? Match{true, partner} : Match{};
  }

  void request(Actor& actor) const {
    std::vector<Port>& peers = actor.workspace.ports;
    peers.clear();
    for (Port port = 0; port < actor.degree; ++port) {
      const ConstRecord heard = actor.inbox[port];
      const bool peer = output(actor, port) == kUndecided && heard[says_step_] == Clock::at(0) &&
                        heard[consistency_] == kUndecided;
      actor.port_registers[port].set(chosen_, false);
      actor.port_registers[port].set(peer_, peer);
      if (peer) peers.push_back(port);
    }
    actor.registers.set(active_, actor.coins.flip());
    if (actor.registers[active_] && !peers.empty()) {
      choose(actor, peers[actor.coins.below(peers.size())], kRequest);
    }
  }

  void accept(Actor& actor) const {
    const auto suitor = first_port(actor, [&](Port port) {
      return actor.port_registers[port][peer_] && actor.inbox[port][move_] == kRequest;
    });
    if (suitor) choose(actor, *suitor, kAccept);
  }

  void choose(Actor& actor, Port port, Move move) const {
    actor.port_registers[port].set(chosen_, true);
    actor.outbox[port].set(move_, move);
  }

  Match conclude(const Actor& actor) const {
    const auto chosen =
        first_port(actor, [&](Port port) { return actor.port_registers[port][chosen_]; });
    if (!chosen || (actor.registers[active_] && actor.inbox[*chosen][move_] != kAccept)) return {};
    return {true, chosen};
  }

  /// pseudocode:finalize.
  void finalize(Actor& actor, const Match& match) const {
    const Clock::State next = clock_.advance(actor.registers[step_], actor.ticks);
    actor.registers.set(step_, next);
    for (Port port = 0; port < actor.degree; ++port) {
      const Record say = actor.outbox[port];
      if (match.partner) {
        set_output(actor, port, port == match.partner ? kMatched : kUnmatched);
        say.set(consistency_, port == match.partner ? kMatched : kMatchedToOther);
      } else {
        say.set(consistency_, output(actor, port));
      }
      // A decided node is nobody's peer, so it need not send its clock, and can rest.
      if (!match.decided) say.set(says_step_, next);
    }
  }

  Clock clock_;
  Field step_ = clock_.declare(registers, "step");
  Field active_ = registers.flag("active");
  Field output_ = declare_output(port_registers, kUnmatched);
  Field peer_ = port_registers.flag("peer");
  Field chosen_ = port_registers.flag("chosen");
  Field says_step_ = clock_.declare(message, "step");
  Field consistency_ =
      message.choice("consistency", {"undecided", "matched", "unmatched", "matched to other"});
  Field move_ = message.choice("move", {"none", "request", "accept"});
};

}  // namespace

std::unique_ptr<Program> make_ssmm(Clock::Kind clock) {
  return std::make_unique<Ssmm>(clock);
}

}  // namespace reknit
