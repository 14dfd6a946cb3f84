#pragma once

#include "coordinator/barrier/embedded_cluster.hpp"
#include "coordinator/inputs/given_inputs.hpp"
#include "coordinator/session/session.hpp"

namespace reknit {

/// A started session that needs no socket, with all that it depends on.
struct EmbeddedRun {
  struct Options {
    std::uint64_t seed = 0;
    bool random_start = false;
    Schedule schedule = Schedule::kSparse;
    unsigned threads = 1;
    /// The number of engines to spread the graph over.
    ProcessId shards = 1;
    GivenInputs inputs = {};
    /// If set, the nodes run local rounds over such links, and not on those engines.
    std::optional<LinkModel> links = {};
  };

  EmbeddedRun(const Catalog& catalog, const Spec& spec, Graph graph, const Options& options);

  Instance instance;
  EmbeddedCluster cluster;
  /// Set under local rounds, where it takes the place of `cluster`.
  std::unique_ptr<Cluster> simulated;
  Session session;
};

/// Places the graph's nodes on `shards` processes.
Topology make_topology(Graph graph, ProcessId shards, Labels labels);
/// Places the nodes, and gives them their inputs. Throws InputError.
Topology make_topology(Graph graph, ProcessId shards, const Instance& instance,
                       const GivenInputs& inputs = {});

}  // namespace reknit
