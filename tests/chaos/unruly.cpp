// Algorithms that each break one guarantee, for `reknit chaos` to find.

#include <atomic>
#include <stdexcept>

#include "reknit/api/plugin.hpp"

namespace {

using namespace reknit;

enum class Flaw { kNone, kOverflows, kThrows, kIgnoresRivals };

/// A maximal independent set, in which a node joins if it alone raised its hand.
template <Flaw kFlaw>
class Volunteer final : public NodeProcedure {
 public:
  void step(NodeStep& node) const override {
    if (kFlaw == Flaw::kThrows && node.heard.size() > 2) throw std::range_error("<too crowded>");
    const bool raises = node.coins.one_in(node.heard.size() + 1);
    node.registers.set(raised_, raises);
    node.say.set(hand_, raises && kFlaw == Flaw::kOverflows ? node.heard.size() : raises);
  }

  Color decide(NodeStep& node, const Multiset& decided) const override {
    if (decided.contains(1)) return 2;
    for (const ConstRecord& rival : node.heard) {
      if (rival[hand_] && kFlaw != Flaw::kIgnoresRivals) return kUndecided;
    }
    return node.registers[raised_] ? 1 : kUndecided;
  }

 private:
  Field raised_ = registers.flag("raised");
  Field hand_ = message.flag("hand");
};

/// Now and then it objects to a sound output, so a legal network does not stay as it is.
class Moody final : public Predicate {
 public:
  using Predicate::Predicate;
  bool content(Color own, const Multiset& around) const override {
    return ++calls_ % 200 != 0 && (own == 1) != around.contains(1);
  }

 private:
  mutable std::atomic<unsigned> calls_ = 0;
};

/// Every depth but 1 rests on a neighbour one less deep, so a reset runs down a whole chain.
class Depths final : public Predicate {
 public:
  using Predicate::Predicate;
  bool content(Color own, const Multiset& around) const override {
    return own == 1 || around.contains(own - 1);
  }
  std::optional<std::uint32_t> propagation_radius() const override { return 0; }  // Untrue.
};

constexpr Color kDeepest = 40;

class GrowChains final : public NodeProcedure {
 public:
  void step(NodeStep& /*node*/) const override {}
  Color decide(NodeStep& node, const Multiset& decided) const override {
    if (!decided.empty()) return decided.distinct()[0] % kDeepest + 1;
    return node.coins.one_in(100) ? 1 : kUndecided;
  }
};

}  // namespace

REKNIT_PLUGIN(list) {
  list.push_back({"sound", "MIS", {}, make<Incremental>, make<Volunteer<Flaw::kNone>>});
  list.push_back({"wordy", "MIS", {}, make<Incremental>, make<Volunteer<Flaw::kOverflows>>});
  list.push_back({"brittle", "MIS", {}, make<Incremental>, make<Volunteer<Flaw::kThrows>>});
  list.push_back({"rude", "MIS", {}, make<Incremental>, make<Volunteer<Flaw::kIgnoresRivals>>});
  list.push_back({"moody", "MIS", {}, make<Moody>, make<Volunteer<Flaw::kNone>>});
  list.push_back({"domino", "chains", {.plus = kDeepest}, make<Depths>, make<GrowChains>});
}
