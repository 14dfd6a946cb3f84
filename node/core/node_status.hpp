#pragma once

#include "node/core/link_table.hpp"
#include "node/runtime/clashes.hpp"

namespace reknit {

/// Users know `kPending` as "undecided". `kOff` is a decision too: no value is free or allowed.
enum class OutputState : std::uint8_t { kPending, kDecided, kOff };

/// "undecided", "decided" or "off".
const char* to_string(OutputState state);
/// What `output` means at a node with these packed inputs.
OutputState state_of(const Instance& instance, std::string_view inputs, Color output);

/// What one node knows of itself and its neighbours.
struct NodeStatus {
  /// Undecided on an edge problem.
  Color output = kUndecided;
  /// On an edge problem, the outputs of the edges that have a link, by neighbour.
  std::map<std::string, Color> edges;
  /// The palette's value for `output`.
  std::optional<std::uint32_t> value;
  OutputState state = OutputState::kPending;
  /// The decision has stood for the settling time, was checked against the present inputs, and is
  /// not under review by a search.
  bool settled = false;
  /// It has decided, every neighbour's link is up, and no neighbour clashes.
  bool vouched = false;
  /// Sorted by name.
  std::vector<NeighborStatus> neighbors;
  /// The neighbours whose outputs do not go with this node's.
  std::vector<std::string> clashes;

  bool has_outputs_of(const NodeStatus& other) const {
    return state == other.state && output == other.output && edges == other.edges;
  }
};

/// Works out the NodeStatus of an engine with the one node 0. It only reads the engine and the
/// links, and is told the time. docs/agent.md defines the terms.
class StatusTracker {
 public:
  /// `links` must outlive it. The settling time is that of its Timing.
  explicit StatusTracker(const LinkTable& links) : links_(links) {}

  /// Call it after each step of the rounds, and at due(). Until a round `has_run`, the node counts
  /// as undecided, since an output from before a restart has not been checked. Returns whether
  /// anything but a round trip has changed.
  /// `unlinked` are further neighbours, which the link table does not hold.
  bool update(bool has_run, Instant now, const std::vector<NeighborStatus>& unlinked = {});
  Instant due() const { return due_; }
  const NodeStatus& status() const { return status_; }

  /// Nothing is settled before `time`. For a host that knows that it may not have heard from all
  /// neighbours yet.
  void hold_until(Instant time) { held_until_ = std::max(held_until_, time); }

 private:
  void read_outputs(NodeStatus& status);
  bool is_searching() const;
  bool clashes_with(const NeighborStatus& neighbor, const NodeStatus& status);

  const LinkTable& links_;
  const Instance& instance_ = links_.instance();
  Engine& engine_ = links_.engine();
  Clashes clashes_{instance_.goal()};

  NodeStatus status_;
  /// When the outputs last changed.
  Instant changed_at_;
  Instant held_until_ = Instant::min();
  Instant due_ = Instant::max();
  /// The inputs that the last round ran with.
  std::string checked_inputs_;
};

}  // namespace reknit
