// A coordinator with no graph: the nodes make their own links and run their own rounds, and it
// mirrors what they say of themselves. A crossing takes in whatever has been said since the last.

#include <algorithm>
#include <utility>

#include "coordinator/barrier/tcp_cluster.hpp"
#include "node/runtime/pointers.hpp"

namespace reknit {
namespace {

class WatchedCluster final : public TcpCluster {
 public:
  using TcpCluster::TcpCluster;

  bool busy() const override { return !unreported_.empty(); }
  bool needs_roll_calls() const override { return false; }
  bool has_news() const override { return !relinked_.empty() || TcpCluster::has_news(); }
  bool has_unasked_changes() const override { return busy(); }

  void load(const Topology& topology, const Start& /*start*/) override {
    topology_ = &topology;
    monitor_.set_lenient(false);
  }

  void poll(Round /*round*/, ClusterEvents& events) override {
    members_.evict_superseded();
    for (const ProcessId process : std::exchange(failed_, {})) on_lost(process, events);
    process_faults_.forget_survived_pauses();
    if (members_.has_news()) admit_waiting(events);
    for (const ProcessId process : std::exchange(relinked_, {})) mirror_edges(process, events);
    queries_.report_findings(*topology_, events);
  }

  void cross(const Orders& orders, Reports& reports) override {
    pointers_ = orders.pointers;
    for (const Fault& fault : orders.faults) send_fault(fault);
    for (const auto& entry : orders.edits) unreported_.insert(entry.first);
    monitor_.wait_until(
        [this] {
          return none([](const Node& node) { return node.faults > node.status.faults(); });
        },
        kNever);
    // Busy nodes will report again. A crossing waits a moment for that, so that the session does
    // not spin while the network is not legal.
    const auto settled = [this] {
      return none([](const Node& node) { return node.status.busy(); });
    };
    if (!orders.edits_only) {
      monitor_.wait_until([&] { return has_news() || (busy() && settled()); },
                          now() + LivenessMonitor::kMoment);
    }
    for (const ProcessId process : std::exchange(unreported_, {})) report_outputs(process, reports);
    reports.messages = std::exchange(messages_, 0);
    reports.tcp_bytes = std::exchange(tcp_bytes_, 0);
    queries_.after_crossing(orders);
  }

  std::optional<Inspection> inspect(NodeId id, Round round) override {
    const ProcessId process = topology_->owner(id);
    std::optional<Inspection> state = queries_.inspect(process, id, round);
    if (!state) return state;
    std::vector<Inspection::PortState> ports;  // The node has its own numbers for them.
    for (const NodeId neighbor : topology_->neighbors(id)) {
      const std::size_t port = port_to(process, topology_->name(neighbor));
      ports.push_back(port < state->ports.size() ? state->ports[port] : Inspection::PortState());
    }
    state->ports = std::move(ports);
    return state;
  }

  std::set<std::pair<NodeId, NodeId>> down_edges() const override {
    std::set<std::pair<NodeId, NodeId>> edges;
    for (const auto& [process, node] : nodes_) {
      for (const std::string& name : node.status.unreachable()) {
        const std::optional<NodeId> other = topology_->find(name);
        if (other && topology_->is_present(*other) && topology_->port_to(node.id, *other))
          edges.insert(std::minmax(node.id, *other));
      }
    }
    return edges;
  }

  std::vector<TroubledLink> troubled_links() const override {
    std::vector<TroubledLink> links;
    for (const auto& [process, node] : nodes_) {
      for (const auto& link : node.status.troubled_links())
        links.push_back({topology_->name(node.id), link.neighbor(), link.state(), link.cause()});
    }
    return links;
  }

 private:
  struct Node {
    NodeId id = 0;
    pb::NodeReport status;
    std::uint64_t faults = 0;
    bool has_reported = false;
    bool has_new_inputs = false;
  };

  bool none(bool (*is_so)(const Node&)) const {
    return std::ranges::none_of(nodes_, [&](const auto& entry) { return is_so(entry.second); });
  }

  /// SIZE_MAX if the node has no link to that neighbour.
  std::size_t port_to(ProcessId process, const std::string& neighbor) const {
    const auto node = nodes_.find(process);
    if (node == nodes_.end()) return SIZE_MAX;
    const auto& names = node->second.status.neighbors();
    const auto found = std::find(names.begin(), names.end(), neighbor);
    return found == names.end() ? SIZE_MAX : found - names.begin();
  }

  /// Whether the node counts `neighbor` as one, linked or not.
  bool names(ProcessId process, const std::string& neighbor) const {
    const auto node = nodes_.find(process);
    return node != nodes_.end() &&
           (port_to(process, neighbor) != SIZE_MAX ||
            std::ranges::count(node->second.status.unreachable(), neighbor) > 0);
  }

