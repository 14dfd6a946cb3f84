#include "coordinator/barrier/tcp_cluster.hpp"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <array>

#include "base/errors.hpp"
#include "coordinator/barrier/directory.hpp"
#include "coordinator/barrier/round_barrier.hpp"

namespace reknit {
namespace {

constexpr Milliseconds kMoment{50};
constexpr Milliseconds kReminderInterval{10000};
/// For a process to start, or to come back after a pause.
constexpr Milliseconds kTimeToReturn{20000};
/// For a process to digest its share, on top of the deadline.
constexpr Milliseconds kTimeToLoad{30000};
constexpr std::size_t kLoadBufferBytes = 2 << 20;

std::string host_name() {
  std::array<char, 256> name{};
  return ::gethostname(name.data(), name.size() - 1) == 0 ? name.data() : "HOST";
}

class TcpClusterImpl final : public TcpCluster {
 public:
  TcpClusterImpl(EventLoop& loop, Options options, Launcher* launcher)
      : loop_(loop),
        options_(std::move(options)),
        launcher_(launcher),
        members_(loop,
                 {options_.listen, launcher != nullptr ? launcher->names() : options_.names,
                  launcher != nullptr, options_.spec.plugin_hash},
                 {[this](ProcessId from, const pb::Report& report) { return take(from, report); },
                  [this](ProcessId process) { on_failure(process); }}) {}

  const Address& address() const override { return members_.address(); }
  bool has_processes() const override { return true; }
  bool busy() const override { return barrier_.busy(); }

  void assemble(std::optional<Milliseconds> patience) override {
    const Deadline give_up = patience ? now() + *patience : kNever;
    for (ProcessId process = 0; launcher_ != nullptr && process < members_.size(); ++process) {
      launcher_->start(process, address());
      loop_.poll();
    }
    for (Deadline remind = now() + kReminderInterval; !gather(false);) {
      for (ProcessId process = 0; launcher_ != nullptr && process < members_.size(); ++process) {
        const std::string fate = launcher_->fate(process);
        if (!fate.empty()) throw SystemError(fmt::format("node process {}: {}", process, fate));
      }
      if (now() >= give_up) throw SystemError(missing());
      if (now() >= remind) {
        spdlog::warn("{}", missing());
        remind = now() + kReminderInterval;
      }
    }
  }

  void reassemble(const std::vector<std::string>& names, const std::vector<ProcessId>& awaited,
                  Milliseconds patience) override {
    members_.reserve_seats(names);
    const auto all_back = [&] {
      return std::ranges::all_of(awaited,
                                 [&](ProcessId process) { return members_[process].up(); });
    };
    for (const Deadline give_up = now() + patience; !all_back() && now() < give_up;) gather(true);
    gather(false);
  }

  void expect_cut(ProcessId one, ProcessId other) override {
    links_.cut(one, other, "it was before the restart");
  }

  void load(const Topology& topology, const Start& start) override {
    topology_ = &topology;
    members_.grow(topology.process_count());
    const auto sizes = topology.share_sizes();
    for (ProcessId process = 0; process < sizes.size(); ++process) {
      welcome(process, start.round, sizes[process].first, sizes[process].second);
    }
    topology.deal([&](ProcessId process, ShardChunk& chunk) {
      start.add_state(chunk);
      hand_over(process, chunk);
    });
    for (ProcessId process = 0; process < sizes.size(); ++process) {
      finish_loading(process, start.random);
    }
    wait([this] { return loading_.empty(); }, options_.deadline + kTimeToLoad,
         [this] { return std::vector(loading_.begin(), loading_.end()); });
    if (!wait_until([this] { return links_.all_answered(); }, now() + options_.deadline)) {
      links_.give_up_on_unanswered();
    }
  }

  void cross(const Orders& orders, Reports& reports) override {
    barrier_.open(orders, *topology_, reports);
    barrier_.collect();
    loop_.keep_up();
    wait([this] { return barrier_.all_arrived(); }, options_.deadline,
         [this] { return barrier_.latecomers(); });
    barrier_.close();
  }

  bool has_news() const override {
    return !failed_.empty() || members_.has_news() || links_.has_news();
  }

