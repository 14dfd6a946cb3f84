#pragma once

#include <unordered_map>

#include "coordinator/topology/topology.hpp"
#include "node/runtime/port_tally.hpp"

namespace reknit {

/// On a node problem, the outputs around the hubs that were judged lately, so that a hub is not
/// counted anew for each change beside it. It is a cache, and any entry may be forgotten.
class HubTallies {
 public:
  explicit HubTallies(const Topology& topology) : topology_(topology) {}

  /// Counts the ports that the hub has gained since the last call; at first, all of them.
  [[gnu::noinline]] const Multiset& around(NodeId hub, Color colors) {
    return count_new_ports(hub, hubs_.try_emplace(hub, colors).first->second).outputs();
  }
  /// The node's output has changed.
  void on_output(NodeId node) {
    for (Port port = 0; !hubs_.empty() && port < topology_.degree(node); ++port) {
      const auto hub = hubs_.find(topology_.neighbors(node)[port]);
      if (hub != hubs_.end() && topology_.far_port(node, port) < hub->second.ports())
        hub->second.set(topology_.far_port(node, port), topology_.held(node));
    }
  }
  /// The port is about to be dropped, and the last one to take its number.
  void on_dropping(NodeId node, Port port) {
    if (hubs_.contains(node)) count_new_ports(node, hubs_.at(node)).drop(port);
  }
  void forget(NodeId node) { hubs_.erase(node); }
  void forget_all() {
    if (!hubs_.empty()) hubs_.clear();  // Even an empty map would clear all its buckets.
  }

 private:
  PortTally& count_new_ports(NodeId hub, PortTally& tally) const {
    for (Port port = tally.ports(); port < topology_.degree(hub); ++port)
      tally.set(port, topology_.held(topology_.neighbors(hub)[port]));
    return tally;
  }

  const Topology& topology_;
  std::unordered_map<NodeId, PortTally> hubs_;
};

}  // namespace reknit
