#include "tools/chaos/planned_network.hpp"

#include <algorithm>

#include "base/errors.hpp"
#include "coordinator/faults/dry_run.hpp"
#include "coordinator/inputs/ring_order.hpp"

namespace reknit::chaos {

PlannedNetwork::PlannedNetwork(const Subject& subject, const Trial& trial)
    : PlannedNetwork(subject, trial, graph_of(subject, trial)) {}

PlannedNetwork::PlannedNetwork(const Subject& subject, const Trial& trial, Graph graph)
    : definition_(subject.catalog.find(trial.request.algorithm).protocol),
      instance_(subject.catalog, settle(subject.catalog, trial.request, graph, subject.inputs)),
      network_(make_topology(std::move(graph), 1, instance_, subject.inputs)),
      hosting_(trial.link ? Hosting::kSimulated : Hosting::kEmbedded) {}

void PlannedNetwork::follow(const Step& step) {
  follow_step(step, "scenario", network_, instance_, hosting_);
  additions_ += step.kind == Step::Kind::kAddNode;
}

bool PlannedNetwork::admits(NodeId nodes) const {
  const Spec& spec = instance_.spec();
  const Inputs::Declared* id = inputs_.find(Inputs::Declared::Kind::kId);
  if (nodes < (needs_ring() || needs_path() ? 3 : 1) ||
      (!spec.params.empty() && nodes > first_size_))
    return false;
  if (id != nullptr && nodes - 1 > id->field.max) return false;
  const NodeId more = nodes - std::min(nodes, network_.node_count());
  if (spec.daemon.nodes > 0 && first_size_ + additions_ + more > spec.daemon.nodes) return false;
  const Survey survey{network_.max_degree(), nodes, id != nullptr ? id->field.max + 1 : 0};
  return !definition_.objection || definition_.objection(survey).empty();
}

void PlannedNetwork::require_healable(const Scenario& scenario) {
  const auto require_admitted = [this] {
    NodeId node = 0;
    if (admits(network_.node_count())) {
      while (!network_.is_present(node)) ++node;
      if (needs_path()) node = start_of_path(network_, node, network_.id_limit());
      const bool is_broken = needs_path() ? path_order(network_, node).empty()
                                          : needs_ring() && ring_order(network_, node).empty();
      if (!is_broken) return;
    }
    throw InputError("the schedule leaves a network that the protocol is not made for");
  };
  for (const Step& step : scenario.steps) {
    follow(step);
    if (step.is_wait()) require_admitted();
  }
  require_admitted();
}

}  // namespace reknit::chaos
