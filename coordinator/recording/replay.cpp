#include "coordinator/recording/replay.hpp"

#include "coordinator/barrier/embedded_cluster.hpp"
#include "coordinator/recording/checkpoint.hpp"
#include "node/catalog/memory.hpp"
#include "node/core/codec.hpp"
#include "proto/recording.pb.h"

namespace reknit {
namespace {

Fault decode(const pb::Fault& message) {
  return {static_cast<Fault::Kind>(message.kind()),
          message.node(),
          message.other(),
          message.value(),
          message.process(),
          message.peer(),
          message.name(),
          {message.neighbors().begin(), message.neighbors().end()},
          message.inputs(),
          message.offset(),
          message.width(),
          {message.decisions().begin(), message.decisions().end()}};
}

Reports reports_of(const pb::Crossing& crossing) {
  Reports reports{.messages = crossing.frames(),
                  .mishaps = {{crossing.silent().begin(), crossing.silent().end()}},
                  .traffic = {!crossing.unquiet(),
                              crossing.frames(),
                              {crossing.senders().begin(), crossing.senders().end()},
                              std::chrono::microseconds(crossing.last_change_us())}};
  for (int i = 0; i < std::min(crossing.deaf_size(), crossing.unheard_size()); ++i)
    reports.mishaps.unheard.emplace_back(crossing.deaf(i), crossing.unheard(i));
  const auto& numbers = crossing.changes();
  for (int i = 0; i + 2 < numbers.size(); i += 3)
    reports.changes.push_back({numbers[i], numbers[i + 1], numbers[i + 2]});
  for (const pb::FoundState& state : crossing.found())
    reports.found.push_back({state.node(), state.state()});
  return reports;
}

/// A cluster that reports what a recording says was reported.
class Playback final : public Cluster {
  void load(const Topology& /*topology*/, const Start& /*start*/) override {}
  void cross(const Orders& orders, Reports& reports) override {
    if (orders.recorded != nullptr) reports = *orders.recorded;
  }
  bool busy() const override { return false; }
  std::optional<Inspection> inspect(NodeId /*node*/, Round /*round*/) override { return {}; }
};

}  // namespace

Replay::Replay(const Catalog& catalog, const std::filesystem::path& path) : file_(path) {
  const pb::Header header = read_header(file_);
  instance_ = std::make_unique<Instance>(catalog, catalog.adopt(decode(header.spec())));
  plays_back_ = header.observed();
  if (plays_back_) {
    cluster_ = std::make_unique<Playback>();
  } else {
    const EngineOptions options{.seed = header.seed(),
                                .schedule = header.dense() ? Schedule::kDense : Schedule::kSparse,
                                .legacy_silent_faults = file_.version() <= 3};
    cluster_ = std::make_unique<EmbeddedCluster>(instance_->program(), options);
  }
  session_ = read_session(file_, header, *instance_, *cluster_);
  const Topology& topology = session_->topology();
  if (!plays_back_) require_memory(*instance_, topology.node_count(), 2 * topology.edge_count());
  file_.mark_start();
  session_->start();
}

Replay::Outcome Replay::run() {
  Outcome outcome{.recorded_digest = session_->observer().digest(), .played_back = plays_back_};
  pb::End last_end;
  while (const std::optional<pb::Entry> entry = next_entry(file_)) {
    last_end = entry->end();  // Empty, unless this entry is one.
    if (entry->has_member()) {
      const ProcessId process = entry->member().process();
      require_sense(process <= session_->topology().id_limit() + kMaxProcesses, file_);
      const auto& neighbors = entry->member().neighbors();
      session_->set_member(process, {entry->member().name(), {neighbors.begin(), neighbors.end()}});
      continue;
    }
    const pb::Crossing& crossing = entry->crossing();
    const Round round = entry->has_end() ? entry->end().rounds() : crossing.round();
    require_sense((entry->has_end() || entry->has_crossing()) && round >= session_->round(), file_);
    while (session_->round() < round)
      session_->is_at_rest() ? session_->skip_to(round) : session_->step();
    if (entry->has_crossing()) {
      for (const pb::Fault& fault : crossing.faults()) session_->inject(decode(fault));
      for (const NodeId sender : crossing.senders())
        require_sense(sender < session_->topology().id_limit(), file_);
      const Reports recorded = reports_of(crossing);
      session_->cross({.edits_only = crossing.edits_only(), .recorded = &recorded});
    }
    // From version 2 on an End is the last entry, and its faults may have moved the digest.
    if (file_.version() > 1) {
      for (const pb::Fault& fault : last_end.faults()) session_->inject(decode(fault));
      last_end.Clear();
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
