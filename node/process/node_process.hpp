#pragma once

#include "node/process/node_options.hpp"

namespace reknit {

/// The life of reknit-node. With a coordinator it serves that; without one, for a while or for
/// good, it heals among its peers. Returns when the run is over or a signal asks it to leave;
/// throws when it is refused.
void run_node_process(const Catalog& catalog, const NodeOptions& options);

}  // namespace reknit
