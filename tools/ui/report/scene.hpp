#pragma once

#include <optional>
#include <string>
#include <unordered_set>
#include <vector>

#include "coordinator/session/session.hpp"

namespace reknit {

/// What a page shows of one node of a protocol.
struct NodeDetail {
  NodeId node = 0;
  /// The text of each register that is no pointer.
  std::vector<std::string> values;
  /// The neighbour that each pointer points at.
  std::vector<std::optional<NodeId>> targets;
  /// The rules by which the node may move.
  std::vector<std::string> rules;
  /// What its inputs make of it, such as "root" or "id 7".
  std::string role;

  bool operator==(const NodeDetail&) const = default;
};

/// What a report knows of how a scene came about, because it has seen every round.
struct SceneHistory {
  /// The nodes whose output changed in the latest episode.
  std::unordered_set<NodeId> changed = {};
  /// Under a protocol: the steps since the last injected fault.
  std::optional<std::uint64_t> step = {};
  /// The nodes that moved in the last step, each with its rule.
  std::vector<std::pair<NodeId, std::string>> moves = {};
  /// Whether faults have just been injected.
  bool after_fault = false;
};

/// What a page draws of a network at one moment: all of it, or if that is too much, the area around
/// the latest faults. Its cost is bounded, whatever the size of the network.
class Scene {
 public:
  /// An empty scene.
  Scene() = default;
  explicit Scene(const Session& session, const SceneHistory& history = {});

  std::size_t size() const { return nodes_.size() + edges_.size(); }
  /// Null unless the scene has the details of this node of a protocol.
  const NodeDetail* detail_of(NodeId node) const;
  /// A hash of which nodes and edges it has, and of their weights.
  std::string shape() const;
  /// The same nodes, edges and weights, with nothing else known about them.
  Scene outline() const;

  /// The JSON that brings a page from `before` to this scene; page/network.js reads it. The session
  /// must be as it was when this scene was made.
  std::string patch(const Scene& before, const Session& session,
                    const SceneHistory& history = {}) const;

 private:
  /// Each list ascends. An edge is its lower end, then its higher end, in one word.
  std::vector<NodeId> nodes_;
  std::vector<std::uint64_t> edges_;
  /// For a plan, each edge with its weight.
  std::vector<std::pair<std::uint64_t, double>> weights_;
  std::vector<NodeId> manipulated_;
  std::vector<NodeId> pinned_;
  /// The nodes that a guarded rule enables.
  std::vector<NodeId> enabled_;
  std::vector<NodeDetail> details_;
  /// A node or an edge, with four times its output plus its Configuration::Status.
  std::vector<std::pair<std::uint64_t, std::uint32_t>> states_;
  bool partial_ = false;
};

/// Whether the algorithm lowers interference. Pages then show weights, and no registers.
inline bool makes_plans(const Session& session) {
  return session.observer().configuration().interference().has_value();
}

/// The name of the guarded rule that the node would apply; empty if it is not enabled.
std::string_view enabled_rule(const Session& session, NodeId node);

}  // namespace reknit
