#include "node/process/control_link.hpp"

#include <spdlog/spdlog.h>

#include <utility>

#include "base/errors.hpp"

namespace reknit {

Deadline ControlLink::due() const {
  if (state_ != State::kBackingOff && !link_.is_open()) return {};
  if (state_ != State::kOpen) return due_;
  return longest_silence_ ? heard_at_ + *longest_silence_ : kNever;
}

void ControlLink::dial(Deadline time) {
  state_ = State::kDialing;
  due_ = time + Timing::kDialCoordinator;
  cause_ = "no answer";
  const auto on_open = [this] {
    state_ = State::kOpen;
    link_.probe_after(Timing::kHostSilence);
    pb::Report report;
    *report.mutable_hello() = hello_(link_);
    send(link_, report);
  };
  link_ = Link::connect(loop_, address_,
                        {.on_frame = [this](std::string_view frame) { enqueue(frame); },
                         .on_close = [this](const std::string& reason) { cause_ = reason; },
                         .on_open = on_open});
}

std::optional<std::string> ControlLink::tick(Deadline time, bool persistent) {
  if (time < due() || has_command()) return std::nullopt;
  if (state_ == State::kBackingOff) {
    dial(time);
    return std::nullopt;
  }
  loop_.poll();  // It may be this process that stood still.
  if (time < due() || has_command()) return std::nullopt;

  // The resolver takes seconds to pass over a dead name server, and a new look-up would begin with
  // that server again. So a look-up is waited for, and the connection then gets its full time.
  const bool looks_up = link_.is_looking_up();
  const bool looked_up = std::exchange(looked_up_late_, looks_up);
  if (looks_up && may_warn(time)) {
    spdlog::warn("looking up '{}' takes over {} s; check the name servers. Still waiting",
                 address_.host, Timing::kDialCoordinator.count() / 1000);
  }
  if (state_ == State::kDialing && link_.is_open() && (looks_up || looked_up)) {
    due_ = time + Timing::kDialCoordinator;
    return std::nullopt;
  }
  if (link_.close_cause() == CloseCause::kOtherSecret && !ever_answered_ && !persistent) {
    throw SystemError(fmt::format("the coordinator at {} does not share this secret ({})",
                                  address_.to_string(), cause_));
  }
  if (state_ == State::kOpen && link_.is_open())
    cause_ = fmt::format("it has been silent for {} ms", longest_silence_->count());
  const bool had_answered = answered_;
  back_off(time);
  if (had_answered) return cause_;
  if (may_warn(time)) {
    spdlog::warn(
        "cannot reach the coordinator at {}: {}. Still trying; check --coordinator, that it is "
        "running, and that both have the same secret or none",
        address_.to_string(), cause_);
  }
  return std::nullopt;
}

bool ControlLink::may_warn(Deadline time) {
  if (time < warn_again_at_) return false;
  warn_again_at_ = time + Timing::kRepeatWarning;
  return true;
}

void ControlLink::back_off(Deadline time) {
  link_ = {};
  state_ = State::kBackingOff;
  longest_silence_.reset();
  if (std::exchange(answered_, false)) backoff_ = Backoff(1);
  due_ = time + backoff_.next(Timing(), jitter_);
}

void ControlLink::stay_away() {
  commands_.clear();
  back_off(now() + Timing::kRepeatWarning);
}

void ControlLink::limit_silence(Milliseconds longest) {
  longest_silence_ = longest;
  heard_at_ = now();
}

void ControlLink::enqueue(std::string_view frame) {
  constexpr std::size_t kMaxWaitingCommands = 1 << 20;
  if (longest_silence_) heard_at_ = now();
  commands_.emplace_back(frame);
  if (commands_.size() > kMaxWaitingCommands) link_ = {};
}

const pb::Command* ControlLink::take_command() {
  if (!parse(commands_.front(), command_) || command_.kind_case() == pb::Command::KIND_NOT_SET) {
    cause_ = "it does not speak reknit's protocol";
    link_ = {};
    commands_.clear();
    return nullptr;
  }
  commands_.pop_front();
  answered_ = ever_answered_ = true;
  return &command_;
}

void ControlLink::send_last(const pb::Report& report) {
  if (state_ != State::kOpen) return;
  send(link_, report);
  loop_.run_until([this] { return !link_.is_open(); }, now() + Timing::kLinger);
}

}  // namespace reknit
