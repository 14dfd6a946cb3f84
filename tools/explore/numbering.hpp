#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "graph/graph.hpp"
#include "node/api/extended_rules.hpp"

namespace reknit::explore {

/// A configuration's number. Differences between two wrap around.
using Index = std::uint32_t;
/// One bit for each node.
using NodeSet = std::uint32_t;
inline constexpr NodeId kMaxNodes = 32;
/// A configuration, as the number of each node's state.
using States = std::array<Index, kMaxNodes>;

inline NodeSet only(NodeId node) {
  return NodeSet{1} << node;
}

/// Gives each configuration a number, in which each field of each node is a digit. A field reads as
/// its maximum when its bits say more, so those patterns are no further configurations. A pointer
/// has a value for each neighbour, and one for none.
///
/// It also numbers each node's neighbourhoods: its own state with what it sees of its neighbours.
class Numbering {
 public:
  enum class Part : std::uint8_t { kRegisters, kPortRegisters, kInbox };

  struct Digit {
    NodeId node;
    Part part;
    Port port;
    Layout::Place place;
    bool is_pointer;
    /// What one more adds to the number.
    Index weight = 0;

    std::uint64_t values() const { return place.max + 1ULL; }
    Index of(Index configuration) const { return configuration / weight % values(); }
  };

  /// How many configurations there are; it may be infinite.
  static double log10_size(const Protocol& protocol, const Graph& graph);

  /// Their number must fit an Index. Both arguments must outlive it.
  Numbering(const Protocol& protocol, const Graph& graph);

  const Graph& graph() const { return graph_; }
  NodeId node_count() const { return graph_.node_count(); }
  Index size() const { return size_; }
  std::span<const Digit> digits(NodeId node) const { return nodes_[node].digits; }
  /// The number of states that a node has, and what one more adds to the number.
  Index states(NodeId node) const { return nodes_[node].states; }
  Index weight(NodeId node) const { return nodes_[node].weight; }
  States split(Index configuration) const {
    States states{};
    for (Index* state = states.data(); const Node& node : nodes_) {
      *state++ = configuration % node.states;
      configuration /= node.states;
    }
    return states;
  }
  Port port_to(NodeId node, NodeId neighbor) const;

  const std::optional<Token>& token() const { return token_; }
  /// The configuration in which these nodes have been passed a token.
  Index with_tokens(Index configuration, NodeSet receivers) const;
  /// Null if there is no token.
  const Digit* token_digit(NodeId node) const;
  /// The digits that the node's move can change, but for a token that it passes.
  std::vector<const Digit*> written_by(NodeId node) const;

  Index neighborhoods(NodeId node) const { return nodes_[node].neighborhoods; }
  Index neighborhood(NodeId node, const States& states) const {
    Index number = states[node];
    for (const NeighborView& view : nodes_[node].views)
      number += view.weight * view.class_of[states[view.neighbor]];
    return number;
  }
  /// One configuration in which the node has that neighbourhood.
  Index example(NodeId node, Index neighborhood) const;

 private:
  /// A neighbour's states, in classes that look alike from here.
  struct NeighborView {
    NodeId neighbor;
    Index weight;
    std::vector<Index> class_of = {};
    std::vector<Index> examples = {};
  };
  struct Node {
    std::vector<Digit> digits;
    Index states = 1;
    Index weight = 1;
    std::vector<NeighborView> views;
    Index neighborhoods = 1;
  };

  NeighborView view_of(NodeId viewer, NodeId neighbor, Index weight) const;

  const Graph& graph_;
  std::optional<Token> token_;
  std::vector<Node> nodes_;
  Index size_ = 1;
};

}  // namespace reknit::explore
