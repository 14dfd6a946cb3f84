#pragma once

#include "coordinator/session/session.hpp"

namespace reknit {

/// Turns what real processes do into a session's faults. It keeps no state of its own.
class ProcessEvents final : public ClusterEvents {
 public:
  explicit ProcessEvents(Session& session) : session_(session) {}

  /// For a network that has never run here: it begins from the outputs that the processes hold.
  void adopt_outputs();
  /// For a network that resumes: takes the outputs of the processes that are there, and counts the
  /// others as dead. Afterwards no fault is pending.
  void adopt_processes();
  /// Has all actors begin again from the outputs that they hold.
  void reload();
  /// The names of the neighbours that a node should have, and lacks.
  std::vector<std::string> absent_neighbors(NodeId node) const;

  void notice(const Fault& fault) override;
  void process_returned(ProcessId process, const std::string& name,
                        std::span<const HeldOutput> offer) override;
  ProcessId node_joins(const std::string& name, const std::vector<std::string>& peers,
                       std::vector<NodeCell> inputs) override;
  void node_leaves(const std::string& name) override;

 private:
  void adopt(ProcessId process, std::span<const HeldOutput> offer);
  void drop_unknown_inputs(const std::string& name, std::vector<NodeCell>& inputs) const;
  void add_waiting_edges(Fault& arrival) const;
  /// The first process past the shards that has this name.
  std::optional<ProcessId> joiner_named(const std::string& name) const;

  Session& session_;
  const Topology& topology_ = session_.topology();
  const std::vector<Member>& members_ = session_.members();
};

}  // namespace reknit