  void admit_waiting(ClusterEvents& events) {
    const std::vector<ProcessId> seated = admit([&](const pb::Hello& hello) {
      options_.spec = options_.choose_spec(
          hello.has_own_spec() ? std::optional(decode(hello.own_spec())) : std::nullopt);
      return events.node_joins(hello.node(), {}, {});
    });
    for (const ProcessId process : seated) {
      pb::Command command;
      encode(options_.spec, *command.mutable_watch()->mutable_spec());
      command.mutable_watch()->set_deadline_ms(
          static_cast<std::uint32_t>(options_.deadline.count()));
      send(members_[process].link, command);
      events.process_returned(process, members_[process].name, {});
      nodes_[process] = {topology_->find(members_[process].hello.node()).value()};
      relinked_.insert(process);
      for (const auto& entry : nodes_) {
        if (entry.first == process) continue;
        send_address(process, entry.first);
        send_address(entry.first, process);
        if (names(entry.first, members_[process].hello.node())) relinked_.insert(entry.first);
      }
    }
  }

  /// Sends an address to a node that knows that neighbour by name only.
  void send_address(ProcessId process, ProcessId neighbor) {
    const pb::Hello& other = members_[neighbor].hello;
    if (std::ranges::count(members_[process].hello.neighbors(), other.node()) == 0) return;
    pb::Command command;
    command.mutable_neighbor_address()->set_name(other.node());
    command.mutable_neighbor_address()->set_address(other.address());
    send(members_[process].link, command);
  }

  /// An edge is there while either end names the other. If it has no link its ends may clash, and
  /// that is just what a watcher must see.
  void mirror_edges(ProcessId process, ClusterEvents& events) {
    using enum Fault::Kind;
    if (!nodes_.contains(process)) return;
    const NodeId id = nodes_[process].id;
    const pb::NodeReport& status = nodes_[process].status;
    if (std::exchange(nodes_[process].has_new_inputs, false) &&
        status.inputs().size() == topology_->input_bytes())
      events.notice({.kind = kSetInput, .node = id, .value = 1, .inputs = status.inputs()});
    std::set<NodeId> named;
    for (const auto* list : {&status.neighbors(), &status.unreachable()}) {
      for (const std::string& name : *list) {
        const std::optional<NodeId> other = topology_->find(name);
        if (other && other != id && topology_->is_present(*other)) named.insert(*other);
      }
    }
    const std::span<const NodeId> neighbors = topology_->neighbors(id);
    for (const NodeId other : std::vector(neighbors.begin(), neighbors.end())) {
      if (named.erase(other) == 0 && !names(topology_->owner(other), topology_->name(id)))
        events.notice({kRemoveEdge, id, other});
    }
    for (const NodeId other : named) events.notice({kAddEdge, id, other});
    for (int port = 0; port < std::min(status.neighbors_size(), status.edge_inputs_size());
         ++port) {
      const std::optional<NodeId> other = topology_->find(status.neighbors(port));
      const std::string& inputs = status.edge_inputs(port);
      if (!other || !topology_->inputs_between(id, *other) ||
          inputs.size() != topology_->edge_input_bytes())
        continue;
      events.notice(
          {.kind = kSetEdgeInput, .node = id, .other = *other, .value = 1, .inputs = inputs});
    }
  }

  /// A node's output and its state words. Its pointers go by its own numbers for the ports, and the
  /// observer's by the topology's.
  std::vector<Color> words_of(const Node& node) const {
    constexpr unsigned kBits = Program::kStateWordBits;
    std::vector<Color> words(node.status.outputs().begin(), node.status.outputs().end());
    if (words.empty()) return {kUndecided};
    if (pointers_.empty() ||
        pointers_.back().field.offset + Pointer::kBits > (words.size() - 1) * kBits)
      return words;
    std::vector<std::uint8_t> bytes(words.size() * sizeof(Color));
    const Record registers(bytes.data());
    for (std::size_t i = 1; i < words.size(); ++i)
      registers.write((i - 1) * kBits, kBits, words[i] % (1U << kBits));
    renumber_pointers(registers, pointers_, node.status.neighbors_size(), [&](Port port) {
      const auto other = topology_->find(node.status.neighbors(static_cast<int>(port)));
      return other ? topology_->port_to(node.id, *other) : std::nullopt;
    });
    for (std::size_t i = 1; i < words.size(); ++i)
      words[i] = registers.read((i - 1) * kBits, kBits);
    return words;
  }

  /// Fault::value, with a pointer turned into the node's own number for that port.
  std::uint32_t value_for_node(const Fault& fault) const {
    if (fault.kind != Fault::Kind::kSetRegister || pointer_at(pointers_, fault.offset) == nullptr ||
        fault.value == Pointer::kNone || fault.value > topology_->degree(fault.node))
      return fault.value;
    const NodeId target = topology_->neighbors(fault.node)[fault.value - 1];
    const std::size_t port = port_to(topology_->owner(fault.node), topology_->name(target));
    return port == SIZE_MAX ? 0 : static_cast<std::uint32_t>(1 + port);
  }

