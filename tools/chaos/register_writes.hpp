#pragma once

#include <optional>
#include <vector>

#include "coordinator/faults/scenario.hpp"
#include "coordinator/topology/topology.hpp"
#include "node/runtime/program.hpp"

namespace reknit::chaos {

/// The fields that set-register can name: a node's own, or those at one of its ports.
std::vector<Layout::Place> places_of(const Program& program, bool at_port);

/// The set-register step for a field of the node, or of its port to `neighbor`. For a pointer,
/// any value stands for a neighbour or for none, as a pointer's bits do.
Step write_step(const Topology& network, const Program& program, NodeId node,
                std::optional<NodeId> neighbor, const Layout::Place& place, std::uint64_t value);

}  // namespace reknit::chaos
