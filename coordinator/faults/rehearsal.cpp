#include "coordinator/faults/rehearsal.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/errors.hpp"

namespace reknit {
namespace {

using enum Step::Kind;

template <typename... Arguments>
[[noreturn]] void refuse(fmt::format_string<Arguments...> cause, Arguments&&... arguments) {
  throw InputError(fmt::format(cause, std::forward<Arguments>(arguments)...));
}

}  // namespace

Rehearsal::Rehearsal(const Topology& topology, const Injector& injector, const Spec& spec,
                     bool real_processes)
    : topology_(topology), injector_(injector), spec_(spec), real_processes_(real_processes) {}

void Rehearsal::play(const Scenario& scenario) {
  for (const Step& step : scenario.steps) play(step, scenario.origin);
}

void Rehearsal::play(const Step& step, const std::string& origin) {
  if (step.kind == kRepeat) {
    for (std::uint64_t time = 0; time < step.count; ++time) {
      for (const Step& inner : step.body) play(inner, origin);
    }
    return;
  }
  try {
    perform(step);
  } catch (const InputError& error) {
    refuse("{}{}: {}: {}", origin, step.line > 0 ? fmt::format(":{}", step.line) : "",
           key_of(step.kind), error.what());
  }
}

void Rehearsal::admit(const std::string& name, const std::vector<std::string>& neighbors) {
  add_node(name, neighbors);
}

Rehearsal::Node& Rehearsal::node(const std::string& name) {
  const auto [entry, is_new] = nodes_.try_emplace(name);
  Node& found = entry->second;
  const std::optional<NodeId> id = is_new ? topology_.find(name) : std::nullopt;
  if (!id) return found;
  found.exists = topology_.presence(*id) != Topology::Presence::kRemoved;
  found.owner = topology_.owner(*id);
  for (const NodeId other : topology_.neighbors(*id)) found.neighbors.insert(topology_.name(other));
  for (const NodeId other : injector_.parked_neighbors(*id)) {
    found.neighbors.insert(topology_.name(other));
  }
  return found;
}

Rehearsal::Node& Rehearsal::existing(const std::string& name) {
  Node& found = node(name);
  if (!found.exists) refuse("there is no node '{}'", name);
  return found;
}

Rehearsal::Node& Rehearsal::reachable(const std::string& name) {
  Node& found = existing(name);
  if (is_down(found.owner)) refuse("node '{}' is in process {}, which is down", name, found.owner);
  return found;
}

bool Rehearsal::is_down(ProcessId process) const {
  const auto found = down_.find(process);
  return found != down_.end() ? found->second : injector_.is_down(process);
}

/// At most this many; which of them a killed process takes along shows only when it happens.
std::uint64_t Rehearsal::node_count() const {
  return (down_.empty() ? topology_.node_count() : topology_.id_limit()) + added_nodes_;
}

void Rehearsal::perform(const Step& step) {
  if (step.kind == kKill || step.kind == kPause || step.kind == kRestart) return sabotage(step);
  if (step.kind == kAddNode) {
    for (std::size_t i = 1; i < step.nodes.size(); ++i) {
      if (step.nodes[i] != step.nodes[0]) reachable(step.nodes[i]);
    }
    return add_node(step.nodes[0], std::span(step.nodes).subspan(1));
  }
  for (const std::string& name : step.nodes) reachable(name);
  if (step.near) reachable(*step.near);
  if (step.kind == kSetOutput) set_output(step);
  if (step.kind == kAddEdge) add_edge(step.nodes[0], step.nodes[1]);
  if (step.kind == kRemoveEdge) remove_edge(step.nodes[0], step.nodes[1]);
  if (step.kind == kRemoveNode) remove_node(step.nodes[0]);
  if ((step.kind == kCorrupt || step.kind == kRewire) && step.count > node_count()) {
    refuse("the count is {}, but the network has {} nodes", step.count, node_count());
  }
}

void Rehearsal::set_output(const Step& step) {
  if (topology_.labels() == Labels::kNodes) {
    if (step.nodes.size() > 1) refuse("{} labels nodes, so leave out 'neighbor'", spec_.algorithm);
    return;
  }
  if (step.nodes.size() < 2) refuse("the outputs are on edges, so 'neighbor' is needed");
  const Node& near = node(step.nodes[0]);
  if (!near.neighbors.contains(step.nodes[1]) ||
      injector_.is_cut(near.owner, node(step.nodes[1]).owner)) {
    refuse("there is no edge between '{}' and '{}'", step.nodes[0], step.nodes[1]);
  }
}

void Rehearsal::add_edge(const std::string& one, const std::string& other) {
  if (one == other) refuse("node '{}' cannot be its own neighbour", one);
  for (const auto& [near, far] : {std::tie(one, other), std::tie(other, one)}) {
    std::set<std::string>& neighbors = existing(near).neighbors;
    if (!neighbors.insert(far).second) refuse("'{}' and '{}' are neighbours already", one, other);
    if (spec_.degree_capped && neighbors.size() > spec_.max_degree) {
      refuse(
          "node '{}' would have degree {}, and {} is set up for {}; start it with a larger "
          "--max-degree",
          near, neighbors.size(), spec_.algorithm, spec_.max_degree);
    }
  }
}

void Rehearsal::remove_edge(const std::string& one, const std::string& other) {
  if (node(one).neighbors.erase(other) + node(other).neighbors.erase(one) == 0) {
    refuse("there is no edge between '{}' and '{}'", one, other);
  }
}

void Rehearsal::add_node(const std::string& name, std::span<const std::string> neighbors) {
  Node& added = node(name);
  if (added.exists) refuse("there is a node '{}' already", name);
  added.exists = true;
  for (const std::string& neighbor : neighbors) add_edge(name, neighbor);
  // As Injector::home_for() will choose.
  const auto hosts = [&](ProcessId process) {
    return process < topology_.shares() && !is_down(process);
  };
  const auto host = std::ranges::find_if(
      neighbors, [&](const std::string& neighbor) { return hosts(node(neighbor).owner); });
  added.owner = host == neighbors.end() ? 0 : node(*host).owner;
  while (added.owner < topology_.shares() && !hosts(added.owner)) ++added.owner;
  ++added_nodes_;
}

void Rehearsal::remove_node(const std::string& name) {
  for (const std::string& neighbor : node(name).neighbors) node(neighbor).neighbors.erase(name);
  node(name) = {};
  --added_nodes_;
}

void Rehearsal::sabotage(const Step& step) {
  if (!real_processes_) refuse("it acts on a node process, and --processes 0 has none");
  if (step.process >= topology_.process_count()) {
    refuse("there is no process {}; they are numbered 0 to {}", step.process,
           topology_.process_count() - 1);
  }
  if (step.kind != kRestart && is_down(step.process)) refuse("process {} is down", step.process);
  if (step.kind != kPause) down_[step.process] = step.kind == kKill;
}

}  // namespace reknit
