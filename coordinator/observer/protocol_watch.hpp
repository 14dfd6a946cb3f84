#pragma once

#include "coordinator/observer/sum_tree.hpp"
#include "coordinator/topology/topology.hpp"
#include "node/api/local_search.hpp"
#include "node/catalog/instance.hpp"
#include "node/runtime/pointers.hpp"

namespace reknit {

/// What guarded rules have done, counted as the literature does.
struct Effort {
  /// The times that some nodes moved at once.
  std::uint64_t steps = 0;
  std::uint64_t moves = 0;
  /// A round ends when each node that was enabled at its start has moved, or been disabled. A
  /// round that has only begun counts too.
  std::uint64_t rounds = 0;
};

/// The registers of a protocol's nodes, on a topology that has their edges and inputs.
class ProtocolState : public StoredNetwork {
 public:
  ProtocolState(const Topology& topology, const Protocol& protocol)
      : StoredNetwork(protocol), topology_(topology), blank_(protocol.registers.bytes(), 0) {}

  std::span<const NodeId> nodes() const override;
  std::span<const NodeId> neighbors(NodeId node) const override {
    return topology_.neighbors(node);
  }
  std::optional<ConstRecord> edge_inputs(NodeId node) const override {
    if (topology_.edge_input_bytes() == 0) return std::nullopt;
    return record_of(topology_.edge_inputs(node, 0));
  }

  std::string_view registers(NodeId node) const;
  /// Empty `bytes` stand for clean registers.
  void set_registers(NodeId node, std::string_view bytes);

 protected:
  NodeView stored(NodeId node) const override {
    return {record_of(registers(node)), record_of(topology_.inputs(node))};
  }
  NodeId node_limit() const override { return topology_.id_limit(); }

  const Topology& topology_;
  std::string registers_;
  std::string blank_;
  mutable std::vector<NodeId> present_;
};

/// The registers as the nodes report them, and what follows: who is content, who is enabled, and so
/// who moves in a round.
class ProtocolWatch final : public ProtocolState {
 public:
  ProtocolWatch(const Topology& topology, const Instance& instance, std::uint64_t seed);

  /// A pointer register, and the neighbour that it points at.
  struct Arrow {
    std::string name;
    std::optional<NodeId> target;
  };
  /// One for each pointer that the protocol declares.
  std::vector<Arrow> arrows(NodeId node) const;

  /// `word` counts from 0. Returns whether that is news.
  bool set_word(NodeId node, std::uint32_t word, std::uint32_t value);

  /// Looks at a node again, present or not, and says whether it is content.
  bool judge(NodeId node);
  /// Protocol::legitimate(), as of the last judge().
  bool is_legitimate();
  /// Null unless the protocol is one.
  const LocalSearch* search() const { return search_; }
  /// For a LocalSearch: the cost of the outputs that nodes show, as of the last judge().
  std::optional<double> interference() const {
    return search_ != nullptr ? std::optional(shares_.total()) : std::nullopt;
  }

  /// A fault has come: the counts since the last one start again.
  void restart();
  /// Only the chosen nodes may move in `round`.
  void dictate(Round round, Dictation chosen);
  bool was_dictated(Round round) const { return round == dictated_; }
  /// Call it before the round's changes are taken in.
  void count(Round round);
  /// The nodes that moved in the last round that was counted.
  std::span<const NodeId> movers() const { return movers_; }

  Effort total;
  Effort since_fault;
  /// Since the last fault, the rounds in which the daemon passed over all enabled nodes.
  Round idle_rounds = 0;

 private:
  static constexpr std::uint32_t kNotEnabled = UINT32_MAX;

  /// Whether an enabled node moves in this round.
  bool moves(NodeId node, Round round);
  void set_enabled(NodeId node, bool enabled);

  const Protocol& protocol_;
  const GuardedRules* rules_;
  const LocalSearch* search_;
  Daemon daemon_;
  std::uint64_t seed_;

  std::optional<bool> legitimate_;
  std::vector<NodeView> room_;
  SumTree shares_;

  std::vector<NodeId> movers_;
  std::vector<NodeId> enabled_;
  /// By node: where it stands in `enabled_`, and the last of the counted rounds that it is due in.
  std::vector<std::uint32_t> places_;
  std::vector<std::uint64_t> due_in_;
  std::size_t due_ = 0;
  Round dictated_ = UINT64_MAX;
  Dictation chosen_;
};

}  // namespace reknit
