#include "coordinator/barrier/process_faults.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/errors.hpp"

namespace reknit {

void ProcessFaults::order(ProcessId process, pb::ProcessFault::Kind kind, Milliseconds length) {
  pb::Command command;
  command.mutable_process_fault()->set_kind(kind);
  command.mutable_process_fault()->set_pause_ms(static_cast<std::uint32_t>(length.count()));
  send(members_[process].link, command);
}

void ProcessFaults::inject(const Step& step) {
  using enum Step::Kind;
  const ProcessId process = step.process;
  if (!members_[process].up() && launcher_ == nullptr) {
    throw InputError(fmt::format(
        "process {} is down, and this coordinator did not start it: start it again yourself",
        process));
  }
  hit_.insert(process);
  if (step.kind == kPause) {
    const Milliseconds pause = from_seconds(step.seconds);
    returns_[process] = now() + pause;
    if (launcher_ == nullptr) return order(process, pb::ProcessFault::PAUSE, pause);
    launcher_->suspend(process);
    return loop_.call_after(pause, [launcher = launcher_, process] { launcher->resume(process); });
  }
  returns_.erase(process);
  if (launcher_ != nullptr) {
    launcher_->kill(process);
  } else {
    order(process, step.kind == kKill ? pb::ProcessFault::KILL : pb::ProcessFault::RESTART);
    monitor_.wait_until([&] { return !members_[process].up(); }, now() + monitor_.deadline());
  }
  members_.fail(process, "it was killed");
  if (step.kind != kRestart) return;
  if (launcher_ != nullptr) launcher_->start(process, members_.address());
  monitor_.wait_until([&] { return members_.has_candidate_for(process); },
                      now() + Timing::kProcessReturn);
}

void ProcessFaults::forget_survived_pauses() {
  std::erase_if(returns_, [this](const auto& pause) {
    const bool over = members_[pause.first].up() && now() > pause.second + monitor_.deadline();
    if (over) hit_.erase(pause.first);
    return over;
  });
}

bool ProcessFaults::awaits_return() const {
  return std::ranges::any_of(returns_, [&](const auto& entry) {
    const auto [process, awake_at] = entry;
    return now() < awake_at ||
           (!members_[process].up() && now() < awake_at + Timing::kProcessReturn);
  });
}

}  // namespace reknit
