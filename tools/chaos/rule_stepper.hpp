#pragma once

#include <algorithm>
#include <iterator>

#include "coordinator/session/session.hpp"
#include "graph/random_stream.hpp"
#include "tools/chaos/register_writes.hpp"

namespace reknit::chaos {

/// What one node does in a step.
struct NodeMove {
  NodeId node = 0;
  /// The node's registers after the step.
  std::string registers;
  /// The rule that it takes, if it may take several.
  const GuardedRules::Rule* rule = nullptr;
  /// The answers to its action's calls of Move::choose().
  std::vector<std::uint32_t> choices = {};

  bool had_choice() const { return rule != nullptr || !choices.empty(); }
};

/// A copy of a session's registers, on which a search can take steps and go back. The protocol's
/// own guards, actions and predicates do the work.
class RuleStepper final : public ProtocolState {
 public:
  /// The session must run guarded rules, outlive the stepper, and not change meanwhile.
  explicit RuleStepper(const Session& session)
      : ProtocolState(*session.observer().configuration().watch()),
        program_(session.instance().program()),
        rules_(*session.instance().rules()) {
    registers_.resize(topology_.id_limit() * blank_.size());
    deliver_tokens();
    start_ = registers_;
  }

  /// The registers of all nodes, side by side.
  const std::string& configuration() const { return registers_; }
  void go_to(const std::string& configuration) { registers_ = configuration; }

  bool is_legitimate() {
    const auto content = [this](NodeId node) { return is_content(rules_, view_of(node)); };
    return nodes().empty() || (std::ranges::all_of(nodes(), content) && rules_.legitimate(*this));
  }
  bool is_enabled(NodeId node) { return rules_.enabled(view_of(node)) != nullptr; }
  /// In ascending order.
  std::vector<NodeId> enabled_nodes() {
    std::vector<NodeId> enabled;
    std::ranges::copy_if(nodes(), std::back_inserter(enabled),
                         [this](NodeId node) { return is_enabled(node); });
    return enabled;
  }

  /// Gives a few registers, or all, other values. Returns false if the protocol promises nothing
  /// from the configuration that results.
  bool vary(RandomStream& random) {
    const std::span<const NodeId> all = nodes();
    // writes() cannot take back a token that is on its way in the session.
    if (all.empty() || token_) return false;
    const auto redraw = [&](NodeId node, const Layout::Place& place) {
      const bool is_pointer = pointer_at(pointers(), place.offset) != nullptr;
      const std::uint64_t most = is_pointer ? neighbors(node).size() : place.max;
      record_at(node).write(place.offset, place.width,
                            static_cast<std::uint32_t>(random.between(0, most)));
    };
    if (random.one_in(2)) {
      for (const NodeId node : all) {
        for (const Layout::Place& place : places_) redraw(node, place);
      }
    } else {
      do {
        const NodeId node = random.pick(all);
        redraw(node, random.pick(places_));
      } while (!random.one_in(3));
    }
    const auto* extended = dynamic_cast<const ExtendedRules*>(&rules_);
    return extended == nullptr || extended->is_start(*this);
  }

  /// The `set-register` steps that lead from the session's configuration to this one.
  std::vector<Step> writes() const {
    std::vector<Step> steps;
    for (const NodeId node : nodes()) {
      const ConstRecord before = record_of(std::string_view(start_).substr(node * blank_.size()));
      for (const Layout::Place& place : places_) {
        const std::uint32_t value = stored(node).registers.read(place.offset, place.width);
        if (value != before.read(place.offset, place.width))
          steps.push_back(write_step(topology_, program_, node, {}, place, value));
      }
    }
    return steps;
  }

