#pragma once

#include <vector>

#include "node/runtime/actor_editor.hpp"

namespace reknit {

/// Builds an engine's actors and wiring from the chunks of its shard.
class ShardLoader {
 public:
  ShardLoader(EngineState& state, ActorEditor& editor) : state_(state), editor_(editor) {}

  void reserve(std::size_t nodes, std::size_t ports);
  /// Throws SystemError if the chunk is malformed.
  void load(const ShardChunk& chunk);
  /// Joins the edges, and numbers those to other processes.
  void finish();
  bool is_finished() const { return unjoined_ == 0; }

 private:
  /// An edge to another process.
  struct CutEdge {
    std::uint64_t order;
    Slot slot;
    ProcessId process;
    NodeId far;
  };

  void join_local_edges(ActorIndex begin, ActorIndex end);

  EngineState& state_;
  ActorEditor& editor_;
  std::vector<CutEdge> cut_edges_;
  /// So many of the last actors wait for finish(). Meanwhile each of their slots keeps the
  /// neighbour's id in place of its owner, and the neighbour's port in place of its target.
  ActorIndex unjoined_ = 0;
};

}  // namespace reknit
