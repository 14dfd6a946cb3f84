#pragma once

#include <memory>

#include "coordinator/barrier/cluster.hpp"
#include "node/runtime/patrol.hpp"

namespace reknit {

/// Runs the actors inside this process, on one engine for each shard, with batches handed from
/// engine to engine. It can act out the real failures of a recording.
///
/// The patrols run at fixed points and take no notice of time, so that a run with silent faults
/// repeats exactly too. A lap costs as much as a dense round, so they run only at roll calls until
/// the first census is ordered. Real processes patrol all the time.
class EmbeddedCluster : public Cluster {
 public:
  /// `program` must outlive it.
  EmbeddedCluster(const Program& program, const EngineOptions& options)
      : program_(program), options_(options) {}

  void load(const Topology& topology, const Start& start) override;
  void cross(const Orders& orders, Reports& reports) override;
  bool busy() const override;
  std::optional<Inspection> inspect(NodeId node, Round round) override;

  void poll(Round round, ClusterEvents& events) override;
  bool has_news() const override { return patrol_due_ || (census_ && !busy()); }

  /// The engine that hosts `node`, moved on to `round`.
  Engine& engine_of(NodeId node, Round round);

 private:
  Engine& engine(ProcessId process, Round round);
  void deliver_mail();
  void drop(ProcessId process);
  bool patrol(std::vector<NodeId>& suspects);

  const Program& program_;
  EngineOptions options_;
  const Topology* topology_ = nullptr;
  std::map<ProcessId, Engine> engines_;
  std::map<ProcessId, Patrol> patrols_;
  bool patrol_due_ = false;
  bool census_ = false;
  bool had_silent_faults_ = false;
};

}  // namespace reknit
