#pragma once

#include <memory>

#include "coordinator/barrier/cluster.hpp"
#include "node/runtime/engine.hpp"

namespace reknit {

/// Runs the actors inside this process, on one engine for each share, with batches handed from
/// engine to engine. It can act out the real failures of a recording.
class EmbeddedCluster : public Cluster {
 public:
  /// `program` must outlive it.
  EmbeddedCluster(const Program& program, const EngineOptions& options)
      : program_(program), options_(options) {}

  void load(const Topology& topology, const Start& start) override;
  void cross(const Orders& orders, Reports& reports) override;
  bool busy() const override;
  std::optional<Inspection> inspect(NodeId node, Round round) override;

  /// Makes these happen in the next crossing.
  void stage(Mishaps mishaps) { staged_ = std::move(mishaps); }

  /// The engine that hosts `node`, moved on to `round`.
  Engine& engine_of(NodeId node, Round round);

  /// Frees all engines.
  void clear() { engines_.clear(); }

 private:
  Engine& engine(ProcessId process, Round round);
  void deliver_mail();

  const Program& program_;
  EngineOptions options_;
  const Topology* topology_ = nullptr;
  std::map<ProcessId, Engine> engines_;
  bool mail_waits_ = false;
  Mishaps staged_;
};

}  // namespace reknit
