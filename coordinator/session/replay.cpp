#include "coordinator/session/replay.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/errors.hpp"
#include "node/net/wire.hpp"
#include "proto/recording.pb.h"

namespace reknit {
namespace {

void require(bool condition, const RecordingReader& file) {
  if (condition) return;
  throw InputError(fmt::format("{} is damaged: the entry before byte {} makes no sense",
                               file.path().string(), file.good_bytes()));
}

std::optional<pb::Entry> next_entry(RecordingReader& file) {
  const std::optional<std::string> bytes = file.next();
  if (!bytes) return std::nullopt;
  pb::Entry entry;
  require(entry.ParseFromString(*bytes), file);
  return entry;
}

pb::Entry next_preamble(RecordingReader& file) {
  std::optional<pb::Entry> entry = next_entry(file);
  if (entry) return *std::move(entry);
  throw InputError(fmt::format("{} is cut short before the end of its graph, so it holds no round",
                               file.path().string()));
}

void append(const pb::Nodes& nodes, Graph& graph) {
  for (const Port degree : nodes.degrees()) graph.offsets.push_back(graph.offsets.back() + degree);
  graph.adjacent.insert(graph.adjacent.end(), nodes.neighbors().begin(), nodes.neighbors().end());
  for (const std::string& name : nodes.names()) graph.names.intern(name);
  graph.labels.insert(graph.labels.end(), nodes.labels().begin(), nodes.labels().end());
  for (int i = 0; i < std::min(nodes.xs_size(), nodes.ys_size()); ++i) {
    graph.positions.emplace_back();
    if (!std::isnan(nodes.xs(i))) graph.positions.back() = {nodes.xs(i), nodes.ys(i)};
  }
}

Topology read_topology(RecordingReader& file, const pb::Header& header, Labels labels) {
  Graph graph;
  graph.grid_columns = header.grid_columns();
  std::vector<ProcessId> owners;
  while (graph.node_count() < header.nodes()) {
    const pb::Entry entry = next_preamble(file);
    require(entry.has_nodes(), file);
    append(entry.nodes(), graph);
    owners.insert(owners.end(), entry.nodes().owners().begin(), entry.nodes().owners().end());
  }
  if (graph.names.size() == 0) graph.names = NodeNames::numbered(header.nodes());
  const auto all_or_none = [&](std::size_t count) { return count == 0 || count == header.nodes(); };
  require(graph.node_count() == header.nodes() && graph.names.size() == header.nodes() &&
              owners.size() == header.nodes() && all_or_none(graph.labels.size()) &&
              all_or_none(graph.positions.size()) && std::ranges::is_sorted(graph.offsets) &&
              graph.offsets.back() == graph.adjacent.size() &&
              std::ranges::all_of(owners, [&](ProcessId owner) { return owner < header.shares(); }),
          file);
  return {std::move(graph), std::move(owners), header.shares(), labels};
}

Fault decode(const pb::Fault& message) {
  return {static_cast<Fault::Kind>(message.kind()),
          message.node(),
          message.other(),
          message.value(),
          message.process(),
          message.peer(),
          message.name(),
          {message.neighbors().begin(), message.neighbors().end()}};
}

Mishaps mishaps_of(const pb::Crossing& crossing) {
  Mishaps mishaps{{crossing.silent().begin(), crossing.silent().end()}, {}};
  for (int i = 0; i < std::min(crossing.deaf_size(), crossing.unheard_size()); ++i) {
    mishaps.unheard.emplace_back(crossing.deaf(i), crossing.unheard(i));
  }
  return mishaps;
}

}  // namespace

Replay::Replay(const Catalog& catalog, const std::filesystem::path& path) : file_(path) {
  const pb::Entry entry = next_preamble(file_);
  const pb::Header& header = entry.header();
  require(header.shares() > 0 && header.shares() <= kMaxProcesses, file_);
  instance_ = std::make_unique<Instance>(catalog, catalog.adopt(decode(header.spec())));
  cluster_ = std::make_unique<EmbeddedCluster>(instance_->program(), EngineOptions{header.seed()});
  session_ = std::make_unique<Session>(
      *instance_, read_topology(file_, header, instance_->labels()),
      Session::Setup{header.seed(), header.random_start(), header.processes()}, *cluster_);
  session_->start();
}

Replay::~Replay() = default;

void Replay::run_until(Round round) {
  while (session_->round() < round) {
    session_->legal() && !cluster_->busy() ? session_->skip_to(round) : session_->step();
  }
}

Replay::Outcome Replay::run() {
  Outcome outcome;
  pb::End last_end;
  while (const std::optional<pb::Entry> entry = next_entry(file_)) {
    last_end = entry->end();  // Empty, unless this entry is one.
    if (entry->has_member()) {
      const ProcessId process = entry->member().process();
      require(process <= session_->topology().id_limit() + kMaxProcesses, file_);
      if (process >= member_names_.size()) member_names_.resize(process + 1);
      member_names_[process] = entry->member().name();
      continue;
    }
    const pb::Crossing& crossing = entry->crossing();
    const Round round = entry->has_end() ? entry->end().rounds() : crossing.round();
    require((entry->has_end() || entry->has_crossing()) && round >= session_->round(), file_);
    run_until(round);
    if (entry->has_crossing()) {
      for (const pb::Fault& fault : crossing.faults()) session_->inject(decode(fault));
      cluster_->stage(mishaps_of(crossing));
      session_->step({.edits_only = crossing.edits_only()});
    }
    outcome.cut_short = !entry->has_end();
    outcome.recorded_digest = entry->has_end() ? entry->end().digest() : crossing.digest();
    if (outcome.recorded_digest != session_->observer().digest()) {
      outcome.diverged_at = round;
      return outcome;
    }
  }
  for (const pb::Fault& fault : last_end.faults()) session_->inject(decode(fault));
  return outcome;
}

}  // namespace reknit
