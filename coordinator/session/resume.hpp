#pragma once

#include "coordinator/barrier/tcp_cluster.hpp"
#include "coordinator/session/replay.hpp"

namespace reknit {

/// Carries a session that was replayed to its end over to real processes, with every register and
/// mailbox as it was. A process that has not come back within `patience` counts as dead.
void resume_in(TcpCluster& cluster, Replay& saved, Milliseconds patience);

}  // namespace reknit
