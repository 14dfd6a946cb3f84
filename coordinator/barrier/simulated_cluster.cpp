#include "coordinator/barrier/simulated_cluster.hpp"

#include <utility>

#include "base/text/reject.hpp"
#include "node/catalog/memory.hpp"
#include "node/core/barrier_choice.hpp"

namespace reknit {
namespace {

class SimulatedCluster final : public Cluster {
 public:
  SimulatedCluster(const Instance& instance, const SimulatedNetwork::Options& options)
      : instance_(instance), options_(options) {}

  bool busy() const override {
    return network_ && (!network_->is_quiet() || network_->has_frozen() || census_ends_);
  }
  bool awaits_thaw() const override { return network_ && network_->has_frozen(); }
  bool has_unasked_changes() const override { return busy(); }
  bool needs_roll_calls() const override { return false; }
  bool has_news() const override {
    return !found_amiss_.empty() || (census_ends_ && network_->now() >= *census_ends_);
  }

  void load(const Topology& topology, const Start& start) override {
    const bool on_nodes = topology.labels() == Labels::kNodes;
    const auto given = [&](NodeId node, Port port) {
      return start.output_of ? start.output_of(node, port) : kUndecided;
    };
    constexpr double kNodeBytes = 2500;
    constexpr double kPortBytes = 1000;
    const double bytes = kNodeBytes * topology.node_count() +
                         (kPortBytes + 1.5 * static_cast<double>(instance_.message_bits())) * 2 *
                             topology.edge_count();
    if (const double free = free_memory_bytes(); bytes > free) {
      reject("--barrier local would take about {:.1f} GB for this graph, and {:.1f} GB are free",
             bytes / 1e9, free / 1e9);
    }
    SimulatedNetwork& network = network_.emplace(instance_, options_);
    for (NodeId node = 0; node < topology.id_limit(); ++node) {
      network.add_node(node, std::string(topology.inputs(node)));
      std::vector<Color> outputs(on_nodes ? 1 : topology.degree(node));
      for (Port port = 0; port < outputs.size(); ++port) outputs[port] = given(node, port);
      if (on_nodes && start.output_of)
        network.apply({.kind = Edit::Kind::kSetOutput, .node = node, .value = outputs[0]});
      for (Port port = 0; port < topology.degree(node); ++port) {
        const NodeId neighbor = topology.neighbors(node)[port];
        network.preset_link(node, neighbor, on_nodes ? 0 : outputs[port]);
        network.measure(node, neighbor, std::string(topology.edge_inputs(node, port)));
      }
      network.apply({Edit::Kind::kSpeak, node});  // Now that it has all its edges.
      network.assume_reported(node, std::move(outputs));
    }
    for (NodeId node = 0; start.random && node < topology.id_limit(); ++node) {
      network.apply({Edit::Kind::kCorrupt, node});
      network.scramble_links(node);
    }
  }

  void cross(const Orders& orders, Reports& reports) override {
    const Duration round_time = options_.link.round_time();
    const Instant begins = Instant() + static_cast<Duration::rep>(orders.round) * round_time;
    if (network_->now() < begins) network_->pass_until(begins);
    for (const auto& [process, edits] : orders.edits) {
      for (const Edit& edit : edits) apply(edit, orders.round);
    }
    for (const Fault& fault : orders.faults) change_conditions(fault);
    if (orders.census || (census_ends_ && network_->has_frozen()))
      census_ends_ = std::max(begins, network_->last_thaw()) + options_.timing.patrol_lap;
    if (!orders.edits_only) network_->run_until(begins + round_time);

    SimulatedNetwork::Events& events = network_->events();
    std::ranges::sort(events.senders);
    events.senders.erase(std::unique(events.senders.begin(), events.senders.end()),
                         events.senders.end());
    found_amiss_.insert(found_amiss_.end(), events.found_amiss.begin(), events.found_amiss.end());
    reports.changes = std::move(events.changes);
    reports.messages = events.frames;
    reports.traffic = {network_->is_quiet(), events.frames, std::move(events.senders),
                       std::chrono::duration_cast<Duration>(events.last_change - Instant())};
    events = {.last_change = events.last_change};
  }

  void poll(Round /*round*/, ClusterEvents& events) override {
    for (const NodeId node : std::exchange(found_amiss_, {})) {
      if (network_->has_node(node)) events.notice({Fault::Kind::kWake, node});
    }
    if (!has_news()) return;
    census_ends_.reset();
    events.notice({Fault::Kind::kAllClear});
  }

  std::optional<Inspection> inspect(NodeId node, Round /*round*/) override {
    return network_->inspect(node);
  }

 private:
  void apply(const Edit& edit, Round round) {
    using enum Edit::Kind;
    switch (edit.kind) {
      case kAddNode:
        return network_->add_node(edit.node, instance_.inputs().usual());
      case kRemoveNode:
        return network_->remove_node(edit.node);
      case kConnect:
        return network_->add_link(edit.node, edit.other);
      case kDisconnect:
        return network_->remove_link(edit.node, edit.other);
      case kRewire: {
        const auto degree = static_cast<Port>(network_->neighbors(edit.node).size());
        return network_->rewire(edit.node, rewiring(options_.seed, round, edit.node, degree));
      }
      case kResend:
      case kSpeak:
      case kWake:
        return;  // The nodes see to these themselves.
      default:
        return network_->apply(edit);
    }
  }

  // All edits of the crossing have been applied, so the node or the link may be gone again.
  void change_conditions(const Fault& fault) {
    const bool freezes = fault.kind == Fault::Kind::kFreeze;
    if ((!freezes && fault.kind != Fault::Kind::kSetLink) || !network_->has_node(fault.node))
      return;
    if (freezes) return network_->freeze(fault.node, std::chrono::milliseconds(fault.value));
    for (const NodeId neighbor : network_->neighbors(fault.node)) {
      if (fault.other == fault.node || fault.other == neighbor)
        network_->set_link(fault.node, neighbor, fault.name);
    }
  }

  const Instance& instance_;
  SimulatedNetwork::Options options_;
  std::optional<SimulatedNetwork> network_;
  std::vector<NodeId> found_amiss_;
  /// When every patrol will have been round since the last silent fault.
  std::optional<Instant> census_ends_;
};

}  // namespace

std::unique_ptr<Cluster> make_simulated_cluster(const Instance& instance,
                                                const SimulatedNetwork::Options& options) {
  require_local_rounds(instance);
  return std::make_unique<SimulatedCluster>(instance, options);
}

}  // namespace reknit