  /// A move for each of these enabled nodes, with its rule and its choices drawn. A move that draws
  /// coins is left out.
  std::vector<NodeMove> draw_moves(std::span<const NodeId> movers, RandomStream& random) {
    std::vector<NodeMove> moves;
    for (const NodeId node : movers) {
      NodeMove move{node, std::string(registers(node))};
      const Neighborhood view = view_of(node);
      const GuardedRules::Rule* rule = nullptr;
      std::uint64_t rules = 0;
      for (const GuardedRules::Rule& one : rules_.all_rules()) {
        if (may_fire(rules_, one, view) && random.one_in(++rules)) rule = &one;
      }
      if (rule == nullptr) continue;
      if (rules > 1) move.rule = rule;
      DrawnChoices chance(random, move.choices);
      rule->action({view, writable(move.registers), chance});
      if (!chance.drew_coins) moves.push_back(std::move(move));
    }
    return moves;
  }

  /// Takes the step. Given the nodes that were enabled before it, returns how many are after it.
  std::size_t apply(std::span<const NodeMove> moves, std::span<const NodeId> enabled) {
    near_movers_.clear();
    for (const NodeMove& move : moves) {
      set_registers(move.node, move.registers);
      near_movers_.push_back(move.node);
      std::ranges::copy(neighbors(move.node), std::back_inserter(near_movers_));
    }
    deliver_tokens();
    std::ranges::sort(near_movers_);
    near_movers_.erase(std::unique(near_movers_.begin(), near_movers_.end()), near_movers_.end());
    std::size_t count = enabled.size();
    for (const NodeId node : near_movers_) {
      count += is_enabled(node) ? 1 : 0;
      count -= std::ranges::binary_search(enabled, node) ? 1 : 0;
    }
    return count;
  }

  /// The `move` step that has the engine do the same.
  Step to_step(std::span<const NodeMove> moves) const {
    Step step{Step::Kind::kMove};
    for (const NodeMove& move : moves) {
      const std::string& name = step.nodes.emplace_back(topology_.name(move.node));
      if (move.had_choice())
        step.dictated[name] = {move.rule != nullptr ? move.rule->name : "", move.choices};
    }
    return step;
  }

 private:
  /// Draws the choices of one action and notes them, and notes whether the action draws coins.
  struct DrawnChoices final : Choices {
    DrawnChoices(RandomStream& from, std::vector<std::uint32_t>& into)
        : random(from), choices(into) {}

    std::uint32_t below(std::uint32_t bound) override {
      drew_coins |= bound > 1;
      return static_cast<std::uint32_t>(random.below(bound));
    }
    std::uint32_t choose(std::uint32_t count) override {
      return count <= 1 ? 0 : choices.emplace_back(static_cast<std::uint32_t>(random.below(count)));
    }

    RandomStream& random;
    std::vector<std::uint32_t>& choices;
    bool drew_coins = false;
  };

  /// As around(), which would pay for a dynamic_cast at each of millions of calls.
  Neighborhood view_of(NodeId node) {
    room_.clear();
    for (const NodeId other : neighbors(node)) room_.push_back(seen_by(node, other));
    if (const auto edges = edge_inputs(node)) room_.push_back({{}, *edges});
    return {at(node), std::span(room_).first(topology_.degree(node))};
  }
  Record record_at(NodeId node) { return writable(registers_).at({0, 8 * blank_.size()}, node); }

  /// Hands each token that was passed to its receiver, as the engine's next round would.
  void deliver_tokens() {
    if (!token_) return;
    for (const NodeId node : nodes())
      record_at(node).set(token_->absent, token_->is_held(view_of(node)) ? 0 : 1);
    for (const NodeId node : nodes()) record_at(node).set(token_->passed.field, Pointer::kNone);
  }

  const Program& program_;
  const GuardedRules& rules_;
  std::optional<Token> token_ = token_of(rules_);
  std::vector<Layout::Place> places_ = rules_.registers.places();
  /// The session's configuration.
  std::string start_;
  std::vector<NodeView> room_;
  std::vector<NodeId> near_movers_;
};

}  // namespace reknit::chaos
