#include <algorithm>
#include <bit>
#include <span>
#include <string>

#include "base/invariant.hpp"
#include "tools/explore/searches.hpp"

namespace reknit::explore {
namespace {

/// Picks an effect for each mover in turn, so that they add up to `to`. The options with one effect
/// come first, since those need no luck.
bool pick_effects(const Numbering& numbering, std::span<const std::vector<Effect>> movers,
                  Transition sum, Index to, std::vector<Effect>& picked) {
  if (movers.empty()) return numbering.with_tokens(sum.to, sum.receivers) == to;
  for (const Effect& effect : movers.front()) {
    picked.push_back(effect);
    const Transition next{sum.to + effect.change, 0, sum.receivers | effect.receivers};
    if (pick_effects(numbering, movers.subspan(1), next, to, picked)) return true;
    picked.pop_back();
  }
  return false;
}

void explain_step(Space& space, Index from, NodeSet movers, Index to, Witness::Frame& frame) {
  Stepper& stepper = space.at(from);
  std::vector<NodeId> nodes;
  std::vector<std::vector<Effect>> effects;
  for (; movers != 0; movers &= movers - 1) {
    const std::span<const Effect> all =
        stepper.effects(nodes.emplace_back(std::countr_zero(movers)));
    std::ranges::stable_sort(effects.emplace_back(all.begin(), all.end()), std::greater(),
                             &Effect::probability);
  }
  std::vector<Effect> picked;
  const bool adds_up = pick_effects(space.numbering(), effects, {from, 0, 0}, to, picked);
  REKNIT_ASSERT(adds_up);

  for (std::size_t i = 0; i < nodes.size(); ++i) {
    std::optional<Step::Dictated> how;
    stepper.evaluator().each_way(
        nodes[i], {}, [&](const Effect& effect, const Evaluator::Way& way) {
          if (effect.change != picked[i].change || effect.receivers != picked[i].receivers ||
              (how && how->coins.size() <= way.coins.size()))
            return;
          how = {std::string(way.rule),
                 {way.choices.begin(), way.choices.end()},
                 {way.coins.begin(), way.coins.end()}};
        });
    frame.by_chance |= picked[i].probability < 1 - 1e-9;
    if (space.in_rounds() && how->coins.empty()) continue;
    const std::string name = space.numbering().graph().names.name(nodes[i]);
    frame.move.dictated[frame.move.nodes.emplace_back(name)] = *how;
  }
}

std::string text_of(const Graph& graph, const Numbering::Digit& digit, Index value) {
  const std::vector<std::string>& names = digit.place.value_names;
  if (!digit.is_pointer) return names.empty() ? std::to_string(value) : names[value];
  if (value != Pointer::kNone) return graph.names.name(graph.neighbors(digit.node)[value - 1]);
  return graph.names.find("none") ? "" : "none";
}

}  // namespace

Witness describe(const Execution& execution, Space& space) {
  using enum Numbering::Part;
  const Graph& graph = space.numbering().graph();
  const std::vector<Index>& all = execution.configurations;
  Witness witness{execution.kind};
  witness.frames.resize(std::min(all.size(), Witness::kMaxFrames));
  const auto set_register = [&](const Witness::Variable& variable, const std::string& value) {
    Step& step = witness.start.emplace_back(Step{Step::Kind::kSetRegister, {variable.node}});
    if (variable.neighbor) step.nodes.push_back(*variable.neighbor);
    step.settings = {{variable.field, value}};
  };
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    for (const NodeId other : graph.neighbors(node)) {
      if (other > node) witness.edges.push_back({graph.names.name(node), graph.names.name(other)});
    }
    for (const Numbering::Digit& digit : space.numbering().digits(node)) {
      Witness::Variable& variable = witness.variables.emplace_back();
      variable.node = graph.names.name(node);
      if (digit.part != kRegisters)
        variable.neighbor = graph.names.name(graph.neighbors(node)[digit.port]);
      variable.field = (digit.part == kInbox ? "inbox." : "") + digit.place.name;
      for (std::size_t i = 0; i < witness.frames.size(); ++i)
        witness.frames[i].values.push_back(text_of(graph, digit, digit.of(all[i])));
      set_register(variable, witness.frames[0].values.back());
    }
  }
  // No token is on its way in any frame.
  const std::optional<Token>& token = space.numbering().token();
  for (const Layout::Place& place : space.protocol().registers.places()) {
    if (!token || place.offset != token->passed.field.offset) continue;
    for (NodeId node = 0; node < graph.node_count(); ++node)
      set_register({graph.names.name(node), {}, place.name}, "");
  }
  for (std::size_t i = 0; i + 1 < witness.frames.size(); ++i)
    explain_step(space, all[i], execution.movers[i], all[i + 1], witness.frames[i]);
  return witness;
}

}  // namespace reknit::explore
