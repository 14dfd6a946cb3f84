#include "tools/explore/evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/text/reject.hpp"
#include "node/runtime/edit.hpp"

namespace reknit::explore {
namespace {

constexpr std::size_t kMaxWays = 1 << 16;
constexpr std::size_t kMaxDraws = 64;

/// Answers a move with each sequence of choices and coins in turn, like an odometer.
class EveryChance final : public Choices {
 public:
  std::uint32_t below(std::uint32_t bound) override { return draw(bound); }

  std::uint32_t choose(std::uint32_t count) override {
    if (count <= 1) return 0;
    if (used_ > choices_) reject("a move chooses after it has tossed a coin: choose first");
    ++choices_;
    return draw(count);
  }

  std::span<const std::uint32_t> choices() const { return std::span(values_).first(choices_); }
  std::span<const std::uint32_t> coins() const { return std::span(values_).subspan(choices_); }
  double probability() const {
    double product = 1;
    for (const std::uint32_t bound : std::span(bounds_).subspan(choices_)) product /= bound;
    return product;
  }

  /// Returns false after the last sequence.
  bool next() {
    used_ = choices_ = 0;
    while (!values_.empty() && ++values_.back() == bounds_.back()) {
      values_.pop_back();
      bounds_.pop_back();
    }
    return !values_.empty();
  }

 private:
  std::uint32_t draw(std::uint32_t bound) {
    if (bound <= 1) return 0;
    if (used_ == kMaxDraws) reject("one move draws more than {} times: too many to follow", used_);
    if (used_ == values_.size()) {
      values_.push_back(0);
      bounds_.push_back(bound);
    }
    return values_[used_++];
  }

