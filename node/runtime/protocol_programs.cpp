#include "node/runtime/protocol_programs.hpp"

namespace reknit {
namespace {

class SeededChance final : public Chance {
 public:
  explicit SeededChance(Coins& coins) : coins_(coins) {}
  std::uint32_t below(std::uint32_t bound) override {
    return static_cast<std::uint32_t>(coins_.below(bound));
  }

 private:
  Coins& coins_;
};

class ProtocolProgram : public Program {
 public:
  explicit ProtocolProgram(const Protocol& protocol)
      : Program(Labels::kNodes, 0), protocol_(protocol) {
    registers = protocol.registers;
    state_words =
        static_cast<std::uint32_t>((registers.bits() + kStateWordBits - 1) / kStateWordBits);
  }

  void show_outputs(Actor& actor) const final {
    actor.outputs[0] = protocol_.output(actor.registers);
    for (std::uint32_t word = 0; word < state_words; ++word) {
      const std::uint64_t offset = std::uint64_t{word} * kStateWordBits;
      actor.outputs[1 + word] = actor.registers.read(
          offset, std::min<std::uint64_t>(kStateWordBits, registers.bits() - offset));
    }
  }

  void set_output(Actor& actor, Port /*port*/, Color value) const final {
    protocol_.set_output(actor.registers, value);
  }

 private:
  const Protocol& protocol_;
};

class RoundsProgram final : public ProtocolProgram {
 public:
  explicit RoundsProgram(const RoundProtocol& protocol)
      : ProtocolProgram(protocol), rounds_(protocol) {
    port_registers = protocol.port_registers;
    message = protocol.message;
  }

  bool round(Actor& actor) const override {
    SeededChance chance(actor.coins);
    NodeRound node = view(actor, chance);
    const bool rests = rounds_.round(node);
    show_outputs(actor);
    return rests;
  }

  void speak(Actor& actor) const override {
    SeededChance chance(actor.coins);
    NodeRound node = view(actor, chance);
    rounds_.speak(node);
  }

 private:
  static NodeRound view(const Actor& actor, Chance& chance) {
    return {actor.registers, actor.inputs, actor.degree, actor.port_registers,
            actor.inbox,     actor.outbox, chance};
  }

  const RoundProtocol& rounds_;
};

/// A node's message is its state, so that its mailboxes are its neighbours' registers.
class RulesProgram final : public ProtocolProgram {
 public:
  RulesProgram(const GuardedRules& rules, Daemon daemon)
      : ProtocolProgram(rules), rules_(rules), daemon_(daemon) {
    shares_state = true;
    broadcasts = true;
  }

  bool round(Actor& actor) const override {
    const GuardedRules::Rule* rule = nullptr;
    if (const std::optional<Neighborhood> node = look_around(actor)) {
      rule = rules_.enabled(*node);
      if (rule != nullptr &&
          (actor.is_dictated ? actor.is_chosen : daemon_.offers_move(actor.ticks))) {
        SeededChance chance(actor.coins);
        rule->action({*node, actor.registers, chance});
      }
    }
    speak(actor);
    show_outputs(actor);
    return rule == nullptr;
  }

  void speak(Actor& actor) const override {
    const Record say = actor.outbox[0];
    say.set(says_present_, true);
    say.at(says_registers_).copy(actor.registers, says_registers_.bits);
    say.at(says_inputs_).copy(actor.inputs, says_inputs_.bits);
  }

 private:
  /// With a copy of its own registers. Nothing until every neighbour has been heard.
  std::optional<Neighborhood> look_around(Actor& actor) const {
    Scratch<NodeView>& views = actor.workspace.views;
    views.clear();
    for (Port port = 0; port < actor.degree; ++port) {
      const ConstRecord heard = actor.inbox[port];
      if (!heard[says_present_]) return std::nullopt;
      views.push_back({heard.at(says_registers_), heard.at(says_inputs_)});
    }
    actor.workspace.bytes.resize(registers.bytes());
    const Record before(actor.workspace.bytes.data());
    before.copy(actor.registers, registers.bits());
    return Neighborhood{{before, actor.inputs}, views};
  }

  const GuardedRules& rules_;
  Daemon daemon_;
  Field says_present_ = message.flag("present");
  Block says_registers_ = message.block("", rules_.registers);
  Block says_inputs_ = message.block("input", rules_.inputs.layout());
};

}  // namespace

std::unique_ptr<Program> run_rounds(const RoundProtocol& protocol) {
  return std::make_unique<RoundsProgram>(protocol);
}

std::unique_ptr<Program> run_rules(const GuardedRules& rules, Daemon daemon) {
  return std::make_unique<RulesProgram>(rules, daemon);
}

}  // namespace reknit
