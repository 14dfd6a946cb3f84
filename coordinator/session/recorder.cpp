#include "coordinator/session/recorder.hpp"

#include <cmath>

#include "node/net/wire.hpp"
#include "proto/recording.pb.h"

namespace reknit {
namespace {

constexpr NodeId kNodesPerEntry = 16384;
/// Even quiet rounds are noted this often, so that a recording that is cut short misses little.
constexpr std::chrono::milliseconds kLongestGap{250};

void encode(const Fault& fault, pb::Fault& message) {
  message.set_kind(static_cast<std::uint32_t>(fault.kind));
  message.set_node(fault.node);
  message.set_other(fault.other);
  message.set_value(fault.value);
  message.set_process(fault.process);
  message.set_peer(fault.peer);
  message.set_name(fault.name);
  message.mutable_neighbors()->Add(fault.neighbors.begin(), fault.neighbors.end());
}

}  // namespace

Recorder::Recorder(Session& session, const std::filesystem::path& path, bool durable,
                   std::optional<std::uint64_t> keep)
    : session_(session), file_(path, keep), durable_(durable) {
  if (!keep) write_header();
  const std::vector<ProcessInfo> processes = session.cluster().processes();
  for (ProcessId process = 0; process < processes.size(); ++process) {
    if (processes[process].up) Recorder::on_member(process, processes[process].name);
  }
  if (durable_) file_.sync();
  session_.add_listener(*this);
}

Recorder::~Recorder() {
  session_.remove_listener(*this);
}

void Recorder::write_header() {
  const Topology& topology = session_.topology();
  pb::Entry entry;
  pb::Header& header = *entry.mutable_header();
  encode(session_.instance().spec(), *header.mutable_spec());
  header.set_seed(session_.setup().seed);
  header.set_random_start(session_.setup().random_start);
  header.set_shares(topology.shares());
  header.set_processes(session_.setup().processes);
  header.set_nodes(topology.id_limit());
  header.set_grid_columns(topology.grid_columns());
  file_.append(entry.SerializeAsString());

  bool named = false;
  bool labelled = false;
  bool placed = false;
  for (NodeId node = 0; node < topology.id_limit(); ++node) {
    named = named || topology.name(node) != std::to_string(node);
    labelled = labelled || !topology.label(node).empty();
    placed = placed || (topology.grid_columns() == 0 && topology.position(node));
  }
  for (NodeId first = 0; first < topology.id_limit(); first += kNodesPerEntry) {
    write_nodes(first, std::min(topology.id_limit(), first + kNodesPerEntry), named, labelled,
                placed);
  }
}

void Recorder::write_nodes(NodeId first, NodeId end, bool named, bool labelled, bool placed) {
  const Topology& topology = session_.topology();
  pb::Entry entry;
  pb::Nodes& nodes = *entry.mutable_nodes();
  for (NodeId node = first; node < end; ++node) {
    nodes.add_degrees(topology.degree(node));
    nodes.add_owners(topology.owner(node));
    for (const NodeId neighbor : topology.neighbors(node)) nodes.add_neighbors(neighbor);
    if (named) nodes.add_names(topology.name(node));
    if (labelled) nodes.add_labels(std::string(topology.label(node)));
    if (!placed) continue;
    const Position position = topology.position(node).value_or(Position{NAN, NAN});
    nodes.add_xs(position.x);
    nodes.add_ys(position.y);
  }
  file_.append(entry.SerializeAsString());
}

void Recorder::on_crossing(const Crossing& crossing) {
  const auto time = std::chrono::steady_clock::now();
  const bool eventful = !crossing.faults.empty() || !crossing.mishaps.empty();
  const bool overdue = !crossing.edits_only && time - last_entry_at_ >= kLongestGap;
  if (!eventful && crossing.changes.empty() && !overdue) return;
  last_entry_at_ = time;

  pb::Entry entry;
  pb::Crossing& message = *entry.mutable_crossing();
  message.set_round(crossing.round);
  message.set_edits_only(crossing.edits_only);
  for (const Fault& fault : crossing.faults) encode(fault, *message.add_faults());
  for (const ProcessId process : crossing.mishaps.silent) message.add_silent(process);
  for (const auto& [deaf, sender] : crossing.mishaps.unheard) {
    message.add_deaf(deaf);
    message.add_unheard(sender);
  }
  message.set_digest(session_.observer().digest());
  file_.append(entry.SerializeAsString());
  if (durable_ && eventful) file_.sync();
}

void Recorder::on_member(ProcessId process, const std::string& name) {
  pb::Entry entry;
  entry.mutable_member()->set_process(process);
  entry.mutable_member()->set_name(name);
  file_.append(entry.SerializeAsString());
}

void Recorder::finish() {
  pb::Entry entry;
  pb::End& end = *entry.mutable_end();
  end.set_rounds(session_.round());
  end.set_digest(session_.observer().digest());
  for (const Fault& fault : session_.pending_faults()) encode(fault, *end.add_faults());
  file_.append(entry.SerializeAsString());
  if (durable_) file_.sync();
}

}  // namespace reknit
