#pragma once

#include "coordinator/barrier/round_barrier.hpp"
#include "coordinator/barrier/tcp_cluster.hpp"

namespace reknit {

/// Welcomes processes, and sends each its shard of the graph and then the edits to it. Only a
/// process that prints its outputs is told the names of its nodes.
class ShardSender {
 public:
  ShardSender(const TcpCluster::Options& options, Membership& members, LivenessMonitor& monitor,
              LinkSupervisor& links, RoundBarrier& barrier)
      : options_(options), members_(members), monitor_(monitor), links_(links), barrier_(barrier) {}

  /// Returns when all have their shards and their links, or have failed.
  void load(const Topology& topology, const Start& start);
  /// For a process that comes later. Its nodes follow as edits.
  void load_empty(ProcessId process, Round round);

  /// Sends the edits of a crossing, and orders the links that they need.
  void send_edits(const Orders& orders);

  /// Returns whether the process was loading.
  bool on_loaded(ProcessId process) { return loading_.erase(process) > 0; }

 private:
  void welcome(ProcessId process, Round round, std::pair<std::uint64_t, std::uint64_t> size,
               bool continued);
  void send_chunk(ProcessId process, const ShardChunk& chunk);
  void send_names(ProcessId process, std::span<const NodeId> nodes);
  void finish(ProcessId process, bool random_start);

  const TcpCluster::Options& options_;
  Membership& members_;
  LivenessMonitor& monitor_;
  LinkSupervisor& links_;
  RoundBarrier& barrier_;
  const Topology* topology_ = nullptr;
  decltype(Start::absent_neighbors) absent_neighbors_;
  std::set<ProcessId> loading_;
  bool has_loaded_ = false;
};

}  // namespace reknit
