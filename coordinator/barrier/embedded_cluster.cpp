#include "coordinator/barrier/embedded_cluster.hpp"

#include <algorithm>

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
  const auto sizes = topology.share_sizes();
  for (ProcessId process = 0; process < sizes.size(); ++process) {
    engine(process, start.round).reserve(sizes[process].first, sizes[process].second);
  }
  topology.deal([&](ProcessId process, ShardChunk& chunk) {
    start.add_state(chunk);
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

void EmbeddedCluster::cross(const Orders& orders, Reports& reports) {
  reports.mishaps = std::exchange(staged_, {});
  for (const ProcessId process : orders.lost) engines_.erase(process);
  if (mail_waits_) deliver_mail();
  mail_waits_ = !orders.edits_only;
  for (const auto& [deaf, sender] : reports.mishaps.unheard) {
    engine(deaf, orders.round).lose_mail(sender);
  }
  for (const auto& entry : orders.edits) engine(entry.first, orders.round);
  for (const ProcessId process : reports.mishaps.silent) engines_.erase(process);

  for (auto& [process, share] : engines_) {
    share.skip_to(orders.round);
    const auto edits = orders.edits.find(process);
    share.apply(edits == orders.edits.end() ? std::span<const Edit>() : edits->second);
    if (!orders.edits_only) {
      share.refresh(orders.refresh);
      share.run_round();
    }
    reports.changes.insert(reports.changes.end(), share.changes().begin(), share.changes().end());
    share.changes().clear();
    reports.messages += share.take_message_count();
  }
}

bool EmbeddedCluster::busy() const {
  return std::ranges::any_of(engines_, [&](const auto& entry) {
    return entry.second.busy() || (mail_waits_ && !entry.second.recipients().empty());
  });
}

std::optional<Inspection> EmbeddedCluster::inspect(NodeId node, Round round) {
  return engine_of(node, round).inspect(node);
}

}  // namespace reknit
