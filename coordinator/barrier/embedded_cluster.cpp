#include "coordinator/barrier/embedded_cluster.hpp"

#include "coordinator/topology/placement.hpp"

#include <algorithm>
#include <utility>

#include "base/errors.hpp"

namespace reknit {

Engine& EmbeddedCluster::engine(ProcessId process, Round round) {
  EngineOptions options = options_;
  options.process = process;
  Engine& found = engines_.try_emplace(process, program_, options, round).first->second;
  found.skip_to(round);
  return found;
}

Engine& EmbeddedCluster::engine_of(NodeId node, Round round) {
  return engine(topology_->owner(node), round);
}

void EmbeddedCluster::load(const Topology& topology, const Start& start) {
  topology_ = &topology;
  patrols_.clear();
  engines_.clear();
  const auto sizes = shard_sizes(topology);
  for (ProcessId process = 0; process < sizes.size(); ++process) {
    engine(process, start.round).reserve(sizes[process].first, sizes[process].second);
  }
  for_each_chunk(topology, [&](ProcessId process, ShardChunk& chunk) {
    start.add_outputs(chunk, topology.labels());
    engine(process, start.round).load(chunk);
  });
  for (auto& entry : engines_) {
    entry.second.finish_loading();
    if (start.random) entry.second.corrupt_all();
  }
}

void EmbeddedCluster::deliver_mail() {
  for (auto& entry : engines_) {
    const ProcessId sender = entry.first;
    for (const ProcessId recipient : entry.second.recipients()) {
      const auto found = engines_.find(recipient);
      Engine* receiver = found == engines_.end() ? nullptr : &found->second;
      entry.second.send_batches(recipient, [sender, receiver](const Batch& batch) {
        if (receiver != nullptr && !receiver->deliver(sender, batch)) {
          throw SystemError("two engines disagree about the edges between them");
        }
      });
    }
  }
}

void EmbeddedCluster::drop(ProcessId process) {
  patrols_.erase(process);
  engines_.erase(process);
}

bool EmbeddedCluster::patrol(std::vector<NodeId>& suspects) {
  for (auto& [process, shard] : engines_) {
    Patrol& patrol = patrols_.try_emplace(process, shard).first->second;
    for (const std::uint64_t lap = patrol.laps(); patrol.laps() == lap;) {
      if (patrol.advance(suspects) == Patrol::Effort::kNone) return false;
    }
  }
  for (auto& entry : engines_) {
    Engine& sender = entry.second;
    for (const auto& bundle : sender.bundles()) {
      const auto receiver = engines_.find(bundle.first);
      if (receiver == engines_.end() || !sender.is_steady() || !bundle.second.changed.empty())
        continue;
      sender.repeat_batches(bundle.first, [&](const Batch& batch) {
        receiver->second.audit(entry.first, batch, sender.round(), bundle.second.version, suspects);
      });
    }
  }
  return true;
}

void EmbeddedCluster::poll(Round /*round*/, ClusterEvents& events) {
  if (!has_news()) return;
  patrol_due_ = false;
  std::vector<NodeId> suspects;
  const bool whole = patrol(suspects);
  for (const NodeId node : std::set(suspects.begin(), suspects.end()))
    events.notice({Fault::Kind::kWake, node});
  if (whole && std::exchange(census_, false)) events.notice({Fault::Kind::kAllClear});
}

void EmbeddedCluster::cross(const Orders& orders, Reports& reports) {
  if (orders.recorded != nullptr) reports.mishaps = orders.recorded->mishaps;
  for (const ProcessId process : orders.lost) drop(process);
  deliver_mail();
  for (const auto& [receiver, sender] : reports.mishaps.unheard) {
    engine(receiver, orders.round).lose_mail(sender);
  }
  for (const auto& entry : orders.edits) engine(entry.first, orders.round);
  for (const ProcessId process : reports.mishaps.silent) drop(process);

  for (auto& [process, shard] : engines_) {
    shard.skip_to(orders.round);
    const auto edits = orders.edits.find(process);
    if (orders.recorded != nullptr) shard.stage(orders.recorded->found);
    shard.apply(edits == orders.edits.end() ? std::span<const Edit>() : edits->second);
    Engine& running = shard;
    const auto take_changes = [&] {
      std::vector<OutputChange>& changes = running.changes();
      if (reports.changes.empty()) return reports.changes.swap(changes);
      reports.changes.insert(reports.changes.end(), changes.begin(), changes.end());
      changes.clear();
    };
    if (!orders.edits_only && orders.wake_all) shard.wake_all();
    if (orders.edits_only) {
      take_changes();
    } else {
      shard.run_round([&] {
        take_changes();
        if (orders.meanwhile && engines_.size() == 1 && reports.mishaps.empty()) orders.meanwhile();
      });
    }
    reports.messages += shard.take_message_count();
    for (FoundState& found : std::exchange(shard.found(), {}))
      reports.found.push_back(std::move(found));
  }

  constexpr Round kRoundsPerPatrol = 16;
  census_ |= orders.census && orders.recorded == nullptr;  // A replay has no patrols.
  had_silent_faults_ |= census_;
  patrol_due_ |= !orders.edits_only &&
                 (orders.roll_call || (had_silent_faults_ && orders.round % kRoundsPerPatrol == 0));
}

bool EmbeddedCluster::busy() const {
  return std::ranges::any_of(engines_, [](const auto& entry) {
    return entry.second.busy() || !entry.second.recipients().empty();
  });
}

std::optional<Inspection> EmbeddedCluster::inspect(NodeId node, Round round) {
  return engine_of(node, round).inspect(node);
}

}  // namespace reknit
