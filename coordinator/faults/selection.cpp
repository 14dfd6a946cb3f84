#include "coordinator/faults/selection.hpp"

#include <unordered_set>

#include "base/text/reject.hpp"

namespace reknit {
namespace {

/// `count` is at most the number of present nodes.
std::vector<NodeId> pick_at_random(const Topology& topology, std::uint64_t count, Coins& coins) {
  std::vector<NodeId> picked;
  if (count * 4 > topology.node_count() || topology.node_count() < topology.id_limit() / 4) {
    // Too many draws would miss, so shuffle the candidates instead.
    for (NodeId node = 0; node < topology.id_limit(); ++node) {
      if (topology.is_present(node)) picked.push_back(node);
    }
    for (std::size_t i = 0; i < count; ++i) {
      std::swap(picked[i], picked[i + coins.below(picked.size() - i)]);
    }
    picked.resize(count);
    return picked;
  }
  for (std::unordered_set<NodeId> seen; picked.size() < count;) {
    const auto node = static_cast<NodeId>(coins.below(topology.id_limit()));
    if (topology.is_present(node) && seen.insert(node).second) picked.push_back(node);
  }
  return picked;
}

/// The centre and the nodes nearest to it; fewer than `count` if its component is smaller.
std::vector<NodeId> pick_near(const Topology& topology, NodeId centre, std::uint64_t count) {
  std::vector<NodeId> picked{centre};
  std::unordered_set<NodeId> seen{centre};
  for (std::size_t next = 0; next < picked.size() && picked.size() < count; ++next) {
    for (const NodeId neighbor : topology.neighbors(picked[next])) {
      if (picked.size() < count && seen.insert(neighbor).second) picked.push_back(neighbor);
    }
  }
  return picked;
}

}  // namespace

// Absent nodes count too, so that a label does not come to mean another node halfway through.
std::optional<NodeId> node_called(const Topology& topology, const std::string& name) {
  std::optional<NodeId> found = topology.find(name);
  if (found || name.empty()) return found;
  for (NodeId node = 0; node < topology.id_limit(); ++node) {
    if (topology.label(node) != name) continue;
    if (found) {
      reject("'{}' is the label of several nodes, such as '{}' and '{}'; use a name", name,
             topology.name(*found), topology.name(node));
    }
    found = node;
  }
  return found;
}

std::vector<Fault> faults_of(const Step& step, const Topology& topology, const Injector& injector,
                             Coins& coins) {
  using enum Step::Kind;
  std::vector<NodeId> nodes;
  for (std::size_t i = step.kind == kAddNode ? 1 : 0; i < step.nodes.size(); ++i) {
    nodes.push_back(node_called(topology, step.nodes[i]).value());
  }
  if (step.kind == kAddNode) {
    return {{.kind = Fault::Kind::kAddNode,
             .process = injector.home_for(nodes),
             .name = step.nodes[0],
             .neighbors = nodes}};
  }
  if (step.kind == kSetOutput)
    return {{Fault::Kind::kSetOutput, nodes[0], nodes.back(), step.value}};
  if (step.kind == kAddEdge) return {{Fault::Kind::kAddEdge, nodes[0], nodes[1]}};
  if (step.kind == kRemoveEdge) return {{Fault::Kind::kRemoveEdge, nodes[0], nodes[1]}};
  if (step.kind == kRemoveNode) return {{Fault::Kind::kRemoveNode, nodes[0]}};

  if (step.near) {
    nodes = pick_near(topology, node_called(topology, *step.near).value(), step.count);
  } else if (nodes.empty()) {
    nodes =
        pick_at_random(topology, std::min<std::uint64_t>(step.count, topology.node_count()), coins);
  }
  std::vector<Fault> faults;
  faults.reserve(nodes.size());
  for (const NodeId node : nodes) {
    faults.push_back({step.kind == kCorrupt ? Fault::Kind::kCorrupt : Fault::Kind::kRewire, node});
  }
  return faults;
}

}  // namespace reknit
