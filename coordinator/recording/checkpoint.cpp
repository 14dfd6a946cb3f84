#include "coordinator/recording/checkpoint.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include <cmath>

#include "base/invariant.hpp"
#include "base/text/reject.hpp"
#include "coordinator/grid/infinite_grid.hpp"
#include "graph/attributes.hpp"
#include "node/net/wire.hpp"
#include "proto/recording.pb.h"

namespace reknit {
namespace {

constexpr NodeId kNodesPerEntry = 16384;
constexpr std::size_t kStoredEpisodes = 100;

void write_header(RecordingWriter& file, const Session& session, bool observed, bool given) {
  const Topology& topology = session.topology();
  const Session::Setup& setup = session.setup();
  pb::Entry entry;
  pb::Header& header = *entry.mutable_header();
  encode(session.instance().spec(), *header.mutable_spec());
  header.set_seed(setup.seed);
  header.set_random_start(setup.random_start);
  header.set_shards(topology.shards());
  header.set_processes(setup.processes);
  header.set_nodes(topology.id_limit());
  header.set_grid_columns(topology.grid_columns());
  header.set_dense(setup.schedule == Schedule::kDense);
  header.set_observed(observed);
  header.set_watched(setup.watched);
  header.set_given(given);
  header.set_each(setup.each);
  if (setup.links) header.set_links(setup.links->to_string());
  header.set_origin(setup.origin);
  header.set_graph_name(setup.graph_name);
  header.set_original_nodes(topology.original_nodes());
  if (const auto* grid = dynamic_cast<const InfiniteGrid*>(topology.lazy.get()))
    header.mutable_pattern()->Add(grid->pattern().begin(), grid->pattern().end());
  file.append(entry.SerializeAsString());
}

void write_nodes(RecordingWriter& file, const Session& session, bool given) {
  const Topology& topology = session.topology();
  bool named = false;
  bool labelled = false;
  bool placed = false;
  for (NodeId node = 0; node < topology.original_nodes(); ++node) {
    named = named || topology.name(node) != std::to_string(node);
    labelled = labelled || !topology.label(node).empty();
    placed = placed || (topology.grid_columns() == 0 && topology.position(node));
  }
  pb::Entry entry;
  for (NodeId node = 0; node < topology.id_limit(); ++node) {
    pb::Nodes& nodes = *entry.mutable_nodes();
    const Port degree = topology.degree(node);
    const bool original = node < topology.original_nodes();
    nodes.add_degrees(degree);
    nodes.add_owners(topology.owner(node));
    nodes.mutable_inputs()->append(topology.inputs(node));
    if (const ProtocolWatch* watch = session.observer().configuration().watch()) {
      nodes.mutable_registers()->append(watch->registers(node));
    }
    for (const NodeId neighbor : topology.neighbors(node)) nodes.add_neighbors(neighbor);
    for (Port port = 0; topology.edge_input_bytes() > 0 && port < degree; ++port)
      nodes.mutable_edge_inputs()->append(topology.edge_inputs(node, port));
    if (named || !original) nodes.add_names(topology.name(node));
    if (labelled && original) nodes.add_labels(std::string(topology.label(node)));
    if (placed && original) {
      const Position position = topology.position(node).value_or(Position{NAN, NAN});
      nodes.add_xs(position.x);
      nodes.add_ys(position.y);
    }
    if (!topology.is_pristine()) {
      nodes.add_presences(static_cast<std::uint32_t>(topology.presence(node)));
      for (Port port = 0; port < degree; ++port) nodes.add_far_ports(topology.far_port(node, port));
    }
    for (Port port = 0; given && port < topology.output_count(node); ++port)
      nodes.add_outputs(topology.held(node, port));
    if ((node + 1) % kNodesPerEntry != 0 && node + 1 != topology.id_limit()) continue;
    file.append(entry.SerializeAsString());
    nodes.Clear();
  }
}

void encode(const Effort& effort, pb::Checkpoint::Effort& message) {
  message.set_steps(effort.steps);
  message.set_moves(effort.moves);
  message.set_rounds(effort.rounds);
}

Effort effort_of(const pb::Checkpoint::Effort& message) {
  return {message.steps(), message.moves(), message.rounds()};
}

void encode(const Observer::Memory& memory, pb::Checkpoint& message) {
  message.set_round(memory.round);
  message.set_last_fault_round(memory.last_fault_round);
  message.set_legal(memory.legal);
  if (memory.startup_rounds) message.set_startup_rounds(*memory.startup_rounds);
  message.set_digest(memory.digest);
  if (memory.episode_start) {
    message.set_episode_start(*memory.episode_start);
    for (const NodeId node : memory.manipulated) message.add_manipulated(node);
    for (const std::uint64_t ends : memory.changed) message.add_changed(ends);
  }
  for (const NodeId node : memory.unfound) message.add_unfound(node);
  message.set_silent(memory.silent);
  message.set_episode_count(memory.episode_count);
  for (std::size_t age = std::min(kStoredEpisodes, memory.episodes.size()); age > 0; --age) {
    const Episode& episode = memory.episodes[memory.episodes.size() - age];
    pb::Checkpoint::Episode& stored = *message.add_episodes();
    stored.set_first_round(episode.first_round);
    stored.set_faulty_nodes(episode.faulty_nodes);
    stored.set_recovery_rounds(episode.recovery_rounds);
    stored.set_recovery_seconds(static_cast<float>(episode.recovery_seconds));
    stored.set_changed(episode.changed);
    stored.set_radius(episode.radius);
    if (episode.effort) encode(*episode.effort, *stored.mutable_effort());
    if (episode.noticed_seconds)
      stored.set_noticed_seconds(static_cast<float>(*episode.noticed_seconds));
  }
  for (const Violation& violation : memory.violations) {
    pb::Checkpoint::Violation& stored = *message.add_violations();
    stored.set_kind(static_cast<std::uint32_t>(violation.kind));
    stored.set_round(violation.round);
    stored.set_description(violation.description);
  }
}

template <typename Number>
std::optional<Number> if_set(bool is_set, Number value) {
  return is_set ? std::optional(value) : std::nullopt;
}

Observer::Memory observer_memory(const pb::Checkpoint& message) {
  Observer::Memory memory{
      message.round(),  message.last_fault_round(),
      message.legal(),  if_set(message.has_startup_rounds(), message.startup_rounds()),
      message.digest(), if_set(message.has_episode_start(), message.episode_start())};
  memory.manipulated.insert(message.manipulated().begin(), message.manipulated().end());
  memory.changed.insert(message.changed().begin(), message.changed().end());
  memory.unfound.insert(message.unfound().begin(), message.unfound().end());
  memory.silent = message.silent();
  memory.episode_count = message.episode_count();
  for (const pb::Checkpoint::Episode& stored : message.episodes()) {
    memory.episodes.push_back(
        {stored.first_round(), stored.faulty_nodes(), stored.recovery_rounds(),
         stored.recovery_seconds(), stored.changed(), stored.radius(), true,
         if_set<double>(stored.has_noticed_seconds(), stored.noticed_seconds()),
         if_set(stored.has_effort(), effort_of(stored.effort()))});
  }
  for (const pb::Checkpoint::Violation& stored : message.violations()) {
    const auto kind =
        std::min(static_cast<Violation::Kind>(stored.kind()), Violation::Kind::kRadius);
    memory.violations.push_back({kind, stored.round(), stored.description()});
  }
  return memory;
}

void encode_outages(const Topology& topology, pb::Checkpoint& message) {
  for (const ProcessId process : topology.outages.down) message.add_down(process);
  for (const auto& [one, other] : topology.outages.cut_links) {
    for (const ProcessId end : {one, other}) message.add_cut_links(end);
  }
  for (const auto& [node, neighbor, output] : topology.parked_edges.all()) {
    for (const std::uint32_t number : {node, neighbor, output}) message.add_parked_edges(number);
    message.mutable_parked_edge_inputs()->append(topology.parked_edges.inputs(node, neighbor));
  }
}

void restore_outages(const pb::Checkpoint& message, Topology& topology,
                     const RecordingReader& file) {
  topology.outages.down = {message.down().begin(), message.down().end()};
  const auto& links = message.cut_links();
  for (int i = 0; i + 1 < links.size(); i += 2) {
    require_sense(links[i] < links[i + 1] && links[i + 1] < topology.process_count(), file);
    topology.outages.cut_links.emplace(links[i], links[i + 1]);
  }
  const auto& edges = message.parked_edges();
  const std::string_view inputs = message.parked_edge_inputs();
  const std::size_t bytes = topology.edge_input_bytes();
  require_sense(inputs.size() == edges.size() / 3 * bytes, file);
  for (int i = 0; i + 2 < edges.size(); i += 3) {
    require_sense(edges[i] < edges[i + 1] && edges[i + 1] < topology.id_limit(), file);
    topology.parked_edges.park(edges[i], edges[i + 1], inputs.substr(i / 3 * bytes, bytes)) =
        edges[i + 2];
  }
}

pb::Entry next_preamble(RecordingReader& file) {
  std::optional<pb::Entry> entry = next_entry(file);
  if (entry) return *std::move(entry);
  reject("{} is cut short before the end of its graph, so it holds no round", file.path().string());
}

/// The Nodes entries, joined up.
struct StoredNodes {
  Graph graph;
  std::vector<ProcessId> owners;
  Topology::Changes changes;
  std::vector<Color> outputs;
  std::string inputs;
  std::string edge_inputs;
  std::string registers;

