#pragma once

#include "coordinator/barrier/cluster.hpp"
#include "coordinator/simulator/simulated_network.hpp"

namespace reknit {

/// `--barrier local`: the nodes run local rounds over simulated links. They have no common rounds,
/// so a crossing lets LinkModel::round_time() pass, and reports what happened meanwhile.
///
/// `instance` must outlive the cluster. Throws InputError if that cannot run under local rounds.
std::unique_ptr<Cluster> make_simulated_cluster(const Instance& instance,
                                                const SimulatedNetwork::Options& options);

}  // namespace reknit
