// A node problem: radio channels bleed into the ones beside them, so the channels of two neighbours
// must be at least 2 apart.

#include "reknit/api/plugin.hpp"

namespace {

using namespace reknit;

bool is_clear(Color channel, const Multiset& around) {
  return !around.contains(channel - 1) && !around.contains(channel) &&
         !around.contains(channel + 1);
}

class Spaced final : public Predicate {
 public:
  using Predicate::Predicate;

  bool content(Color own, const Multiset& around) const override { return is_clear(own, around); }
};

/// Every undecided node bids for a random channel, and keeps it if nobody has or wants one too
/// near.
class Bidding final : public NodeProcedure {
 public:
  explicit Bidding(const Parameters& parameters) : channels_(parameters.colors) {}

  bool safe_to_overlap() const override { return true; }

  void step(NodeStep& node) const override {
    const auto bid = static_cast<Color>(1 + node.coins.below(channels_));
    node.registers.set(my_bid_, bid);
    node.say.set(bid_, bid);
  }

  Color decide(NodeStep& node, const Multiset& decided) const override {
    if (node.heard.empty()) {  // With no rival, the lowest clear channel is safe.
      for (Color channel = 1; channel <= channels_; ++channel) {
        if (is_clear(channel, decided)) return channel;
      }
    }
    const Color mine = node.registers[my_bid_];
    for (const ConstRecord& rival : node.heard) {
      if (rival[bid_] + 1 >= mine && rival[bid_] <= mine + 1) return kUndecided;
    }
    return is_clear(mine, decided) ? mine : kUndecided;
  }

 private:
  Color channels_;

  Field my_bid_ = registers.number("bid", channels_);
  Field bid_ = message.number("bid", channels_);
};

}  // namespace

REKNIT_PLUGIN(list) {
  // Each neighbour blocks at most three channels, so 3Δ + 1 always leave one clear.
  list.push_back({.name = "spaced-channels",
                  .problem = "channels that are at least 2 apart between neighbours",
                  .palette = {.per_degree = 3, .plus = 1, .choice = Palette::Choice::kColors},
                  .predicate = make<Spaced>,
                  .node_procedure = make<Bidding>});
}
