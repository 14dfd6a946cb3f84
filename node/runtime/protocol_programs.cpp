#include "node/runtime/protocol_programs.hpp"

#include <algorithm>

#include "node/api/local_search.hpp"
#include "node/runtime/pointers.hpp"

namespace reknit {
namespace {

/// Answers as a scenario has dictated, and after that from the seed.
class SeededChance final : public Choices {
 public:
  explicit SeededChance(const Actor& actor) : coins_(actor.coins) {
    if (actor.decisions == nullptr) return;
    choices_ = actor.decisions->choices;
    tosses_ = actor.decisions->coins;
  }

  std::uint32_t below(std::uint32_t bound) override { return next(tosses_, bound); }
  std::uint32_t choose(std::uint32_t count) override { return next(choices_, count); }

 private:
  std::uint32_t next(std::span<const std::uint32_t>& dictated, std::uint32_t bound) {
    if (dictated.empty() || bound <= 1) return static_cast<std::uint32_t>(coins_.below(bound));
    const std::uint32_t value = std::min(dictated.front(), bound - 1);
    dictated = dictated.subspan(1);
    return value;
  }

  Coins& coins_;
  std::span<const std::uint32_t> choices_;
  std::span<const std::uint32_t> tosses_;
};

class ProtocolProgram : public Program {
 public:
  explicit ProtocolProgram(const Protocol& protocol)
      : Program(Labels::kNodes, 0), protocol_(protocol) {
    registers = protocol.registers;
    pointers = pointers_of(protocol);
    const auto* search = dynamic_cast<const LocalSearch*>(&protocol);
    broadcasts = search != nullptr;
    reported_bits_ = search != nullptr ? search->judged_bits : registers.bits();
    state_words =
        static_cast<std::uint32_t>((reported_bits_ + kStateWordBits - 1) / kStateWordBits);
  }

  void show_outputs(Actor& actor) const final {
    reduce_pointers(actor.registers, pointers, actor.degree);
    actor.outputs[0] = protocol_.output(actor.registers);
    for (std::uint32_t word = 0; word < state_words; ++word) {
      const std::uint64_t offset = std::uint64_t{word} * kStateWordBits;
      actor.outputs[1 + word] = actor.registers.read(
          offset, std::min<std::uint64_t>(kStateWordBits, reported_bits_ - offset));
    }
  }

  void set_output(Actor& actor, Port /*port*/, Color value) const final {
    protocol_.set_output(actor.registers, value);
  }

 private:
  const Protocol& protocol_;
  std::uint64_t reported_bits_;
};

class RoundsProgram final : public ProtocolProgram {
 public:
  explicit RoundsProgram(const RoundProtocol& protocol)
      : ProtocolProgram(protocol), rounds_(protocol) {
    port_registers = protocol.port_registers;
    message = protocol.message;
  }

  bool round(Actor& actor) const override {
    SeededChance chance(actor);
    NodeRound node = view(actor, chance);
    const bool rests = rounds_.round(node);
    show_outputs(actor);
    return rests;
  }

  void speak(Actor& actor) const override {
    SeededChance chance(actor);
    NodeRound node = view(actor, chance);
    rounds_.speak(node);
  }

 private:
  static NodeRound view(const Actor& actor, Chance& chance) {
    return {actor.registers, actor.inputs, actor.degree, actor.port_registers,
            actor.inbox,     actor.outbox, chance,       actor.edge_inputs};
  }

  const RoundProtocol& rounds_;
};

/// A node's message is its state, so that its mailboxes are its neighbours' registers. For a
/// pointer, the message says only whether it points nowhere, at the receiver, or elsewhere.
class RulesProgram final : public ProtocolProgram {
 public:
  RulesProgram(const GuardedRules& rules, Daemon daemon)
      : ProtocolProgram(rules), rules_(rules), daemon_(daemon) {
    shares_state = true;
    broadcasts = pointers.empty();
    moves_alone = daemon.kind == Daemon::Kind::kLocallyCentral;
    const auto* extended = dynamic_cast<const ExtendedRules*>(&rules);
    any_rule_ = extended != nullptr && extended->any_rule;
    if (broadcasts) says_registers_ = message.block("", registers);
    if (!broadcasts) declare_fields_singly();
    says_inputs_ = message.block("input", rules.inputs.layout());
  }

