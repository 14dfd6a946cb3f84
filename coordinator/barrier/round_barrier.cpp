#include "coordinator/barrier/round_barrier.hpp"

#include <algorithm>

#include "coordinator/barrier/directory.hpp"

namespace reknit {

RoundBarrier::Runner& RoundBarrier::runner(ProcessId process) {
  if (runners_.size() < members_.size()) runners_.resize(members_.size());
  return runners_[process];
}

void RoundBarrier::summon(ProcessId process) {
  if (!std::exchange(runner(process).summoned, true)) next_.push_back(process);
}

void RoundBarrier::forget(ProcessId process) {
  runner(process).senders.clear();
  for (Runner& other : runners_) std::erase(other.senders, process);
}

void RoundBarrier::forget(ProcessId one, ProcessId other) {
  std::erase(runner(one).senders, other);
  std::erase(runner(other).senders, one);
}

void RoundBarrier::open(const Orders& orders, const Topology& topology, Reports& reports) {
  reports_ = &reports;
  for (const auto& [process, edits] : orders.edits) {
    for (const Edit& edit : edits) {
      // An edge can be made and parked again before a crossing; its far end may be gone by now.
      if (edit.kind == Edit::Kind::kConnect && edit.process != process &&
          members_[edit.process].taken) {
        links_.require(process, edit.process);
      }
    }
    Membership::Seat& seat = members_[process];
    send_edits(seat.link, edits);
    if (seat.hello.wants_names()) send_names_for(seat.link, topology, process, edits);
    summon(process);
  }
  if (orders.roll_call || !orders.refresh.empty()) {
    for (ProcessId process = 0; process < members_.size(); ++process) summon(process);
  }

  pb::Go& go = *go_.mutable_go();
  go.set_round(orders.round);
  go.set_edits_only(orders.edits_only);
  go.set_refresh_first(orders.refresh.first);
  go.set_refresh_end(orders.refresh.end);
  go.set_test_links(orders.roll_call);
  current_.swap(next_);
  next_.clear();
  // In a steady order, two peers take turns on their link, and each frame carries the TCP
  // acknowledgement of the other's. Two frames in a row would draw a segment just for that.
  std::ranges::sort(current_);
  for (const ProcessId process : current_) {
    Runner& state = runner(process);
    state.summoned = false;
    go.mutable_senders()->Assign(state.senders.begin(), state.senders.end());
    state.senders.clear();
    if (!members_[process].taken) continue;
    state.awaited = true;
    ++awaited_;
    members_[process].up() ? void(send(members_[process].link, go_)) : on_failure(process);
  }
}

// The last to get its Go tends to be the last to answer. Waiting for that one first means being
// woken about once, where the event loop would wake for each.
void RoundBarrier::collect() {
  const auto needs_loop = [this](ProcessId process) {
    return members_[process].link.queued_bytes() > 0;
  };
  if (std::ranges::any_of(current_, needs_loop)) return;
  const Deadline give_up = now() + Link::kPatience;
  for (auto process = current_.rbegin(); process != current_.rend(); ++process) {
    Link& link = members_[*process].link;
    while (runners_[*process].awaited) {
      if (!link.is_direct() || now() >= give_up) return;
      link.await_input();
    }
  }
}

bool RoundBarrier::on_arrival(ProcessId process, const pb::Arrival& arrival) {
  Runner& state = runner(process);
  const auto is_peer = [&](ProcessId peer) { return peer < members_.size() && peer != process; };
  if (!state.awaited || !append(arrival, state.changes)) return false;
  if (!std::ranges::all_of(arrival.recipients(), is_peer)) return false;
  if (!std::ranges::all_of(arrival.unheard(), is_peer)) return false;
  if (!arrival.last()) return true;

  state.awaited = false;
  --awaited_;
  reports_->changes.insert(reports_->changes.end(), state.changes.begin(), state.changes.end());
  state.changes.clear();
  reports_->messages += arrival.messages();
  reports_->tcp_bytes += arrival.tcp_bytes();
  if (arrival.busy()) summon(process);
  for (const ProcessId recipient : arrival.recipients()) {
    runner(recipient).senders.push_back(process);
    summon(recipient);
  }
  for (const ProcessId sender : arrival.unheard()) {
    reports_->mishaps.unheard.emplace_back(process, sender);
  }
  return true;
}

void RoundBarrier::on_failure(ProcessId process) {
  Runner& state = runner(process);
  if (!std::exchange(state.awaited, false)) return;
  --awaited_;
  state.changes.clear();
  reports_->mishaps.silent.push_back(process);
}

std::vector<ProcessId> RoundBarrier::latecomers() const {
  std::vector<ProcessId> late;
  std::ranges::copy_if(current_, std::back_inserter(late),
                       [&](ProcessId process) { return runners_[process].awaited; });
  return late;
}

void RoundBarrier::close() {
  for (const auto& [deaf, sender] : reports_->mishaps.unheard) {
    links_.cut(deaf, sender, "its mail did not come");
  }
  reports_ = nullptr;
}

}  // namespace reknit
