#pragma once

#include "node/host/peer_node.hpp"
#include "node/process/node_process.hpp"

// What the flags, and the files that they name, say of a process that is one graph node. Each call
// reads the files, and throws InputError.

namespace reknit {

/// The inputs as the user wrote them, for a coordinator to pack. Nothing if none will do that.
std::vector<NodeCell> inputs_for_coordinator(const NodeOptions& options, const Catalog& catalog);

/// For a node among peers: its inputs, and the neighbours in --peer, --neighbors and --peers.
PeerNode::Configuration read_configuration(const NodeOptions& options, const Instance& instance);

}  // namespace reknit