  bool round(Actor& actor) const override {
    bool rests = true;
    if (const std::optional<Neighborhood> node = look_around(actor)) {
      const GuardedRules::Rule* first = rules_.enabled(*node);
      rests = first == nullptr;
      if (!rests && (actor.is_dictated ? actor.is_chosen : daemon_.offers_move(actor.ticks))) {
        SeededChance chance(actor);
        if (const GuardedRules::Rule* rule = pick_rule(actor, *node, first))
          rule->action({*node, actor.registers, chance});
      }
    }
    speak(actor);
    show_outputs(actor);
    return rests;
  }

  void speak(Actor& actor) const override {
    reduce_pointers(actor.registers, pointers, actor.degree);
    for (Port port = 0; port < (broadcasts ? 1 : actor.degree); ++port) {
      const Record say = actor.outbox[port];
      say.set(says_present_, true);
      say.at(says_registers_).copy(actor.registers, says_registers_.bits);
      for (const auto& [kept, said, is_pointer] : single_fields_) {
        const std::uint32_t value = actor.registers[kept];
        say.set(said, is_pointer ? sight_from(port, value) : value);
      }
      say.at(says_inputs_).copy(actor.inputs, says_inputs_.bits);
    }
  }

 private:
  struct SingleField {
    Field kept;
    Field said;
    bool is_pointer;
  };

  void declare_fields_singly() {
    for (const Layout::Place& place : registers.places()) {
      const bool is_pointer = pointer_at(pointers, place.offset) != nullptr;
      const std::vector<std::string> names =
          is_pointer ? std::vector<std::string>{"none", "here", "elsewhere"} : place.value_names;
      single_fields_.push_back(
          {{static_cast<std::uint32_t>(place.offset), place.width, place.max, nullptr},
           names.empty() ? message.number(place.name, place.max)
                         : message.choice(place.name, names),
           is_pointer});
    }
  }

  /// The node's view, with a copy of its own registers; nothing until all neighbours have spoken.
  std::optional<Neighborhood> look_around(Actor& actor) const {
    Scratch<NodeView>& views = actor.workspace.views;
    views.clear();
    actor.workspace.bytes.resize(registers.bytes() * (broadcasts ? 1 : 1 + actor.degree));
    const Records copies{actor.workspace.bytes.data(), registers.bytes()};
    for (Port port = 0; port < actor.degree; ++port) {
      const ConstRecord heard = actor.inbox[port];
      if (!heard[says_present_]) return std::nullopt;
      for (const SingleField& field : single_fields_)
        copies[1 + port].write(field.kept.offset, field.kept.width, heard[field.said]);
      views.push_back({broadcasts ? heard.at(says_registers_) : ConstRecord(copies[1 + port]),
                       heard.at(says_inputs_)});
    }
    reduce_pointers(actor.registers, pointers, actor.degree);
    if (token_) {
      actor.registers.set(token_->absent, !token_->is_held({{actor.registers, {}}, views}));
      actor.registers.set(token_->passed.field, Pointer::kNone);
    }
    copies[0].copy(actor.registers, registers.bits());
    if (actor.edge_inputs.stride_bytes > 0)
      views.push_back({{}, actor.edge_inputs[0]});  // See EdgeInputs::Edges.
    return Neighborhood{{copies[0], actor.inputs}, {views.data(), actor.degree}};
  }

  const GuardedRules::Rule* pick_rule(const Actor& actor, const Neighborhood& node,
                                      const GuardedRules::Rule* first) const {
    if (actor.decisions != nullptr && actor.decisions->rule)
      return actor.decisions->rule_for(rules_, node);
    if (!any_rule_) return first;
    const GuardedRules::Rule* picked = first;
    std::uint32_t enabled = 1;
    for (const auto& rule : rules_.all_rules().subspan(first - rules_.all_rules().data() + 1)) {
      if (rule.guard(node) && actor.coins.one_in(++enabled)) picked = &rule;
    }
    return picked;
  }

  const GuardedRules& rules_;
  Daemon daemon_;
  bool any_rule_ = false;
  std::optional<Token> token_ = token_of(rules_);
  Field says_present_ = message.flag("present");
  /// The registers are said as one block, or else, if some are pointers, field by field.
  Block says_registers_{};
  std::vector<SingleField> single_fields_;
  Block says_inputs_{};
};

}  // namespace

std::unique_ptr<Program> run_rounds(const RoundProtocol& protocol) {
  return std::make_unique<RoundsProgram>(protocol);
}

std::unique_ptr<Program> run_rules(const GuardedRules& rules, Daemon daemon) {
  return std::make_unique<RulesProgram>(rules, daemon);
}

}  // namespace reknit
