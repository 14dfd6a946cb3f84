#include "node/algorithms/algorithms.hpp"
#include "node/algorithms/log_degree.hpp"

namespace reknit {
namespace {

/// Active nodes propose on one edge, and passive nodes accept one proposal. The accepted edges
/// share no end, so each takes its smallest free colour. An edge with none free takes colour c.
class GreedyEdgeColoring final : public EdgeProcedure {
 public:
  explicit GreedyEdgeColoring(const Parameters& parameters)
      : last_color_(parameters.colors), log_degree_(parameters.max_degree) {}

  bool safe_to_overlap() const override { return true; }

  void step(EdgeStep& node) const override {
    if (node.index == 0) return propose(node);
    if (!node.registers[active_]) accept(node);
    for (const EdgePeer& peer : node.peers) {
      for (const Color color : node.decided.distinct()) peer.say.insert(taken_, color);
    }
  }

  void decide(EdgeStep& node) const override {
    for (EdgePeer& peer : node.peers) {
      Color free = 1;
      while (free < last_color_ &&
             (node.decided.contains(free) || peer.heard.contains(taken_, free))) {
        ++free;
      }
      const bool agreed = peer.registers[chosen_] && (!node.registers[active_] || peer.heard[yes_]);
      if (free == last_color_ || agreed) peer.output = free;
    }
  }

 private:
  void propose(EdgeStep& node) const {
    if (!node.coins.flip()) return;
    node.registers.set(active_, true);
    const EdgePeer& peer = node.peers[node.coins.below(node.peers.size())];
    choose(peer);
    peer.say.set(rank_, log_degree_(node.peers.size()));
  }

  /// Picks a proposal with probability in proportion to its sender's degree, within a factor of 2.
  void accept(EdgeStep& node) const {
    const auto weight = [&](const EdgePeer& peer) {
      return std::uint64_t{peer.heard[yes_]} << peer.heard[rank_];
    };
    std::uint64_t total = 0;
    for (const EdgePeer& peer : node.peers) total += weight(peer);
    if (total == 0) return;
    std::uint64_t ticket = node.coins.below(total);
    for (const EdgePeer& peer : node.peers) {
      if (ticket < weight(peer)) return choose(peer);
      ticket -= weight(peer);
    }
  }

  void choose(const EdgePeer& peer) const {
    peer.registers.set(chosen_, true);
    peer.say.set(yes_, true);
  }

  Color last_color_;
  LogDegree log_degree_;

  Field active_ = registers.flag("active");
  Field chosen_ = edge_registers.flag("chosen");
  Field yes_ = message.flag("yes");  // A proposal in step 0, an acceptance in step 1.
  Field rank_ = message.number("log_degree", log_degree_.max());
  ColorSet taken_ = message.color_set("taken", last_color_ - 1);
};

}  // namespace

std::unique_ptr<EdgeProcedure> greedy_edge_coloring(const Parameters& parameters) {
  return make<GreedyEdgeColoring>(parameters);
}

}  // namespace reknit
