#pragma once

#include <span>

#include "coordinator/barrier/cluster.hpp"
#include "node/net/transport.hpp"

namespace reknit {

/// Names for a process that prints its outputs. No other process ever learns a name.
class NameService {
 public:
  NameService() = default;
  NameService(const Topology& topology, const Start& start)
      : topology_(&topology), absent_neighbors_(start.absent_neighbors) {}

  void send(Link& link, ProcessId process, std::span<const NodeId> nodes) const;
  /// The same for the nodes that `edits` add, remove or give other neighbours.
  void send_for(Link& link, ProcessId process, std::span<const Edit> edits) const;

 private:
  const Topology* topology_ = nullptr;
  std::function<std::vector<std::string>(NodeId)> absent_neighbors_;
};

}  // namespace reknit
