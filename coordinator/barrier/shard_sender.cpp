#include "coordinator/barrier/shard_sender.hpp"

#include "coordinator/topology/placement.hpp"

namespace reknit {

void ShardSender::load(const Topology& topology, const Start& start) {
  monitor_.set_lenient(true);
  topology_ = &topology;
  absent_neighbors_ = start.absent_neighbors;
  links_.forget_working();
  barrier_.reset(start.round);
  const auto sizes = shard_sizes(topology);
  for (ProcessId process = 0; process < sizes.size(); ++process) {
    welcome(process, start.round, sizes[process], has_loaded_);
  }
  has_loaded_ = true;
  for_each_chunk(topology, [&](ProcessId process, ShardChunk& chunk) {
    start.add_outputs(chunk, topology.labels());
    if (members_[process].up()) send_chunk(process, chunk);
  });
  for (ProcessId process = 0; process < sizes.size(); ++process) finish(process, start.random);
  monitor_.wait([this] { return loading_.empty(); }, options_.deadline + Timing::kLoadShard,
                [this] { return std::vector(loading_.begin(), loading_.end()); });
  if (!monitor_.wait_until([this] { return links_.all_answered(); }, now() + options_.deadline)) {
    links_.give_up_on_unanswered();
  }
  monitor_.set_lenient(false);
}

void ShardSender::load_empty(ProcessId process, Round round) {
  welcome(process, round, {}, false);
  finish(process, false);
}

void ShardSender::welcome(ProcessId process, Round round,
                          std::pair<std::uint64_t, std::uint64_t> size, bool continued) {
  pb::Command command;
  pb::Welcome& welcome = *command.mutable_welcome();
  welcome.set_process(process);
  encode(options_.spec, *welcome.mutable_spec());
  welcome.set_seed(options_.engine.seed);
  welcome.set_dense(options_.engine.schedule == Schedule::kDense);
  welcome.set_threads(options_.engine.threads);
  welcome.set_round(round);
  welcome.set_deadline_ms(static_cast<std::uint32_t>(options_.deadline.count()));
  welcome.set_nodes(size.first);
  welcome.set_ports(size.second);
  welcome.set_peer_barrier(options_.peer_barrier);
  welcome.set_network(options_.network);
  welcome.set_supervised(options_.launcher != nullptr);
  welcome.set_may_spin(options_.may_spin);
  welcome.set_continued(continued);
  send(members_[process].link, command);
}

void ShardSender::send_chunk(ProcessId process, const ShardChunk& chunk) {
  constexpr std::size_t kLoadBufferBytes = 2 << 20;
  Link& link = members_[process].link;
  encode(chunk, [&](const pb::Command& piece) { send(link, piece); });
  if (members_[process].hello.wants_names()) send_names(process, chunk.nodes);
  for (const ProcessId peer : chunk.processes) {
    if (peer != process && members_[peer].taken) links_.require(process, peer);
  }
  monitor_.wait([&] { return link.queued_bytes() < kLoadBufferBytes; },
                options_.deadline + Timing::kLoadShard, [&] { return std::vector{process}; });
}

void ShardSender::send_edits(const Orders& orders) {
  using enum Edit::Kind;
  for (const auto& [process, edits] : orders.edits) {
    Membership::Seat& seat = members_[process];
    std::set<NodeId> relinked;
    for (const Edit& edit : edits) {
      const bool connects = edit.kind == kConnect || edit.kind == kPlug;
      // An edge can be made and parked again before a crossing; its far end may be gone by now.
      if (connects && edit.process != process && members_[edit.process].taken)
        links_.require(process, edit.process);
      if (!seat.hello.wants_names()) continue;
      if (connects || edit.kind == kDisconnect) relinked.insert({edit.node, edit.other});
      if (edit.kind == kAddNode || edit.kind == kRemoveNode) relinked.insert(edit.node);
    }
    encode(edits, [&](const pb::Command& piece) { send(seat.link, piece); });
    send_names(process, std::vector(relinked.begin(), relinked.end()));
  }
}

void ShardSender::send_names(ProcessId process, std::span<const NodeId> nodes) {
  Link& link = members_[process].link;
  constexpr int kNamesPerFrame = 128;  // At the longest, half a frame.
  constexpr NodeId kNobody = UINT32_MAX;
  for (const NodeId node : nodes) {
    pb::Command command;
    pb::Directory& entry = *command.mutable_directory();
    entry.set_node(node);
    entry.set_name(topology_->name(node));
    entry.set_removed(!topology_->is_present(node) || topology_->owner(node) != process);
    const auto add = [&](NodeId id, const std::string& name) {
      if (entry.neighbors_size() == kNamesPerFrame) {
        send(link, command);
        entry.clear_neighbors();
        entry.clear_neighbor_ids();
        entry.set_continued(true);
      }
      entry.add_neighbor_ids(id);
      entry.add_neighbors(name);
    };
    if (!entry.removed()) {
      for (const NodeId neighbor : topology_->neighbors(node))
        add(neighbor, topology_->name(neighbor));
      for (const std::string& name : absent_neighbors_(node)) add(kNobody, name);
    }
    send(link, command);
  }
}

void ShardSender::finish(ProcessId process, bool random_start) {
  if (!members_[process].up()) return;
  pb::Command command;
  command.mutable_finish_loading()->set_random_start(random_start);
  send(members_[process].link, command);
  loading_.insert(process);
  barrier_.summon(process);
}

}  // namespace reknit