  /// Reports all outputs of a node. The observer ignores those that have not changed.
  void report_outputs(ProcessId process, Reports& reports) {
    if (!nodes_.contains(process)) return;
    const Node& node = nodes_[process];
    const auto output = [&](std::size_t port) {
      return port < static_cast<std::size_t>(node.status.outputs_size())
                 ? node.status.outputs(static_cast<int>(port))
                 : kUndecided;
    };
    if (topology_->labels() == Labels::kNodes) {
      const std::vector<Color> words = words_of(node);
      for (Port word = 0; word < words.size(); ++word)
        reports.changes.push_back({node.id, word, words[word]});
      return;
    }
    for (Port port = 0; port < topology_->degree(node.id); ++port) {
      const std::string neighbor = topology_->name(topology_->neighbors(node.id)[port]);
      reports.changes.push_back({node.id, port, output(port_to(process, neighbor))});
    }
  }

  void send_fault(const Fault& fault) {
    using Kind = Fault::Kind;
    static const std::map<Kind, Edit::Kind> kEdits{
        {Kind::kCorrupt, Edit::Kind::kCorrupt},
        {Kind::kRewire, Edit::Kind::kRewire},
        {Kind::kSetOutput, Edit::Kind::kSetOutput},
        {Kind::kCorruptSilently, Edit::Kind::kCorruptSilently},
        {Kind::kSetOutputSilently, Edit::Kind::kSetOutputSilently},
        {Kind::kSetInput, Edit::Kind::kSetInput},
        {Kind::kSetRegister, Edit::Kind::kSetRegister},
        {Kind::kSetPortRegister, Edit::Kind::kSetPortRegister},
        {Kind::kSetMailbox, Edit::Kind::kSetMailbox}};
    if (fault.kind == Kind::kSetInput && fault.value != 0) return;
    if (!kEdits.contains(fault.kind) || !nodes_.contains(topology_->owner(fault.node))) return;
    const ProcessId process = topology_->owner(fault.node);
    pb::Command command;
    command.mutable_node_fault()->set_kind(static_cast<std::uint32_t>(kEdits.at(fault.kind)));
    command.mutable_node_fault()->set_neighbor(topology_->name(fault.other));
    command.mutable_node_fault()->set_value(value_for_node(fault));
    command.mutable_node_fault()->set_offset(fault.offset);
    command.mutable_node_fault()->set_width(fault.width);
    command.mutable_node_fault()->set_inputs(fault.inputs);
    send(members_[process].link, command);
    ++nodes_[process].faults;
  }

  bool take(ProcessId process, const pb::Report& report) override {
    if (!report.has_node_report() || !nodes_.contains(process)) return false;
    Node& node = nodes_[process];
    const pb::NodeReport& news = report.node_report();
    if (std::exchange(node.has_reported, true)) {
      messages_ += news.messages() - node.status.messages();
      tcp_bytes_ += news.tcp_bytes() - node.status.tcp_bytes();
    } else {
      node.faults += news.faults();  // Earlier watchers sent those.
    }
    node.has_new_inputs |= news.inputs() != node.status.inputs();
    const bool relinked = node.has_new_inputs ||
                          !std::ranges::equal(news.edge_inputs(), node.status.edge_inputs()) ||
                          !std::ranges::equal(news.neighbors(), node.status.neighbors()) ||
                          !std::ranges::equal(news.unreachable(), node.status.unreachable());
    if (relinked) relinked_.insert(process);
    if (relinked || !std::ranges::equal(news.outputs(), node.status.outputs()))
      unreported_.insert(process);
    if (news.found_amiss()) queries_.suspect(node.id);
    node.status = news;
    return true;
  }

  void on_failure(ProcessId process) override { nodes_.erase(process); }

  std::span<const Pointer> pointers_;
  std::map<ProcessId, Node> nodes_;
  /// The nodes that have reported new links or inputs.
  std::set<ProcessId> relinked_;
  /// The nodes whose outputs the next crossing must report.
  std::set<ProcessId> unreported_;
  std::uint64_t messages_ = 0;
  std::uint64_t tcp_bytes_ = 0;
};

}  // namespace

std::unique_ptr<TcpCluster> make_watched_cluster(EventLoop& loop, TcpCluster::Options options) {
  options.spec.plugin_hash = 0;  // `choose_spec` compares it.
  options.peer_barrier = true;   // So the nodes must answer pings.
  return std::make_unique<WatchedCluster>(loop, std::move(options));
}

}  // namespace reknit
