#include <algorithm>
#include <utility>

#include "coordinator/barrier/shard_sender.hpp"
#include "coordinator/barrier/tcp_cluster.hpp"

namespace reknit {
namespace {

/// Processes that hold shards of the coordinator's graph, under either barrier.
class ShardedCluster final : public TcpCluster {
 public:
  using TcpCluster::TcpCluster;

  bool busy() const override { return barrier_.busy(); }
  bool is_aligned() const override { return is_adrift() || barrier_.is_aligned(); }
  bool is_adrift() const override { return adrift_ || (!barrier_.is_aligned() && has_bad_news()); }
  bool wants_edits_first(bool has_edits) const override {
    return options_.peer_barrier && (has_edits || barrier_.owes_go());
  }
  bool needs_roll_calls() const override { return !options_.peer_barrier; }
  bool has_news() const override { return adrift_ || links_.has_news() || TcpCluster::has_news(); }

  void expect_cut(ProcessId one, ProcessId other) override {
    links_.cut(one, other, "it was before the restart");
  }

  std::map<ProcessId, std::vector<HeldOutput>> recall() override {
    links_.forget_working();  // The processes are about to close their links.
    std::vector<ProcessId> holders;
    for (ProcessId process = 0; process < members_.size(); ++process) {
      if (topology_ != nullptr || holds_a_shard(process)) holders.push_back(process);
    }
    return queries_.recall(holders);
  }

  void load(const Topology& topology, const Start& start) override {
    members_.grow(topology.process_count());
    for (ProcessId process = 0; topology_ == nullptr && process < members_.size(); ++process) {
      if (!members_[process].taken) failed_.push_back(process);  // No process came in time.
    }
    topology_ = &topology;
    adrift_ = false;
    queries_.forget_patrols();
    sender_.load(topology, start);
  }

  void cross(const Orders& orders, Reports& reports) override {
    if (options_.peer_barrier && !orders.edits_only) {
      barrier_.follow(orders, reports);
      loop_.keep_up();
      monitor_.wait_until([this] { return barrier_.all_arrived() || has_bad_news(); }, kNever);
      adrift_ = reports.abandoned = !barrier_.all_arrived() || !reports.mishaps.empty();
    } else {
      sender_.send_edits(orders);
      barrier_.open(orders, reports);
      barrier_.collect();
      loop_.keep_up();
      monitor_.wait([this] { return barrier_.all_arrived(); }, options_.deadline,
                    [this] { return barrier_.late_processes(); });
    }
    barrier_.close();
    queries_.after_crossing(orders);
  }

  void poll(Round round, ClusterEvents& events) override {
    adrift_ = is_adrift();
    // A dying process closes its connections one by one, so its peers may be the first to notice.
    if (links_.has_news_of_cut()) {
      monitor_.wait_until([this] { return !failed_.empty(); }, now() + LivenessMonitor::kMoment);
    }
    members_.evict_superseded();
    for (const ProcessId process : std::exchange(failed_, {})) {
      links_.drop_all(process);
      barrier_.forget(process);
      on_lost(process, events);
    }
    for (const auto& [link, up] : links_.take_news()) {
      if (!up) barrier_.forget(link.first, link.second);
      const Fault::Kind kind = up ? Fault::Kind::kRestoreLink : Fault::Kind::kCutLink;
      events.notice({.kind = kind, .process = link.first, .peer = link.second});
    }
    links_.retry();
    process_faults_.forget_survived_pauses();
    if (adrift_) return;
    queries_.report_findings(*topology_, events);
    if (members_.has_news()) admit_waiting(round, events);
  }

  std::optional<Inspection> inspect(NodeId node, Round round) override {
    return queries_.inspect(topology_->owner(node), node, round);
  }

  void inject(const Step& step) override {
    TcpCluster::inject(step);
    if (step.kind == Step::Kind::kPause && needs_roll_calls()) barrier_.summon(step.process);
  }

 private:
  bool has_bad_news() const { return !failed_.empty() || links_.has_news_of_cut(); }
  bool holds_a_shard(ProcessId process) const {
    return members_[process].hello.network() == options_.network;
  }

  void admit_waiting(Round round, ClusterEvents& events) {
    // If all were lost at once, it was this coordinator that was away. The processes have gone on
    // together, and only together do their outputs fit.
    if (members_.count_up() == 0 && members_.has_returner()) {
      const std::size_t expected = std::ranges::count(processes(), false, &ProcessInfo::left);
      monitor_.wait_until([&] { return members_.count_waiting() >= expected; },
                          now() + Timing::kAllRedialed);
    }
    const std::vector<ProcessId> seated = admit([&](const pb::Hello& hello) {
      std::vector<NodeCell> inputs;
      for (int i = 0; i < std::min(hello.input_names_size(), hello.input_texts_size()); ++i) {
        inputs.push_back({hello.node(), hello.input_names(i), hello.input_texts(i)});
      }
      return events.node_joins(hello.node(), {hello.neighbors().begin(), hello.neighbors().end()},
                               std::move(inputs));
    });
    std::vector<ProcessId> holders;
    std::ranges::copy_if(seated, std::back_inserter(holders),
                         [this](ProcessId one) { return holds_a_shard(one); });
    auto offers = queries_.recall(holders);
    for (const ProcessId process : seated) {
      sender_.load_empty(process, round);
      events.process_returned(process, members_[process].name, offers[process]);
    }
  }

  bool take(ProcessId process, const pb::Report& report) override {
    if (report.has_arrival()) return adrift_ || barrier_.on_arrival(process, report.arrival());
    if (report.has_link_state()) links_.on_state(process, report.link_state());
    return report.has_link_state() || (report.has_loaded() && sender_.on_loaded(process));
  }

  void on_failure(ProcessId process) override {
    sender_.on_loaded(process);
    barrier_.on_failure(process);
  }

  LinkSupervisor links_{members_, timing_};
  RoundBarrier barrier_{members_, links_, options_.peer_barrier};
  ShardSender sender_{options_, members_, monitor_, links_, barrier_};
  bool adrift_ = false;
};

}  // namespace

std::unique_ptr<TcpCluster> make_sharded_cluster(EventLoop& loop, TcpCluster::Options options) {
  return std::make_unique<ShardedCluster>(loop, std::move(options));
}

}  // namespace reknit
