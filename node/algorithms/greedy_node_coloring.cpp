#include "node/algorithms/algorithms.hpp"
#include "node/algorithms/log_degree.hpp"

namespace reknit {
namespace {

/// Nodes mark themselves at random. A marked node of higher degree than all its marked neighbours
/// takes the smallest free colour; a node with enough coloured neighbours takes colour c.
class GreedyNodeColoring final : public NodeProcedure {
 public:
  explicit GreedyNodeColoring(const Parameters& parameters)
      : last_color_(parameters.colors), log_degree_(parameters.max_degree) {}

  bool safe_to_overlap() const override { return true; }

  void step(NodeStep& node) const override {
    // With odds of 1 in d, as in the paper, the ends of a lone edge would tie for ever.
    if (!node.coins.one_in(node.heard.size() + 1)) return;
    const std::uint32_t rank = log_degree_(node.heard.size());
    node.registers.set(marked_, true);
    node.registers.set(rank_, rank);
    node.say.set(says_marked_, true);
    node.say.set(says_rank_, rank);
  }

  Color decide(NodeStep& node, const Multiset& decided) const override {
    if (decided.count_below(last_color_) >= last_color_ - 1) return last_color_;
    if (!node.registers[marked_]) return kUndecided;
    for (const ConstRecord& rival : node.heard) {
      if (rival[says_marked_] && rival[says_rank_] >= node.registers[rank_]) return kUndecided;
    }
    return decided.first_missing();
  }

 private:
  Color last_color_;
  LogDegree log_degree_;

  Field marked_ = registers.flag("marked");
  Field rank_ = registers.number("log_degree", log_degree_.max());
  Field says_marked_ = message.flag("marked");
  Field says_rank_ = message.number("log_degree", log_degree_.max());
};

}  // namespace

std::unique_ptr<NodeProcedure> greedy_node_coloring(const Parameters& parameters) {
  return make<GreedyNodeColoring>(parameters);
}

}  // namespace reknit
