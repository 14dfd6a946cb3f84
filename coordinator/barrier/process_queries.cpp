#include "coordinator/barrier/process_queries.hpp"

#include <utility>

namespace reknit {

bool ProcessQueries::take(ProcessId process, const pb::Report& report) {
  switch (report.kind_case()) {
    case pb::Report::kInspection:
      inspection_ = decode(report.inspection());
      return true;
    case pb::Report::kOffer:
      if (!offering_.contains(process) || !append(report.offer(), offers_[process])) return false;
      if (report.offer().last()) offering_.erase(process);
      return true;
    case pb::Report::kSuspects:
      suspects_.insert(report.suspects().nodes().begin(), report.suspects().nodes().end());
      return true;
    case pb::Report::kCensus:
      if (report.census() == census_) patrolling_.erase(process);
      return true;
    default:
      return report.has_pong();
  }
}

void ProcessQueries::on_failure(ProcessId process) {
  offering_.erase(process);
  offers_.erase(process);
  patrolling_.erase(process);
}

std::optional<Inspection> ProcessQueries::inspect(ProcessId process, NodeId node, Round round) {
  pb::Command command;
  command.mutable_inspect()->set_node(node);
  command.mutable_inspect()->set_round(round);
  send(members_[process].link, command);
  inspection_.reset();
  monitor_.wait([&] { return inspection_ || !members_[process].up(); }, monitor_.deadline(),
                [&] { return std::vector{process}; });
  return std::move(inspection_);
}

std::map<ProcessId, std::vector<HeldOutput>> ProcessQueries::recall(
    const std::vector<ProcessId>& processes) {
  pb::Command command;
  command.set_recall(true);
  for (const ProcessId process : processes) {
    if (!members_[process].up()) continue;
    offering_.insert(process);
    send(members_[process].link, command);
  }
  monitor_.wait([this] { return offering_.empty(); }, monitor_.deadline(),
                [this] { return std::vector(offering_.begin(), offering_.end()); });
  return std::exchange(offers_, {});
}

void ProcessQueries::after_crossing(const Orders& orders) {
  for (const Fault& fault : orders.faults) {
    if (fault.kind == Fault::Kind::kWake) suspects_.erase(fault.node);
  }
  if (!orders.census) return;
  pb::Command command;
  command.set_census(++census_);
  census_open_ = true;
  for (ProcessId process = 0; process < members_.size(); ++process) {
    if (!members_[process].up()) continue;
    patrolling_.insert(process);
    send(members_[process].link, command);
  }
}

void ProcessQueries::forget_patrols() {
  suspects_.clear();
  patrolling_.clear();
  census_open_ = false;
}

void ProcessQueries::report_findings(const Topology& topology, ClusterEvents& events) {
  for (const NodeId node : std::exchange(suspects_, {})) {
    if (node < topology.id_limit() && topology.is_present(node))
      events.notice({Fault::Kind::kWake, node});
  }
  if (patrolling_.empty() && std::exchange(census_open_, false))
    events.notice({Fault::Kind::kAllClear});
}

}  // namespace reknit
