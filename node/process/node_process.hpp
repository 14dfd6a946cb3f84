#pragma once

#include <optional>
#include <string>
#include <vector>

#include "node/catalog/catalog.hpp"
#include "node/discovery/discovery.hpp"
#include "node/http/http_options.hpp"

namespace reknit {

struct NodeOptions {
  std::optional<Address> coordinator;
  /// By default, a free port on the interface that reaches the coordinator.
  std::optional<Address> listen;
  std::optional<Address> advertise;
  std::string name;
  /// Join as this new graph node, instead of taking a share of the coordinator's graph.
  std::string node;
  std::vector<std::string> neighbors;
  /// That node's inputs: each NAME=VALUE, and a table that may have a row for it.
  std::vector<std::string> inputs;
  std::string inputs_file;

  /// For a node that makes its own links. Each peer is NAME=HOST:PORT.
  std::vector<std::string> peers;
  std::string peers_file;
  std::vector<Discovery::Source> discover;
  Request request;
  std::optional<std::uint64_t> seed;
  std::string state;
  double deadline_seconds = 5;
  /// By default, as suits the algorithm.
  std::optional<bool> local_rounds;
  double settle_seconds = 0.5;
  std::string on_change;
  double on_change_timeout_seconds = 30;
  std::optional<HttpOptions> http;

  bool print_outputs = false;
  Secret secret;
  bool insecure = false;
  /// The command line, for a scenario's `restart`.
  char** argv = nullptr;

  bool has_peers() const { return !peers.empty() || !peers_file.empty() || !discover.empty(); }
};

/// The life of reknit-node. With a coordinator it serves that; without one, for a while or for
/// good, it heals among its peers. Returns when the run is over or a signal asks it to leave;
/// throws when it is refused.
void run_node_process(const Catalog& catalog, const NodeOptions& options);

}  // namespace reknit
