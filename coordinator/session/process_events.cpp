#include "coordinator/session/process_events.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "base/errors.hpp"
#include "base/text/words.hpp"
#include "coordinator/barrier/membership.hpp"
#include "coordinator/faults/fault_check.hpp"
#include "coordinator/inputs/live_inputs.hpp"

namespace reknit {

// A census says nothing of a silent fault that has yet to reach its process.
void ProcessEvents::notice(const Fault& fault) {
  const bool may_clear = session_.observer().awaits_patrols() &&
                         std::ranges::none_of(session_.pending_faults(), &Fault::is_silent);
  if (fault.kind != Fault::Kind::kAllClear || may_clear) session_.inject(fault);
}

void ProcessEvents::process_returned(ProcessId process, const std::string& name,
                                     std::span<const HeldOutput> offer) {
  if (process >= members_.size() || members_[process].name != name)
    session_.set_member(process, {name});
  adopt(process, offer);
  session_.inject({.kind = Fault::Kind::kResumeProcess, .process = process});
  session_.mark_ring();
}

// What a process says of nodes that are not its own, or of edges that are gone, is out of date.
void ProcessEvents::adopt(ProcessId process, std::span<const HeldOutput> offer) {
  for (const auto& [node, neighbor, value] : offer) {
    if (topology_.last_output(node, neighbor) && topology_.owner(node) == process)
      session_.inject({Fault::Kind::kAdopt, node, neighbor, value});
  }
}

void ProcessEvents::reload() {
  for (const auto& [process, offer] : session_.cluster().recall()) adopt(process, offer);
  session_.inject({Fault::Kind::kReload});
}

void ProcessEvents::adopt_processes() {
  auto offers = session_.cluster().recall();
  const std::vector<ProcessInfo> processes = session_.cluster().processes();
  const auto is_up = [&](ProcessId process) {
    return process < processes.size() && processes[process].up;
  };
  for (ProcessId process = 0; process < topology_.process_count(); ++process) {
    if (!is_up(process)) session_.inject({.kind = Fault::Kind::kLoseProcess, .process = process});
  }
  // The processes that were there all along come first, since those that return give way to them.
  for (const bool returns : {false, true}) {
    for (ProcessId process = 0; process < topology_.process_count(); ++process) {
      if (is_up(process) && topology_.outages.is_down(process) == returns)
        process_returned(process, processes[process].name, offers[process]);
    }
  }
  session_.inject({Fault::Kind::kReload});
  session_.forget_pending_faults();
}

void ProcessEvents::adopt_outputs() {
  const bool on_nodes = topology_.labels() == Labels::kNodes;
  for (const auto& [process, offer] : session_.cluster().recall()) {
    for (const auto& [node, neighbor, value] : offer) {
      if (topology_.last_output(node, neighbor))
        session_.give(node, on_nodes ? 0 : *topology_.port_to(node, neighbor), value);
    }
  }
  const std::vector<ProcessInfo> processes = session_.cluster().processes();
  for (ProcessId process = 0; process < processes.size(); ++process) {
    if (processes[process].up) session_.set_member(process, {processes[process].name});
  }
}

std::vector<std::string> ProcessEvents::absent_neighbors(NodeId node) const {
  std::vector<std::string> names;
  for (const NodeId other : topology_.parked_edges.neighbors(node))
    names.push_back(topology_.name(other));
  if (const ProcessId process = topology_.owner(node); process < members_.size()) {
    std::ranges::copy_if(members_[process].neighbors, std::back_inserter(names),
                         [this](const std::string& name) { return !topology_.exists(name); });
  }
  return names;
}

std::optional<ProcessId> ProcessEvents::joiner_named(const std::string& name) const {
  for (ProcessId process = topology_.shards(); process < topology_.process_count(); ++process) {
    if (name == (process < members_.size() ? members_[process].name : "")) return process;
  }
  return std::nullopt;
}

void ProcessEvents::drop_unknown_inputs(const std::string& name,
                                        std::vector<NodeCell>& inputs) const {
  const InputCodec& codec = session_.instance().inputs();
  std::erase_if(inputs, [&](const NodeCell& cell) {
    const bool unknown = std::ranges::count(codec.names(), cell.key) == 0;
    if (unknown)
      spdlog::warn("ignoring the input '{}' of '{}'", printable(cell.key), printable(name));
    return unknown || InputCodec::is_blank(codec.inputs(), cell);
  });
}

// Nodes that joined earlier may have named the newcomer as a neighbour.
void ProcessEvents::add_waiting_edges(Fault& arrival) const {
  for (ProcessId process = topology_.shards(); process < members_.size(); ++process) {
    if (std::ranges::count(members_[process].neighbors, arrival.name) == 0) continue;
    const std::string name = members_[process].name.substr(seat_name_for_node("").size());
    if (!topology_.exists(name) || std::ranges::count(arrival.neighbors, topology_.find(name)) > 0)
      continue;
    try {
      arrival.neighbors.push_back(*topology_.find(name));
      check_request(arrival, topology_, session_.instance());
    } catch (const InputError& error) {
      arrival.neighbors.pop_back();
      spdlog::warn("'{}' gets no edge to '{}': {}", printable(name), printable(arrival.name),
                   printable(error.what()));
    }
  }
}

ProcessId ProcessEvents::node_joins(const std::string& name, const std::vector<std::string>& peers,
                                    std::vector<NodeCell> inputs) {
  const Instance& instance = session_.instance();
  drop_unknown_inputs(name, inputs);
  // A node that is only watched tells of its inputs later.
  for (const Inputs::Declared& input : instance.inputs().inputs().declared()) {
    if (session_.setup().watched && input.required) inputs.push_back({name, input.name, "0"});
  }
  const std::optional<ProcessId> earlier = joiner_named(seat_name_for_node(name));
  if (earlier && topology_.exists(name) && topology_.owner(*topology_.find(name)) == earlier) {
    // The node is back, with the edges that it had.
    Fault update{.kind = Fault::Kind::kSetInput, .node = *topology_.find(name)};
    update.inputs = topology_.inputs(update.node);
    for (const NodeCell& cell : inputs) instance.inputs().set(update.inputs, cell.key, cell.text);
    session_.inject(std::move(update));
    return *earlier;
  }

  check_newcomer(name, peers, topology_);
  Fault arrival{
      .kind = Fault::Kind::kEnrol,
      .process = earlier ? *earlier : joiner_named("").value_or(topology_.process_count()),
      .name = name,
      .inputs = inputs_for_newcomer(instance, topology_, name, inputs)};
  for (const std::string& peer : peers) {
    if (topology_.exists(peer)) arrival.neighbors.push_back(*topology_.find(peer));
  }
  check_request(arrival, topology_, instance);
  add_waiting_edges(arrival);
  for (const std::string& peer : peers) {
    if (topology_.exists(peer)) continue;
    spdlog::warn("there is no node '{}' yet; '{}' gets that edge when it joins", printable(peer),
                 printable(name));
  }
  session_.inject(arrival);
  session_.set_member(arrival.process, {seat_name_for_node(name), peers});
  return arrival.process;
}

void ProcessEvents::node_leaves(const std::string& name) {
  const std::optional<NodeId> node = topology_.find(name);
  if (node && topology_.presence(*node) == Topology::Presence::kParked &&
      topology_.owner(*node) >= topology_.shards()) {
    session_.inject({Fault::Kind::kRemoveNode, *node});
  }
  const auto member = std::ranges::find(members_, seat_name_for_node(name), &Member::name);
  if (member != members_.end())
    session_.set_member(static_cast<ProcessId>(member - members_.begin()), {});
}

}  // namespace reknit
