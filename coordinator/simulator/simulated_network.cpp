#include "coordinator/simulator/simulated_network.hpp"

#include <utility>

#include "node/core/measurement.hpp"

namespace reknit {
namespace {

constexpr NodeId kSelf = 0;

ProcessId link_to(NodeId neighbor) {
  return neighbor + 1;
}

constexpr auto kLater = [](const auto& one, const auto& other) {
  return std::tie(one.time, one.order) > std::tie(other.time, other.order);
};

}  // namespace

struct SimulatedNetwork::Node {
  struct End {
    NodeId far;
    LinkModel model;
    /// What this end measures; empty for nothing.
    std::string inputs = {};
  };

  End* end_to(NodeId far) {
    const auto found = std::ranges::find(ends, far, &End::far);
    return found == ends.end() ? nullptr : &*found;
  }

  std::optional<PeerCore> core;
  /// By port.
  std::vector<End> ends;
  /// The node's output, or that of each port.
  std::vector<Color> reported;
  Instant frozen_until;
  Instant wakes_at = Instant::max();
  bool unquiet = false;
};

SimulatedNetwork::SimulatedNetwork(const Instance& instance, const Options& options)
    : instance_(instance),
      options_(options),
      scratch_(instance.program(), {}),
      coins_(coins_for(options.seed, Stream::kLinks, 0, 0)) {
  options_.timing.first_round_trip = 2 * options.link.delay + options.link.jitter;
}

SimulatedNetwork::~SimulatedNetwork() = default;

PeerCore& SimulatedNetwork::core(NodeId node) {
  return *nodes_[node]->core;
}

std::vector<NodeId> SimulatedNetwork::neighbors(NodeId node) const {
  std::vector<NodeId> all;
  for (const Node::End& end : nodes_[node]->ends) all.push_back(end.far);
  return all;
}

void SimulatedNetwork::boot(NodeId id, std::string inputs) {
  const auto send = [this, id](ProcessId link, std::string frame, bool heartbeat) {
    if (!heartbeat) {
      ++events_.frames;
      if (events_.senders.empty() || events_.senders.back() != id) events_.senders.push_back(id);
    }
    transmit(id, link - 1, std::move(frame));
  };
  const PeerCore::Options options{.seed = coins_.word(),
                                  .inputs = std::move(inputs),
                                  .timing = options_.timing,
                                  .sibling = &scratch_};
  nodes_[id]->core.emplace(instance_, options, send, nullptr, now_);
}

void SimulatedNetwork::add_node(NodeId id, std::string inputs) {
  if (id >= nodes_.size()) nodes_.resize(id + 1);
  nodes_[id] = std::make_unique<Node>();
  if (instance_.labels() == Labels::kNodes) nodes_[id]->reported = {kUndecided};
  boot(id, std::move(inputs));
  touch(id);
}

void SimulatedNetwork::remove_node(NodeId id) {
  unquiet_ -= nodes_[id]->unquiet;
  nodes_[id].reset();
}

void SimulatedNetwork::restart(NodeId id) {
  boot(id, std::string(core(id).engine().inputs(kSelf)));
  for (const Node::End& end : nodes_[id]->ends) {
    core(id).add_neighbor(link_to(end.far), "", now_);
    measure(id, end.far, end.inputs);
  }
  touch(id);
}

void SimulatedNetwork::preset_link(NodeId id, NodeId neighbor, Color edge_output) {
  nodes_[id]->ends.push_back({neighbor, options_.link});
  if (instance_.labels() == Labels::kEdges) nodes_[id]->reported.push_back(kUndecided);
  LinkTable& links = core(id).links();
  LinkTable::Link& link = links.add_neighbor(link_to(neighbor), "", now_);
  links.recall(link, edge_output, now_);
  links.mark_up(link, now_);
}

void SimulatedNetwork::assume_reported(NodeId id, std::vector<Color> outputs) {
  nodes_[id]->reported = std::move(outputs);
}

void SimulatedNetwork::add_link(NodeId one, NodeId other) {
  for (const auto& [id, far] : {std::pair(one, other), std::pair(other, one)}) {
    nodes_[id]->ends.push_back({far, options_.link});
    if (instance_.labels() == Labels::kEdges) nodes_[id]->reported.push_back(kUndecided);
    core(id).add_neighbor(link_to(far), "", now_);
    touch(id);
  }
}

void SimulatedNetwork::remove_link(NodeId one, NodeId other) {
  for (const auto& [id, far] : {std::pair(one, other), std::pair(other, one)}) {
    Node& node = *nodes_[id];
    const auto remove = [port = node.end_to(far) - node.ends.data()](auto& by_port) {
      by_port[port] = by_port.back();
      by_port.pop_back();
    };
    remove(node.ends);
    if (instance_.labels() == Labels::kEdges) remove(node.reported);
    node.core->links().remove(link_to(far));
    touch(id);
  }
}

void SimulatedNetwork::measure(NodeId id, NodeId neighbor, std::string inputs) {
  if (inputs.empty()) return;
  core(id).links().at(link_to(neighbor)).measurement =
      measurement_of(instance_.edge_inputs(), inputs);
  nodes_[id]->end_to(neighbor)->inputs = std::move(inputs);
}

void SimulatedNetwork::set_link(NodeId one, NodeId other, std::string_view settings) {
  LinkModel& model = nodes_[one]->end_to(other)->model;
  nodes_[other]->end_to(one)->model = model = model.with(settings);
  note_activity(one);
  note_activity(other);
}

void SimulatedNetwork::freeze(NodeId id, Duration time) {
  Node& node = *nodes_[id];
  node.frozen_until = std::max(node.frozen_until, now_ + time);
  last_thaw_ = std::max(last_thaw_, node.frozen_until);
  touch(id);
  for (const Node::End& end : node.ends) note_activity(end.far);
}

std::optional<Port> SimulatedNetwork::engine_port(NodeId id, Port port) {
  const std::vector<NodeId> links = core(id).engine().neighbors(kSelf);
  const auto found = std::ranges::find(links, link_to(nodes_[id]->ends.at(port).far));
  return found == links.end() ? std::nullopt : std::optional<Port>(found - links.begin());
}

void SimulatedNetwork::apply(Edit edit) {
  using enum Edit::Kind;
  const NodeId id = std::exchange(edit.node, kSelf);
  if (edit.kind == kSetEdgeInput) {
    std::string inputs = nodes_[id]->end_to(edit.other)->inputs;
    if (inputs.empty()) inputs = instance_.edge_inputs().usual();
    writable(inputs).write(edit.offset, edit.width, edit.value);
    measure(id, edit.other, std::move(inputs));
    core(id).links().apply_measurements();
    return touch(id);
  }
  const bool sets_output = edit.kind == kSetOutput || edit.kind == kSetOutputSilently;
  if (edit.kind == kSetPortRegister || edit.kind == kSetMailbox ||
      (sets_output && instance_.labels() == Labels::kEdges)) {
    const std::optional<Port> port = engine_port(id, edit.port);
    if (!port) return;  // The link is down, so the node has no registers for it.
    edit.port = *port;
  }
  core(id).engine().apply({&edit, 1});
  if (edit.kind == kCorruptSilently) scramble_links(id);
  if (edit.kind != kCorruptSilently && edit.kind != kSetOutputSilently) touch(id);
}

void SimulatedNetwork::rewire(NodeId id, std::span<const Port> order) {
  const std::vector<Node::End> before = nodes_[id]->ends;
  for (Port port = 0; port < order.size(); ++port) nodes_[id]->ends[port] = before[order[port]];
  apply({Edit::Kind::kRewire, id});
}

Inspection SimulatedNetwork::inspect(NodeId id) {
  Inspection state = core(id).engine().inspect(kSelf);
  std::vector<Inspection::PortState> ports(
      std::min<std::size_t>(nodes_[id]->ends.size(), Inspection::kMaxPorts));
  for (Port port = 0; port < ports.size(); ++port) {
    const Port own = engine_port(id, port).value_or(Inspection::kMaxPorts);
    if (own < state.ports.size()) ports[port] = state.ports[own];
  }
  state.ports = std::move(ports);
  return state;
}

void SimulatedNetwork::schedule(Instant time, NodeId node, NodeId sender, std::string frame) {
  queue_.push_back({time, ++scheduled_, node, sender, std::move(frame)});
  std::ranges::push_heap(queue_, kLater);
}

// The step comes after the frames that arrive at the same time, since it is scheduled later.
void SimulatedNetwork::wake(NodeId id, Instant time) {
  Node& node = *nodes_[id];
  time = std::max({time, now_, node.frozen_until});
  if (time < node.wakes_at) schedule(node.wakes_at = time, id, id);
}

bool SimulatedNetwork::happens(double chance) {
  return chance > 0 && static_cast<double>(coins_.word() >> 11) * 0x1p-53 < chance;
}

void SimulatedNetwork::transmit(NodeId from, NodeId to, std::string frame) {
  const LinkModel& model = nodes_[from]->end_to(to)->model;
  if (happens(model.loss)) return;
  if (happens(model.damage)) frame[coins_.below(frame.size())] ^= 1 << coins_.below(8);
  const auto arrival = [&] {
    const auto most = model.jitter.count();
    return now_ + model.delay + Duration(most == 0 ? 0 : coins_.below(most + 1));
  };
  if (happens(model.repeat)) schedule(arrival(), to, from, frame);
  schedule(arrival(), to, from, std::move(frame));
}

void SimulatedNetwork::run_until(Instant time) {
  if (reports_at_once_) report_outputs();
  while (!queue_.empty() && queue_.front().time <= time) {
    std::ranges::pop_heap(queue_, kLater);
    Event event = std::move(queue_.back());
    queue_.pop_back();
    now_ = event.time;
    handle(std::move(event));
  }
  now_ = std::max(now_, time);
}

void SimulatedNetwork::pass_until(Instant time) {
  reports_at_once_ = false;
  run_until(time);
  reports_at_once_ = true;
}

void SimulatedNetwork::handle(Event event) {
  Node* const node = nodes_[event.node].get();
  if (node == nullptr) return;
  if (event.sender == event.node) {
    if (node->wakes_at != now_) return;
    node->wakes_at = Instant::max();
    now_ < node->frozen_until ? wake(event.node, now_) : step(event.node);
  } else if (now_ < node->frozen_until) {
    // Ahead of the node's first step, as a socket holds what came meanwhile.
    queue_.push_back(
        {node->frozen_until, event.order, event.node, event.sender, std::move(event.frame)});
    std::ranges::push_heap(queue_, kLater);
  } else if (node->end_to(event.sender) != nullptr) {
    node->core->rounds().receive(link_to(event.sender), event.frame, now_);
    wake(event.node, now_);
  }
}

void SimulatedNetwork::step(NodeId id) {
  Node& node = *nodes_[id];
  PeerCore& peer = *node.core;
  peer.step(now_);
  if (peer.take_finding()) events_.found_amiss.push_back(id);
  if (!peer.engine().changes().empty() || !peer.links().peer_edges().touched().empty())
    unreported_.push_back(id);
  if (reports_at_once_) report_outputs();
  note_activity(id);
  if (now_ == node.frozen_until) {
    for (const Node::End& end : node.ends) note_activity(end.far);
  }
  wake(id, std::max(peer.due(), now_ + Duration(1)));
}

void SimulatedNetwork::touch(NodeId id) {
  unreported_.push_back(id);
  note_activity(id);
  wake(id, now_);
}

void SimulatedNetwork::note_activity(NodeId id) {
  Node& node = *nodes_[id];
  PeerCore& peer = *node.core;
  bool unquiet = peer.rounds().activity() != Activity::kResting || !peer.engine().is_steady();
  for (const Node::End& end : node.ends) {
    if (unquiet || now_ < node.frozen_until) break;
    if (end.model.is_cut() || !nodes_[end.far] || now_ < nodes_[end.far]->frozen_until) continue;
    const LinkTable::Link& link = peer.links().at(link_to(end.far));
    unquiet = link.stage != LinkTable::Stage::kUp || !link.channel.is_acknowledged();
  }
  unquiet_ += unquiet - std::exchange(node.unquiet, unquiet);
}

// An engine reports every output that its rounds pass through. Only those that stand when the node
// has stepped can be seen from outside.
void SimulatedNetwork::report_outputs() {
  for (const NodeId id : std::exchange(unreported_, {})) {
    if (!nodes_[id]) continue;
    Node& node = *nodes_[id];
    Engine& engine = node.core->engine();
    const std::size_t before = events_.changes.size();
    const std::vector<HeldOutput> held = engine.held_outputs();
    const bool on_nodes = instance_.labels() == Labels::kNodes;
    for (Port port = 0; port < node.reported.size(); ++port) {
      const auto found = std::ranges::find(held, on_nodes ? kSelf : link_to(node.ends[port].far),
                                           &HeldOutput::neighbor);
      const Color value = found == held.end() ? kUndecided : found->value;
      if (std::exchange(node.reported[port], value) != value)
        events_.changes.push_back({id, port, value});
    }
    if (events_.changes.size() > before) events_.last_change = now_;
    for (const OutputChange& change : engine.changes()) {
      if (on_nodes && change.port > 0) events_.changes.push_back({id, change.port, change.value});
    }
    engine.changes().clear();
    node.core->links().peer_edges().touched().clear();
  }
}

SimulatedNetwork::Events& SimulatedNetwork::events() {
  report_outputs();
  return events_;
}

}  // namespace reknit
