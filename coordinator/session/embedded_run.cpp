#include "coordinator/session/embedded_run.hpp"

#include "coordinator/barrier/simulated_cluster.hpp"
#include "coordinator/inputs/edge_inputs.hpp"
#include "coordinator/topology/placement.hpp"
#include "node/catalog/memory.hpp"

namespace reknit {

EmbeddedRun::EmbeddedRun(const Catalog& catalog, const Spec& spec, Graph graph,
                         const Options& options)
    : instance(catalog, spec),
      cluster(instance.program(), {options.seed, options.schedule, options.threads}),
      simulated(options.links ? make_simulated_cluster(instance, {options.seed, *options.links})
                              : nullptr),
      session(
          instance,
          make_topology(std::move(graph), simulated ? 1 : options.shards, instance, options.inputs),
          {.seed = options.seed,
           .random_start = options.random_start,
           .schedule = options.schedule,
           .links = options.links},
          simulated ? *simulated : cluster) {
  require_memory(instance, session.topology().node_count(), 2 * session.topology().edge_count());
  session.start();
}

Topology make_topology(Graph graph, ProcessId shards, Labels labels) {
  std::vector<ProcessId> owners = place(graph, shards);
  return {std::move(graph), std::move(owners), shards, labels};
}

Topology make_topology(Graph graph, ProcessId shards, const Instance& instance,
                       const GivenInputs& inputs) {
  std::string packed = pack_inputs(instance, graph, inputs);
  const std::string edge_inputs = pack_edge_inputs(instance, graph);
  graph.edge_cells = nullptr;
  graph.edge_inputs = {};
  Topology topology = make_topology(std::move(graph), shards, instance.labels());
  topology.set_all_inputs(std::move(packed), instance.inputs().bytes());
  topology.set_all_edge_inputs(instance.edge_inputs().usual(), edge_inputs);
  return topology;
}

}  // namespace reknit