  std::vector<std::uint32_t> values_;
  std::vector<std::uint32_t> bounds_;
  std::size_t used_ = 0;
  std::size_t choices_ = 0;
};

std::pair<Index, NodeSet> result_of(const Effect& effect) {
  return {effect.change, effect.receivers};
}

/// Sums of probabilities differ in their last bits with the order of the terms.
bool are_close(double one, double other) {
  return std::abs(one - other) <= 1e-13 * one;
}

}  // namespace

bool are_alike(std::span<const Effect> one, std::span<const Effect> other) {
  return std::ranges::equal(one, other, [](const Effect& left, const Effect& right) {
    return result_of(left) == result_of(right) && left.begins_option == right.begins_option &&
           are_close(left.probability, right.probability);
  });
}

void simplify(std::vector<Effect>& effects) {
  if (effects.size() <= 1) return;
  std::vector<std::vector<Effect>> options;
  for (const Effect& effect : effects) {
    if (effect.begins_option) options.emplace_back();
    options.back().push_back(effect);
  }
  for (std::vector<Effect>& option : options) {
    std::ranges::sort(option, {}, result_of);
    for (Effect effect : std::exchange(option, {})) {
      if (!option.empty() && result_of(option.back()) == result_of(effect)) {
        option.back().probability += effect.probability;
        continue;
      }
      effect.begins_option = option.empty();
      option.push_back(effect);
    }
  }
  const auto rank = [](const Effect& effect) {
    return std::pair(result_of(effect), static_cast<float>(effect.probability));
  };
  std::ranges::sort(options, [&](const auto& one, const auto& other) {
    return std::ranges::lexicographical_compare(one, other, {}, rank, rank);
  });
  effects.clear();
  for (std::size_t i = 0; i < options.size(); ++i) {
    if (i == 0 || !are_alike(options[i], options[i - 1]))
      effects.insert(effects.end(), options[i].begin(), options[i].end());
  }
}

Evaluator::Evaluator(const Protocol& protocol, const Numbering& numbering, std::string_view inputs)
    : StoredNetwork(protocol),
      protocol_(protocol),
      rules_(dynamic_cast<const GuardedRules*>(&protocol)),
      rounds_(dynamic_cast<const RoundProtocol*>(&protocol)),
      numbering_(numbering),
      registers_(numbering.node_count() * protocol.registers.bytes()) {
  for (NodeId node = 0; node < numbering.node_count(); ++node) {
    ids_.push_back(node);
    written_.push_back(numbering.written_by(node));
    views_.push_back({ConstRecord(&registers_[node * protocol.registers.bytes()]),
                      record_of(inputs).at({0, 8 * protocol.inputs.layout().bytes()}, node)});
  }
}

void Evaluator::go_to(Index configuration) {
  if (std::exchange(at_, configuration) == configuration) return;
  const States states = numbering_.split(configuration);
  for (const NodeId node : ids_) {
    if (std::exchange(states_[node], states[node]) == states[node]) continue;
    const Record record(&registers_[node * protocol_.registers.bytes()]);
    for (const Numbering::Digit& digit : numbering_.digits(node)) {
      if (digit.part != Numbering::Part::kRegisters) break;
      record.write(digit.place.offset, digit.place.width, digit.of(configuration));
    }
  }
}

Port Evaluator::position_of(Port port) const {
  return static_cast<Port>(std::ranges::find(order_, port) - order_.begin());
}

std::size_t Evaluator::record_at(Numbering::Part part, Port position) const {
  if (part == Numbering::Part::kRegisters) return 0;
  const std::size_t of_port = rounds_->port_registers.bytes();
  return protocol_.registers.bytes() +
         (part == Numbering::Part::kInbox
              ? order_.size() * of_port + position * rounds_->message.bytes()
              : position * of_port);
}

Neighborhood Evaluator::arrange(NodeId node, PortOrder order) {
  const auto degree = static_cast<Port>(neighbors(node).size());
  order_.resize(degree);
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::copy(order, order_.begin());
  own_.assign(rounds_ ? record_at(Numbering::Part::kInbox, degree) : protocol_.registers.bytes(),
              0);
  for (const Numbering::Digit& digit : numbering_.digits(node)) {
    Index value = digit.of(at_);
    if (digit.is_pointer && value != Pointer::kNone) value = 1 + position_of(value - 1);
    Record(&own_[record_at(digit.part, position_of(digit.port))])
        .write(digit.place.offset, digit.place.width, value);
  }
  room_.clear();
  for (const Port port : order_) room_.push_back(seen_by(node, neighbors(node)[port]));
  return {{ConstRecord(own_.data()), views_[node].inputs}, room_};
}

bool Evaluator::is_content(NodeId node, PortOrder order) {
  return reknit::is_content(protocol_, arrange(node, order));
}

void Evaluator::run_round(NodeId node, Chance& chance) {
  using enum Numbering::Part;
  const std::size_t message_bytes = rounds_->message.bytes();
  outbox_.assign(order_.size() * message_bytes, 0);
  NodeRound view{Record(next_.data()),
                 views_[node].inputs,
                 static_cast<Port>(order_.size()),
                 {next_.data() + record_at(kPortRegisters, 0), rounds_->port_registers.bytes()},
                 {next_.data() + record_at(kInbox, 0), message_bytes},
                 {outbox_.data(), message_bytes},
                 chance};
  rounds_->round(view);
}

// Every mailbox is written anew in a round, so each node takes away what its own mailboxes held,
// and adds what it sends. Its effect then depends on its own neighbourhood alone.
Effect Evaluator::effect_of(NodeId node) const {
  Effect effect{.change = 0 - states_[node] * numbering_.weight(node)};
  for (const Numbering::Digit* digit : written_[node]) {
    const std::uint8_t* record = digit->node == node
                                     ? &next_[record_at(digit->part, position_of(digit->port))]
                                     : &outbox_[position_of(numbering_.port_to(node, digit->node)) *
                                                rounds_->message.bytes()];
    const Layout::Place& place = digit->place;
    Index value = std::min(ConstRecord(record).read(place.offset, place.width), place.max);
    if (digit->is_pointer && value != Pointer::kNone) value = 1 + order_[value - 1];
    effect.change += digit->weight * value;
  }
  if (const std::optional<Token>& token = numbering_.token()) {
    const std::uint32_t passed =
        read_pointer(ConstRecord(next_.data()), token->passed, static_cast<Port>(order_.size()));
    if (passed != Pointer::kNone) effect.receivers = only(neighbors(node)[order_[passed - 1]]);
  }
  return effect;
}

void Evaluator::each_way(NodeId node, PortOrder order,
                         const std::function<void(const Effect&, const Way&)>& visit) {
  const Neighborhood view = arrange(node, order);
  std::size_t ways = 0;
  const auto follow = [&](const GuardedRules::Rule* rule) {
    EveryChance chance;
    do {
      if (++ways > kMaxWays) {
        reject("the choices and coins of one move fall in more than {} ways: too many to follow",
               kMaxWays);
      }
      next_ = own_;
      rule != nullptr ? rule->action({view, Record(next_.data()), chance})
                      : run_round(node, chance);
      Effect effect = effect_of(node);
      effect.probability = chance.probability();
      effect.begins_option = std::ranges::all_of(chance.coins(), std::logical_not());
      visit(effect, {rule != nullptr ? std::string_view(rule->name) : "", chance.choices(),
                     chance.coins()});
    } while (chance.next());
  };
  if (rules_ == nullptr) return follow(nullptr);
  const auto* extended = dynamic_cast<const ExtendedRules*>(rules_);
  for (const GuardedRules::Rule& rule : rules_->all_rules()) {
    if (!rule.guard(view)) continue;
    follow(&rule);
    if (extended == nullptr || !extended->any_rule) return;
  }
}

void Evaluator::list_effects(NodeId node, PortOrder order, std::vector<Effect>& effects) {
  effects.clear();
  each_way(node, order, [&](const Effect& effect, const Way&) { effects.push_back(effect); });
  simplify(effects);
}

}  // namespace reknit::explore
