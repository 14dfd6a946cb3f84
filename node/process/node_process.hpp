#pragma once

#include <optional>
#include <string>
#include <vector>

#include "node/catalog/catalog.hpp"
#include "node/net/address.hpp"
#include "node/net/secret.hpp"

namespace reknit {

struct NodeOptions {
  Address coordinator;
  /// By default, a free port on the interface that reaches the coordinator.
  std::optional<Address> listen;
  std::optional<Address> advertise;
  std::string name;
  /// Join as this new graph node, instead of taking a share of the coordinator's graph.
  std::string node;
  std::vector<std::string> neighbors;
  bool print_outputs = false;
  Secret secret;
  bool insecure = false;
  /// The command line, for a scenario's `restart`.
  char** argv = nullptr;
};

/// The life of reknit-node: finds the coordinator, serves it, and looks for it again when it is
/// lost. Returns when the run is over or a signal asks it to leave; throws when it is refused.
void run_node_process(const Catalog& catalog, const NodeOptions& options);

}  // namespace reknit