  void poll(Round round, ClusterEvents& events) override {
    // A dying process closes its connections one by one, so its peers may be the first to notice.
    if (links_.has_news_of_cut()) wait_until([this] { return !failed_.empty(); }, now() + kMoment);
    members_.make_way();
    for (const ProcessId process : std::exchange(failed_, {})) bury(process, events);
    for (const auto& [link, up] : links_.take_news()) {
      if (!up) barrier_.forget(link.first, link.second);
      up ? events.link_restored(link.first, link.second) : events.link_cut(link.first, link.second);
    }
    links_.retry();
    std::erase_if(returns_, [this](const auto& pause) {
      const bool over = members_[pause.first].up() && now() > pause.second + options_.deadline;
      if (over) sabotaged_.erase(pause.first);
      return over;
    });
    if (!members_.has_news()) return;
    const auto join = [&](const pb::Hello& hello) {
      return events.node_joins(hello.node(), {hello.neighbors().begin(), hello.neighbors().end()});
    };
    members_.seat_candidates(false, join, [&](ProcessId process) {
      spdlog::info("{} is up", members_.describe(process));
      sabotaged_.erase(process);
      welcome(process, round, 0, 0);
      finish_loading(process, false);
      events.process_returned(process, members_[process].name);
    });
  }

  std::optional<Inspection> inspect(NodeId node, Round round) override {
    const ProcessId process = topology_->owner(node);
    pb::Command command;
    command.mutable_inspect()->set_node(node);
    command.mutable_inspect()->set_round(round);
    send(members_[process].link, command);
    inspection_.reset();
    wait([&] { return inspection_ || !members_[process].up(); }, options_.deadline,
         [&] { return std::vector{process}; });
    return std::move(inspection_);
  }

  std::vector<ProcessInfo> processes() const override {
    std::vector<ProcessInfo> all;
    for (ProcessId process = 0; process < members_.size(); ++process) {
      const Membership::Seat& seat = members_[process];
      all.push_back({launcher_ != nullptr ? std::to_string(process) : seat.name, seat.up(),
                     seat.hello.address(), seat.hello.pid(), seat.failure});
    }
    return all;
  }

  void sabotage(Sabotage kind, ProcessId process, double seconds) override {
    if (!members_[process].up() && launcher_ == nullptr) {
      throw InputError(fmt::format(
          "process {} is down, and this coordinator did not start it: start it again yourself",
          process));
    }
    sabotaged_.insert(process);
    if (kind == Sabotage::kPause) return pause(process, Milliseconds(std::llround(seconds * 1000)));
    returns_.erase(process);
    if (launcher_ != nullptr) {
      launcher_->kill(process);
    } else {
      order_sabotage(process, kind == Sabotage::kKill ? pb::Sabotage::KILL : pb::Sabotage::RESTART);
      wait_until([&] { return !members_[process].up(); }, now() + options_.deadline);
    }
    members_.fail(process, "it was killed");
    if (kind != Sabotage::kRestart) return;
    if (launcher_ != nullptr) launcher_->start(process, address());
    wait_until([&] { return members_.has_candidate_for(process); }, now() + kTimeToReturn);
  }

  bool awaits_return() const override {
    return std::ranges::any_of(returns_, [&](const auto& entry) {
      const auto [process, awake_at] = entry;
      return now() < awake_at || (!members_[process].up() && now() < awake_at + kTimeToReturn);
    });
  }

  void idle() override {
    wait_until([this] { return has_news(); }, now() + kMoment);
  }

  std::string trouble() const override { return trouble_; }

  void dismiss() override {
    members_.dismiss_all();
    loop_.run_until([this] { return members_.count_up() == 0; }, now() + Milliseconds(1000));
  }

 private:
  bool wait_until(const std::function<bool()>& done, Deadline deadline) {
    const auto over = [this, &done] { return loop_.stop_signal() != 0 || done(); };
    loop_.run_until(over, deadline);
    if (loop_.stop_signal() != 0) throw Interrupted{loop_.stop_signal()};
    return done();
  }

  /// Declares dead whoever is still late after `limit`, unless it can be seen to be computing.
  void wait(const std::function<bool()>& done, Milliseconds limit, const auto& late) {
    while (!wait_until(done, now() + limit)) {
      const std::vector<ProcessId> processes = late();
      const auto working = [this](ProcessId process) { return launcher_->is_working(process); };
      if (launcher_ != nullptr && std::ranges::any_of(processes, working)) continue;
      for (const ProcessId process : processes) {
        members_.fail(process, fmt::format("it gave no answer for {} ms", limit.count()));
      }
    }
  }

  /// Seats those who have called, before there is a network. Returns whether every seat is taken.
  bool gather(bool by_name_only) {
    members_.make_way();
    for (const ProcessId process : std::exchange(failed_, {})) members_.vacate(process);
    members_.seat_candidates(by_name_only, nullptr, [](ProcessId) {});
    if (members_.count_up() == members_.size()) return true;
    idle();
    return false;
  }

