#pragma once

#include "tools/chaos/trial.hpp"

namespace reknit::chaos {

/// The graph and inputs that a trial's steps will leave, worked out without running an actor. It
/// knows which networks the algorithm can be asked to heal.
class PlannedNetwork {
 public:
  /// Begins before the trial's first step. Throws InputError if the algorithm does not fit the
  /// graph.
  PlannedNetwork(const Subject& subject, const Trial& trial);

  const Instance& instance() const { return instance_; }
  const Topology& network() const { return network_; }
  bool needs_ring() const {
    return !needs_path() && inputs_.find(Inputs::Declared::Kind::kRingPlace);
  }
  bool needs_path() const { return inputs_.on_path(); }

  /// Throws InputError for a step that the network does not allow.
  void follow(const Step& step);

  /// Whether the network may come to have so many nodes. A protocol's parameters were settled for
  /// the size that it began with, so one that has any is not made to outgrow that.
  bool admits(NodeId nodes) const;

  /// Follows all steps. Throws InputError if rounds would run on a network that is not admitted, or
  /// on a broken ring or path.
  void require_healable(const Scenario& scenario);

 private:
  PlannedNetwork(const Subject& subject, const Trial& trial, Graph graph);

  const ProtocolDefinition& definition_;
  Instance instance_;
  const Inputs& inputs_ = instance_.inputs().inputs();
  Topology network_;
  Hosting hosting_;
  NodeId first_size_ = network_.node_count();
  NodeId additions_ = 0;
};

}  // namespace reknit::chaos
