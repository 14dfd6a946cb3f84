#include "tools/explore/stepper.hpp"

#include <algorithm>
#include <utility>

#include "base/text/reject.hpp"

namespace reknit::explore {
namespace {

constexpr std::size_t kMaxSuccessors = 1 << 26;
constexpr std::size_t kWorkBetweenReports = 1 << 18;
constexpr std::size_t kWorkOfVisit = 32;

template <typename Item>
void make_room(std::vector<Item>& items, std::size_t successors) {
  if (successors <= items.size()) return;
  if (successors > kMaxSuccessors)
    reject("one configuration has more than {} successors: take a smaller graph", kMaxSuccessors);
  items.resize(successors);
}

}  // namespace

Stepper::Stepper(const Protocol& protocol, const Numbering& numbering, std::string_view inputs,
                 const RuleTable& table, Daemon::Kind daemon, std::function<void()> on_work)
    : numbering_(numbering),
      table_(table),
      daemon_(daemon),
      on_work_(std::move(on_work)),
      evaluator_(protocol, numbering, inputs),
      asked_(numbering.node_count()),
      transitions_(1),
      outcomes_(1) {
  for (NodeId node = 0; node < numbering.node_count(); ++node) {
    if (daemon == Daemon::Kind::kCentral) excluded_[node] = ~NodeSet{0};
    if (daemon != Daemon::Kind::kLocallyCentral) continue;
    for (const NodeId neighbor : numbering.graph().neighbors(node))
      excluded_[node] |= only(neighbor);
  }
}

void Stepper::count_work(std::size_t work) {
  if ((work_ += work) < kWorkBetweenReports) return;
  work_ = 0;
  on_work_();
}

void Stepper::go_to(Index configuration) {
  count_work(kWorkOfVisit);
  states_ = numbering_.split(at_ = configuration);
  knows_enabled_ = false;
}

Evaluator& Stepper::evaluator() {
  evaluator_.go_to(at_);
  return evaluator_;
}

bool Stepper::all_content() {
  return std::ranges::all_of(evaluator_.nodes(), [this](NodeId node) {
    const auto* entry = table_.find(node, numbering_.neighborhood(node, states_));
    return entry != nullptr ? entry->is_content : evaluator().is_content(node);
  });
}

std::span<const Effect> Stepper::effects(NodeId node) {
  if (const auto* entry = table_.find(node, numbering_.neighborhood(node, states_)))
    return entry->effects();
  knows_enabled_ = false;
  evaluator().list_effects(node, {}, asked_[node]);
  count_work(kWorkOfVisit * asked_[node].size());
  return asked_[node];
}

NodeSet Stepper::enabled() {
  if (knows_enabled_) return enabled_set_;
  enabled_.clear();
  enabled_set_ = 0;
  for (NodeId node = 0; node < numbering_.node_count(); ++node) {
    const std::span<const Effect> found = effects(node);
    if (found.empty()) continue;
    enabled_.push_back({node, found});
    enabled_set_ |= only(node);
  }
  knows_enabled_ = true;
  return enabled_set_;
}

// Effects add up, so each node multiplies the list: by its effects, and by staying put if it may.
std::span<const Transition> Stepper::transitions() {
  if (enabled() == 0) return {};
  const bool all_move = daemon_ == Daemon::Kind::kSynchronous;
  std::size_t size = 1;
  transitions_[0] = {at_, 0, 0};
  for (const auto& [node, options] : enabled_) {
    const std::size_t bases = daemon_ == Daemon::Kind::kCentral ? 1 : size;
    make_room(transitions_, size + bases * options.size());
    Transition* const list = transitions_.data();
    const NodeSet excluded = excluded_[node];
    for (const Effect& effect : options) {
      for (const Transition& base : std::span(list, bases)) {
        list[size] = {base.to + effect.change, base.movers | only(node),
                      base.receivers | effect.receivers};
        size += (base.movers & excluded) == 0;
      }
    }
    if (all_move) size = std::copy(list + bases, list + size, list) - list;
  }
  count_work(size);
  const auto found = std::span(transitions_).first(size).subspan(all_move ? 0 : 1);
  if (numbering_.token()) {
    for (Transition& one : found) one.to = numbering_.with_tokens(one.to, one.receivers);
  }
  return found;
}

bool Stepper::any_choice(const ChoiceVisitor& visit) {
  if (enabled() == 0) return false;
  // Those with one effect come first, while the list of outcomes that they change is short.
  std::ranges::sort(enabled_, {},
                    [](const Mover& one) { return std::pair(one.effects.size(), one.node); });
  knows_enabled_ = false;
  outcomes_[0] = {at_, 0, 1};
  return extend(0, 0, 0, 1, visit);
}

bool Stepper::extend(std::size_t next, NodeSet movers, std::size_t first, std::size_t last,
                     const ChoiceVisitor& visit) {
  const std::size_t bases = last - first;
  if (next == enabled_.size() || (movers != 0 && daemon_ == Daemon::Kind::kCentral)) {
    if (movers == 0) return false;
    count_work(bases);
    if (!numbering_.token()) return visit(movers, {&outcomes_[first], bases});
    make_room(outcomes_, last + bases);
    for (std::size_t i = 0; i < bases; ++i) {
      Outcome& one = outcomes_[last + i] = outcomes_[first + i];
      one.to = numbering_.with_tokens(one.to, one.receivers);
    }
    return visit(movers, {&outcomes_[last], bases});
  }
  if (daemon_ != Daemon::Kind::kSynchronous && extend(next + 1, movers, first, last, visit))
    return true;
  const auto [node, options] = enabled_[next];
  if ((movers & excluded_[node]) != 0) return false;
  std::size_t end = last;
  for (std::size_t i = 0; i < options.size(); ++i) {
    const Effect effect = options[i];
    make_room(outcomes_, end + bases);
    for (const Outcome& base : std::span(&outcomes_[first], bases)) {
      outcomes_[end++] = {base.to + effect.change, base.receivers | effect.receivers,
                          base.probability * effect.probability};
    }
    if (i + 1 < options.size() && !options[i + 1].begins_option) continue;
    if (extend(next + 1, movers | only(node), last, std::exchange(end, last), visit)) return true;
  }
  return false;
}

}  // namespace reknit::explore