  std::string missing() const {
    std::string names;
    for (ProcessId process = 0; process < members_.size() && names.size() < 200; ++process) {
      if (members_[process].up()) continue;
      names += (names.empty() ? "" : ", ") + members_.describe_vacant(process);
    }
    Address to_call = address();
    if (to_call.is_wildcard()) to_call.host = host_name();
    return fmt::format(
        "{} of {} node processes have joined; {} did not. Start each with: "
        "reknit-node --coordinator {}",
        members_.count_up(), members_.size(), names, to_call.to_string());
  }

  void welcome(ProcessId process, Round round, std::uint64_t nodes, std::uint64_t ports) {
    pb::Command command;
    pb::Welcome& welcome = *command.mutable_welcome();
    welcome.set_process(process);
    encode(options_.spec, *welcome.mutable_spec());
    welcome.set_seed(options_.engine.seed);
    welcome.set_dense(options_.engine.schedule == Schedule::kDense);
    welcome.set_threads(options_.engine.threads);
    welcome.set_round(round);
    welcome.set_mail_timeout_ms(static_cast<std::uint32_t>(options_.deadline.count() / 2));
    welcome.set_nodes(nodes);
    welcome.set_ports(ports);
    send(members_[process].link, command);
  }

  void hand_over(ProcessId process, const ShardChunk& chunk) {
    Link& link = members_[process].link;
    send_shard(link, chunk);
    if (members_[process].hello.wants_names()) send_names(link, *topology_, process, chunk.nodes);
    for (const ProcessId peer : chunk.processes) {
      if (peer != process) links_.require(process, peer);
    }
    wait([&] { return link.queued_bytes() < kLoadBufferBytes; }, options_.deadline + kTimeToLoad,
         [&] { return std::vector{process}; });
  }

  void finish_loading(ProcessId process, bool random_start) {
    if (!members_[process].up()) return;
    pb::Command command;
    command.mutable_finish_loading()->set_random_start(random_start);
    send(members_[process].link, command);
    loading_.insert(process);
    barrier_.summon(process);
  }

  bool take(ProcessId process, const pb::Report& report) {
    if (report.has_arrival()) return barrier_.on_arrival(process, report.arrival());
    if (report.has_link_state()) links_.on_state(process, report.link_state());
    if (report.has_inspection()) inspection_ = decode(report.inspection());
    return report.has_link_state() || report.has_inspection() ||
           (report.has_loaded() && loading_.erase(process) > 0);
  }

  void on_failure(ProcessId process) {
    failed_.push_back(process);
    loading_.erase(process);
    barrier_.on_failure(process);
  }

  void bury(ProcessId process, ClusterEvents& events) {
    const Membership::Seat& seat = members_[process];
    const std::string news =
        fmt::format("{} is down: {}", members_.describe(process), seat.failure);
    const bool expected = sabotaged_.contains(process);
    spdlog::log(expected || seat.leaving ? spdlog::level::info : spdlog::level::warn, "{}", news);
    if (!expected && trouble_.empty()) trouble_ = news;
    members_.vacate(process);
    links_.drop_all(process);
    barrier_.forget(process);
    events.process_lost(process);
    if (seat.leaving && !seat.hello.node().empty()) events.node_leaves(seat.hello.node());
  }

  void order_sabotage(ProcessId process, pb::Sabotage::Kind kind, Milliseconds length = {}) {
    pb::Command command;
    command.mutable_sabotage()->set_kind(kind);
    command.mutable_sabotage()->set_pause_ms(static_cast<std::uint32_t>(length.count()));
    send(members_[process].link, command);
  }

  void pause(ProcessId process, Milliseconds length) {
    returns_[process] = now() + length;
    barrier_.summon(process);
    if (launcher_ == nullptr) return order_sabotage(process, pb::Sabotage::PAUSE, length);
    launcher_->suspend(process);
    loop_.call_after(length, [launcher = launcher_, process] { launcher->resume(process); });
  }

  EventLoop& loop_;
  Options options_;
  Launcher* launcher_;
  Membership members_;
  PeerLinks links_{members_, options_.deadline};
  RoundBarrier barrier_{members_, links_};
  const Topology* topology_ = nullptr;

  std::set<ProcessId> loading_;
  /// Those whose failure poll() has not passed on yet.
  std::vector<ProcessId> failed_;
  std::set<ProcessId> sabotaged_;
  /// When each paused process wakes up.
  std::map<ProcessId, Deadline> returns_;
  std::optional<Inspection> inspection_;
  std::string trouble_;
};

}  // namespace

std::unique_ptr<TcpCluster> TcpCluster::create(EventLoop& loop, Options options,
                                               Launcher* launcher) {
  return std::make_unique<TcpClusterImpl>(loop, std::move(options), launcher);
}

}  // namespace reknit
