#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "node/runtime/pointers.hpp"
#include "tools/explore/numbering.hpp"

namespace reknit::explore {

/// One way that a node's move can end. A list of them falls into *options*, among which the daemon
/// chooses. Within an option the coins decide.
struct Effect {
  /// What it adds to the configuration's number.
  Index change = 0;
  /// The neighbour that it passes a token to, if any.
  NodeSet receivers = 0;
  double probability = 1;
  bool begins_option = true;
};

/// Merges the equal effects of each option, drops repeated options, and sorts both. So two lists
/// that mean the same become alike.
void simplify(std::vector<Effect>& effects);
/// For simplified lists.
bool are_alike(std::span<const Effect> one, std::span<const Effect> other);

/// Holds one configuration as the records that a protocol reads, and asks the protocol about it.
class Evaluator final : public StoredNetwork {
 public:
  /// How a move came to its effect. It is what a scenario dictates.
  struct Way {
    std::string_view rule;
    std::span<const std::uint32_t> choices;
    std::span<const std::uint32_t> coins;
  };
  /// The ports of a node, in the order in which it is shown its neighbours. Empty is the graph's.
  using PortOrder = std::span<const Port>;

  /// All must outlive it. `inputs` are those of all nodes, side by side.
  Evaluator(const Protocol& protocol, const Numbering& numbering, std::string_view inputs);

  void go_to(Index configuration);

  bool is_content(NodeId node, PortOrder order = {});
  /// Runs the node's move in every way. There is none if it is not enabled. Throws InputError if
  /// they are too many.
  void each_way(NodeId node, PortOrder order,
                const std::function<void(const Effect&, const Way&)>& visit);
  /// Makes `effects` those of all ways, simplified.
  void list_effects(NodeId node, PortOrder order, std::vector<Effect>& effects);

  std::span<const NodeId> nodes() const override { return ids_; }
  std::span<const NodeId> neighbors(NodeId node) const override {
    return numbering_.graph().neighbors(node);
  }

 private:
  NodeView stored(NodeId node) const override { return views_[node]; }
  NodeId node_limit() const override { return numbering_.node_count(); }

  /// Fills `order_` and `own_`, and gives the node's view with its ports in that order.
  Neighborhood arrange(NodeId node, PortOrder order);
  /// Where a digit's record begins in `own_` and `next_`, in bytes.
  std::size_t record_at(Numbering::Part part, Port position) const;
  Port position_of(Port port) const;
  void run_round(NodeId node, Chance& chance);
  /// What `next_` and `outbox_` do to the configuration.
  Effect effect_of(NodeId node) const;

  const Protocol& protocol_;
  const GuardedRules* rules_;
  const RoundProtocol* rounds_;
  const Numbering& numbering_;
  std::vector<NodeId> ids_;
  std::vector<std::vector<const Numbering::Digit*>> written_;

  Index at_ = 0;
  States states_{};
  std::vector<std::uint8_t> registers_;
  std::vector<NodeView> views_;

  /// Of the node that was last arranged: its registers, port registers and mailboxes.
  std::vector<Port> order_;
  std::vector<std::uint8_t> own_;
  std::vector<std::uint8_t> next_;
  std::vector<std::uint8_t> outbox_;
  std::vector<NodeView> room_;
};

}  // namespace reknit::explore