  void append(const pb::Nodes& nodes, NodeId original_nodes) {
    const auto extend = [](auto& all, const auto& more) {
      all.insert(all.end(), more.begin(), more.end());
    };
    for (const Port degree : nodes.degrees())
      graph.offsets.push_back(graph.offsets.back() + degree);
    extend(graph.adjacent, nodes.neighbors());
    extend(graph.labels, nodes.labels());
    extend(owners, nodes.owners());
    extend(changes.far_ports, nodes.far_ports());
    extend(outputs, nodes.outputs());
    inputs += nodes.inputs();
    edge_inputs += nodes.edge_inputs();
    registers += nodes.registers();
    // Nodes that were added come last, and always have names.
    NodeId node = graph.node_count() - nodes.names_size();
    for (const std::string& name : nodes.names()) {
      node++ < original_nodes ? void(graph.names.intern(name))
                              : changes.added_names.push_back(name);
    }
    for (const std::uint32_t presence : nodes.presences())
      changes.presence.push_back(static_cast<Topology::Presence>(presence));
    for (int i = 0; i < std::min(nodes.xs_size(), nodes.ys_size()); ++i) {
      graph.positions.emplace_back();
      if (!std::isnan(nodes.xs(i))) graph.positions.back() = {nodes.xs(i), nodes.ys(i)};
    }
  }
};

}  // namespace

void require_sense(bool condition, const RecordingReader& file) {
  if (condition) return;
  reject("{} is damaged: the entry before byte {} makes no sense", file.path().string(),
         file.good_bytes());
}

std::optional<pb::Entry> next_entry(RecordingReader& file) {
  const std::optional<std::string> bytes = file.next();
  if (!bytes) return std::nullopt;
  pb::Entry entry;
  require_sense(entry.ParseFromString(*bytes), file);
  return entry;
}

void write_checkpoint(RecordingWriter& file, const Session& session, bool observed) {
  REKNIT_ASSERT(!session.has_pending_faults());
  const bool given = session.has_given_outputs() || session.started();
  write_header(file, session, observed, given);
  write_nodes(file, session, given);
  pb::Entry entry;
  pb::Checkpoint& checkpoint = *entry.mutable_checkpoint();
  encode(session.observer().memory(), checkpoint);
  encode_outages(session.topology(), checkpoint);
  if (const std::optional<Effort> effort = session.observer().effort())
    encode(*effort, *checkpoint.mutable_effort());
  checkpoint.set_attributes(Attributes::to_bytes(session.topology().attributes()));
  checkpoint.set_process_count(session.topology().process_count());
  file.append(entry.SerializeAsString());
}

pb::Header read_header(RecordingReader& file) {
  pb::Header header = next_preamble(file).header();
  if (file.version() == 1) header.set_original_nodes(header.nodes());
  require_sense((header.shards() > 0 || header.watched()) && header.shards() <= kMaxProcesses &&
                    header.original_nodes() <= header.nodes(),
                file);
  return header;
}

std::unique_ptr<Session> read_session(RecordingReader& file, const pb::Header& header,
                                      const Instance& instance, Cluster& cluster) {
  const NodeId originals = header.original_nodes();
  StoredNodes stored;
  Graph& graph = stored.graph;
  graph.grid_columns = header.grid_columns();
  while (graph.node_count() < header.nodes()) {
    const pb::Entry entry = next_preamble(file);
    require_sense(entry.has_nodes(), file);
    stored.append(entry.nodes(), originals);
  }
  if (graph.names.size() == 0) graph.names = NodeNames::numbered(originals);
  const pb::Entry rest = file.version() == 1 ? pb::Entry() : next_preamble(file);
  const pb::Checkpoint& checkpoint = rest.checkpoint();
  const ProcessId processes = stored.changes.process_count =
      std::max(header.shards(), checkpoint.process_count());

  const bool on_nodes = instance.labels() == Labels::kNodes;
  const bool changed = !stored.changes.presence.empty();
  const std::size_t register_bytes =
      instance.protocol() != nullptr ? instance.program().registers.bytes() : 0;
  const auto all_or_none = [&](std::size_t count) { return count == 0 || count == originals; };
  const auto below = [](const auto& numbers, std::uint64_t limit) {
    return std::ranges::all_of(numbers, [&](std::uint64_t number) { return number < limit; });
  };
  require_sense(
      (rest.has_checkpoint() || file.version() == 1) && graph.node_count() == header.nodes() &&
          graph.names.size() == originals && (changed || originals == header.nodes()) &&
          stored.owners.size() == header.nodes() && below(stored.owners, processes) &&
          processes <= header.nodes() + kMaxProcesses && all_or_none(graph.labels.size()) &&
          all_or_none(graph.positions.size()) && std::ranges::is_sorted(graph.offsets) &&
          graph.offsets.back() == graph.adjacent.size() &&
          below(checkpoint.manipulated(), header.nodes()) &&
          std::ranges::all_of(checkpoint.changed(),
                              [&](std::uint64_t ends) {
                                return std::max(ends >> 32, ends & UINT32_MAX) < header.nodes();
                              }) &&
          stored.inputs.size() == header.nodes() * instance.inputs().bytes() &&
          stored.edge_inputs.size() == graph.adjacent.size() * instance.edge_inputs().bytes() &&
          stored.registers.size() == header.nodes() * register_bytes &&
          stored.outputs.size() == (!header.given() ? 0
                                    : on_nodes      ? header.nodes()
                                                    : graph.adjacent.size()),
      file);

  graph.attributes = Attributes::from_bytes(checkpoint.attributes());
  Session::Setup setup{.seed = header.seed(),
                       .random_start = header.random_start(),
                       .processes = header.processes(),
                       .graph_name = header.graph_name(),
                       .schedule = header.dense() ? Schedule::kDense : Schedule::kSparse,
                       .watched = header.watched(),
                       .each = header.each(),
                       .origin = file.version() == 1 ? origin_of(graph) : header.origin()};
  if (!header.links().empty()) setup.links = LinkModel().with(header.links());
  Topology topology(std::move(graph), std::move(stored.owners), header.shards(), instance.labels(),
                    changed ? std::optional(std::move(stored.changes)) : std::nullopt);
  topology.set_all_inputs(std::move(stored.inputs), instance.inputs().bytes());
  topology.set_all_edge_inputs(instance.edge_inputs().usual(), stored.edge_inputs);
  if (const auto& pattern = header.pattern(); !pattern.empty()) {
    require_sense(
        static_cast<std::size_t>(pattern.size()) == InfiniteGrid::pattern_size(instance.labels()),
        file);
    topology.lazy = std::make_unique<InfiniteGrid>(
        std::vector<Color>(pattern.begin(), pattern.end()), topology);
  }
  restore_outages(checkpoint, topology, file);
  auto session = std::make_unique<Session>(instance, std::move(topology), setup, cluster);
  auto output = stored.outputs.begin();
  for (NodeId node = 0; output != stored.outputs.end(); ++node) {
    for (Port port = 0; port < session->topology().output_count(node); ++port)
      session->give(node, port, *output++);
  }
  session->restore(observer_memory(checkpoint), stored.registers, effort_of(checkpoint.effort()));
  return session;
}

std::uint64_t origin_of(const Graph& graph) {
  std::uint64_t hash = 0;
  const auto add = [&](const auto& items) {
    hash = XXH3_64bits_withSeed(items.data(), items.size() * sizeof items[0], hash);
  };
  add(graph.offsets);
  add(graph.adjacent);
  for (NodeId node = 0; node < graph.node_count(); ++node) add(graph.names.name(node));
  return hash;
}

std::uint64_t network_of(std::uint64_t origin, const Spec& spec) {
  return XXH3_64bits_withSeed(spec.algorithm.data(), spec.algorithm.size(),
                              origin + spec.line_graph) |
         1;
}

}  // namespace reknit
