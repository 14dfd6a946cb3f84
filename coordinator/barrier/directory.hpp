#pragma once

#include <span>

#include "coordinator/topology/topology.hpp"
#include "node/net/transport.hpp"

// Names for a process that prints its outputs. No other process ever learns a name.

namespace reknit {

void send_names(Link& link, const Topology& topology, ProcessId process,
                std::span<const NodeId> nodes);

/// The same for the nodes that `edits` add, remove or give other neighbours.
void send_names_for(Link& link, const Topology& topology, ProcessId process,
                    std::span<const Edit> edits);

}  // namespace reknit
