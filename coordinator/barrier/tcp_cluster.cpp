#include "coordinator/barrier/tcp_cluster.hpp"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/errors.hpp"

namespace reknit {

TcpCluster::TcpCluster(EventLoop& loop, Options options)
    : loop_(loop),
      options_(std::move(options)),
      members_(loop,
               {options_.listen, options_.names, launcher_ != nullptr, options_.spec.plugin_hash,
                options_.network, options_.choose_spec != nullptr},
               {[this](ProcessId process, const pb::Report& report) {
                  monitor_.heard(process);
                  return queries_.take(process, report) || take(process, report);
                },
                [this](ProcessId process) {
                  failed_.push_back(process);
                  monitor_.heard(process);
                  queries_.on_failure(process);
                  on_failure(process);
                }}),
      monitor_(loop, members_, timing_, launcher_, options_.peer_barrier) {}

void TcpCluster::gather(bool by_name_only) {
  members_.evict_superseded();
  for (const ProcessId process : std::exchange(failed_, {})) members_.vacate(process);
  members_.seat_candidates(by_name_only, nullptr, [](ProcessId) {});
}

void TcpCluster::assemble(std::optional<double> patience_seconds,
                          std::optional<double> grace_seconds) {
  constexpr Milliseconds kReminder{10000};
  const Deadline give_up = patience_seconds ? now() + from_seconds(*patience_seconds) : kNever;
  if (launcher_ != nullptr) launcher_->start_all(members_.address(), [this] { loop_.poll(); });
  std::size_t callers = 0;
  Deadline grace_ends = kNever;
  for (Deadline remind = now() + kReminder;; idle()) {
    gather(true);
    const std::size_t there = members_.count_up() + members_.count_spares();
    if (std::exchange(callers, there) != there)
      grace_ends = grace_seconds && there > 0 ? now() + from_seconds(*grace_seconds) : kNever;
    // A seat that is meant for somebody goes to another only when no more callers are to be
    // expected.
    if (there >= members_.size() || now() >= grace_ends) gather(false);
    if (members_.count_up() == members_.size()) return;
    if (now() >= grace_ends)
      return spdlog::warn("starting without the rest: {}", describe_missing());

    for (ProcessId process = 0; launcher_ != nullptr && process < members_.size(); ++process) {
      const std::string fate = launcher_->fate(process);
      if (!fate.empty()) throw SystemError(fmt::format("node process {}: {}", process, fate));
    }
    if (now() >= give_up) {
      gather(false);
      throw SystemError(describe_missing());
    }
    if (now() >= remind) {
      spdlog::warn("{}", describe_missing());
      remind = now() + kReminder;
    }
  }
}

void TcpCluster::reassemble(const std::vector<std::string>& names,
                            const std::vector<ProcessId>& awaited, Milliseconds patience) {
  members_.reserve_seats(names);
  const auto is_back = [this](ProcessId process) { return members_[process].up(); };
  for (const Deadline give_up = now() + patience;; idle()) {
    gather(true);
    if (std::ranges::all_of(awaited, is_back) || now() >= give_up) return gather(false);
  }
}

std::string TcpCluster::describe_missing() const {
  std::string names;
  for (ProcessId process = 0; process < members_.size() && names.size() < 200; ++process) {
    if (members_[process].up()) continue;
    names += (names.empty() ? "" : ", ") + members_.describe_vacant(process);
  }
  Address to_call = members_.address();
  std::array<char, 256> host{};
  if (to_call.is_wildcard())
    to_call.host = ::gethostname(host.data(), host.size() - 1) == 0 ? host.data() : "HOST";
  return fmt::format(
      "{} of {} node processes have joined; {} did not. Start each with: "
      "reknit-node --coordinator {}",
      members_.count_up(), members_.size(), names, to_call.to_string());
}

std::vector<ProcessInfo> TcpCluster::processes() const {
  std::vector<ProcessInfo> all;
  for (ProcessId process = 0; process < members_.size(); ++process) {
    const Membership::Seat& seat = members_[process];
    const bool left = process >= options_.names.size() && (seat.leaving || seat.name.empty());
    all.push_back({launcher_ != nullptr ? std::to_string(process) : seat.name, seat.up(),
                   seat.hello.address(), seat.hello.pid(), seat.failure, left});
  }
  return all;
}

void TcpCluster::idle() {
  monitor_.wait_until([this] { return has_news(); }, now() + LivenessMonitor::kMoment);
}

void TcpCluster::dismiss() {
  members_.dismiss_all();
  loop_.run_until([this] { return members_.count_up() == 0; }, now() + Milliseconds(1000));
}

void TcpCluster::on_lost(ProcessId process, ClusterEvents& events) {
  const Membership::Seat& seat = members_[process];
  if (seat.taken) {  // Otherwise it never came.
    const std::string news =
        fmt::format("{} is down: {}", members_.describe(process), seat.failure);
    const bool expected = process_faults_.was_hit(process);
    spdlog::log(expected || seat.leaving ? spdlog::level::info : spdlog::level::warn, "{}", news);
    if (!expected && trouble_.empty()) trouble_ = news;
  }
  members_.vacate(process);
  events.notice({.kind = Fault::Kind::kLoseProcess, .process = process});
  if (seat.leaving && !seat.hello.node().empty()) events.node_leaves(seat.hello.node());
}

std::vector<ProcessId> TcpCluster::admit(const std::function<ProcessId(const pb::Hello&)>& join) {
  std::vector<ProcessId> seated;
  members_.seat_candidates(false, join, [&](ProcessId process) {
    spdlog::info("{} is up", members_.describe(process));
    process_faults_.on_return(process);
    seated.push_back(process);
  });
  return seated;
}

}  // namespace reknit
