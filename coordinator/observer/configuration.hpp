#pragma once

#include <map>
#include <memory>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "coordinator/observer/hub_tallies.hpp"
#include "coordinator/observer/protocol_watch.hpp"
#include "node/runtime/actor_table.hpp"

namespace reknit {

/// All outputs, and which nodes or edges are undecided or uncontent. Changes only mark their
/// neighbourhood, and refresh() looks at nothing else, so its cost does not depend on the size of
/// the network. An edge whose ends disagree is undecided.
class Configuration {
 public:
  /// Open means undecided.
  enum class Status : std::uint8_t { kOpen = 0, kContent = 1, kUncontent = 2 };

  /// The data is kept in the topology's tags. Everything starts undecided.
  Configuration(Topology& topology, const Instance& instance, std::uint64_t seed);

  // As of the last refresh().
  std::uint64_t undecided() const { return objects() - counts_[1] - counts_[2]; }
  std::uint64_t uncontent() const { return counts_[2]; }
  /// The nodes that are content to be off.
  std::uint64_t off() const { return off_.size(); }
  /// Everything is decided and content, and a protocol calls the whole legitimate.
  bool is_right() { return undecided() + uncontent() == 0 && (!watch_ || watch_->is_legitimate()); }
  /// The cost of the outputs, in the unit of the weights; nothing unless the algorithm lowers one.
  std::optional<double> interference() const {
    return watch_ ? watch_->interference() : std::nullopt;
  }
  /// Pinned nodes that have the pin of a neighbour, each with one such. No round can mend that.
  const std::map<NodeId, NodeId>& pinned_conflicts() const { return pinned_conflicts_; }
  Status status(NodeId node, Port port = 0) const {
    return static_cast<Status>(topology_.tag(node, port) >> kStatusShift);
  }

  /// As in Topology.
  Color held(NodeId node, Port port = 0) const { return topology_.held(node, port); }
  Color output(NodeId node, Port port = 0) const { return topology_.output(node, port); }
  /// The outputs that go with Topology::snapshot().
  Outputs snapshot() const;

  /// On an edge problem, has the processor fetch what set() will need for these.
  void expect(std::span<const OutputChange> changes);
  void set(NodeId node, Port port, Color value);
  /// The node is to be judged again.
  void touch(NodeId node) {
    if (node >= is_dirty_.size()) is_dirty_.resize(with_headroom(node + 1));
    if (is_dirty_[node] != 0) return;
    is_dirty_[node] = 1;
    dirty_.push_back(NodeId{node});
  }
  /// The node's edges or registers have changed, or are about to.
  void touch_around(NodeId node);
  /// The node's inputs have changed, and with them perhaps its neighbours' conflicts of pins.
  void touch_inputs(NodeId node);
  /// Takes an object out of the counts, before it is removed or rewired.
  void retire(NodeId node, Port port = 0);
  /// The edge behind the port is about to be removed.
  void remove_edge(NodeId node, Port port);
  /// The node's ports are about to be numbered anew.
  void forget_ports(NodeId node) { hubs_.forget(node); }

  void refresh();
  /// Whether a large part of the network waits for refresh(), and some output is undecided all the
  /// same. Such a network is illegal whatever the rest holds, and will change again.
  bool is_far_from_legal();
  /// Judges everything by another rule from the next refresh() on.
  void judge_by(const Instance& instance);
  const Instance& instance() const { return *instance_; }
  const Predicate& goal() const { return *goal_; }
  /// Null unless it is a protocol.
  ProtocolWatch* watch() { return watch_.get(); }
  const ProtocolWatch* watch() const { return watch_.get(); }
  /// A state word of a protocol's node. Returns whether that is news.
  bool set_word(NodeId node, std::uint32_t word, std::uint32_t value);

  /// Calls `visit` for the nodes that count as this one's neighbours; at distance 2, for some
  /// again.
  template <typename Visit>
  void each_near(NodeId node, const Visit& visit) const {
    for (const NodeId neighbor : topology_.neighbors(node)) {
      visit(neighbor);
      if (!two_hops_) continue;
      for (const NodeId further : topology_.neighbors(neighbor)) {
        if (further != node) visit(further);
      }
    }
  }

 private:
  static constexpr std::uint32_t kOutputMask = Topology::kOutputMask;
  /// Both ends of the edge held the same at the last refresh().
  static constexpr std::uint32_t kAgreed = kOutputMask + 1;
  static constexpr unsigned kStatusShift = 30;

  bool on_nodes() const { return topology_.labels() == Labels::kNodes; }
  std::uint64_t objects() const {
    return on_nodes() ? topology_.node_count() : topology_.edge_count();
  }
  void set_status(NodeId node, Port port, Status status);
  void count(Status previous, Status next);
  void use(const Instance& instance);
  void touch_near(NodeId node);
  /// The outputs of the node's neighbours, which `each(add)` lists. Valid until the next call.
  Tally& tally_around(NodeId node, const auto& each);
  /// Calls `add(color, times)` for the outputs of the nodes that each_near() visits.
  void each_output_near(NodeId node, const auto& add);
  void refresh_node(NodeId node);
  void refresh_pin(NodeId node, const Field& pin);
  void refresh_plain_nodes();
  void refresh_edges();
  std::span<std::uint32_t> tags_of(NodeId node);
  Color agreed_output(std::uint32_t tag) const;
  void refresh_edge(NodeId loaded, Port port);
  void load_edges_of(NodeId node);

  Topology& topology_;
  std::uint64_t seed_;
  const Instance* instance_ = nullptr;
  const Predicate* goal_ = nullptr;
  const InputPredicate* goal_with_inputs_ = nullptr;
  const Field* pin_ = nullptr;
  bool two_hops_ = false;
  bool is_proper_ = false;
  std::unique_ptr<ProtocolWatch> watch_;
  std::map<NodeId, NodeId> pinned_conflicts_;
  std::unordered_set<NodeId> off_;
  std::uint64_t counts_[3] = {};  // By status; the undecided are not counted.
  std::vector<NodeId> dirty_;
  std::vector<std::uint8_t> is_dirty_;
  /// Where is_far_from_legal() goes on looking for an undecided output.
  NodeId witness_ = 0;
  std::vector<std::pair<NodeId, Port>> deferred_;
  /// At distance 2, one refresh() goes through the neighbours of a hub once, and not once for each
  /// of them: the hubs whose neighbours it has touched, and how often each output occurs at a hub.
  std::unordered_set<NodeId> touched_hubs_;
  std::unordered_map<NodeId, std::map<Color, std::uint32_t>> outputs_at_hubs_;
  HubTallies hubs_{topology_};
  Tally hub_tally_;
  /// The edges of the node that was loaded last, by weight if they pack.
  std::optional<std::uint64_t> loaded_sum_;
  Multiset around_{0};
  Tallies tallies_{0};
};

}  // namespace reknit
