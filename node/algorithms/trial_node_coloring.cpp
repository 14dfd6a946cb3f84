#include "node/algorithms/algorithms.hpp"

namespace reknit {
namespace {

/// Every node tries a random colour, and keeps it unless a neighbour has or tries the same.
class TrialNodeColoring final : public NodeProcedure {
 public:
  explicit TrialNodeColoring(const Parameters& parameters) : colors_(parameters.colors) {}

  bool safe_to_overlap() const override { return true; }

  void step(NodeStep& node) const override {
    const auto candidate = static_cast<Color>(1 + node.coins.below(colors_));
    node.registers.set(candidate_, candidate);
    node.say.set(says_candidate_, candidate);
  }

  Color decide(NodeStep& node, const Multiset& decided) const override {
    if (node.heard.empty()) {  // Nobody competes, so any free colour will do.
      const Color free = decided.first_missing();
      return free <= colors_ ? free : kUndecided;
    }
    const Color candidate = node.registers[candidate_];
    for (const ConstRecord& rival : node.heard) {
      if (rival[says_candidate_] == candidate) return kUndecided;
    }
    return decided.contains(candidate) ? kUndecided : candidate;
  }

 private:
  Color colors_;

  Field candidate_ = registers.number("candidate", colors_);
  Field says_candidate_ = message.number("candidate", colors_);
};

}  // namespace

std::unique_ptr<NodeProcedure> trial_node_coloring(const Parameters& parameters) {
  return make<TrialNodeColoring>(parameters);
}

}  // namespace reknit
