#include "node/process/control_link.hpp"

#include <spdlog/spdlog.h>

#include <utility>

#include "base/errors.hpp"

namespace reknit {
namespace {

constexpr Milliseconds kFirstRetry{50};
constexpr Milliseconds kSlowestRetry{2000};
constexpr Milliseconds kConnectTimeout{5000};
constexpr Milliseconds kHostSilence{10000};
constexpr Milliseconds kFarewellTimeout{500};
constexpr Milliseconds kRepeatWarningAfter{30000};
constexpr std::size_t kMaxWaitingCommands = 1 << 20;

}  // namespace

ControlLink::ControlLink(EventLoop& loop, Address address,
                         std::function<pb::Hello(const Link&)> hello)
    : loop_(loop), address_(std::move(address)), hello_(std::move(hello)) {}

Deadline ControlLink::due() const {
  if (state_ != State::kResting && !link_.is_open()) return {};
  return state_ == State::kOpen && !patience_ ? kNever : due_;
}

void ControlLink::call(Deadline time) {
  state_ = State::kCalling;
  due_ = time + kConnectTimeout;
  loss_ = "no answer";
  link_ = Link::connect(loop_, address_,
                        {.on_frame = [this](std::string_view frame) { enqueue(frame); },
                         .on_close = [this](const std::string& reason) { loss_ = reason; },
                         .on_open =
                             [this] {
                               state_ = State::kOpen;
                               link_.probe_after(kHostSilence);
                               pb::Report report;
                               *report.mutable_hello() = hello_(link_);
                               send(link_, report);
                             }});
}

std::optional<std::string> ControlLink::tend(Deadline time, bool persistent) {
  if (std::exchange(heard_, false) && patience_) due_ = time + *patience_;
  if (time < due() || has_command()) return std::nullopt;
  if (state_ == State::kResting) {
    call(time);
    return std::nullopt;
  }
  loop_.poll();  // This process may have been the one that stood still.
  if (heard_ || has_command() || time < due()) return std::nullopt;

  if (link_.is_looking_up()) {
    // A dead name server takes seconds to be passed over. To begin again would never get past it.
    if (time >= warn_again_at_) {
      spdlog::warn("looking up '{}' takes over {} s; check the name servers. Still waiting",
                   address_.host, kConnectTimeout.count() / 1000);
      warn_again_at_ = time + kRepeatWarningAfter;
    }
    looked_up_late_ = true;
    due_ = time + kFirstRetry;
    return std::nullopt;
  }
  if (state_ == State::kCalling && link_.is_open() && std::exchange(looked_up_late_, false)) {
    due_ = time + kConnectTimeout;
    return std::nullopt;
  }
  if (link_.has_other_secret() && !ever_answered_ && !persistent) {
    throw SystemError(fmt::format("the coordinator at {} does not share this secret ({})",
                                  address_.to_string(), loss_));
  }
  if (state_ == State::kOpen && link_.is_open()) {
    loss_ = fmt::format("it has been silent for {} ms", patience_->count());
  }
  return hang_up(time);
}

std::optional<std::string> ControlLink::hang_up(Deadline time) {
  link_ = {};
  state_ = State::kResting;
  patience_.reset();
  looked_up_late_ = false;
  backoff_ = answered_ ? kFirstRetry : std::clamp(2 * backoff_, kFirstRetry, kSlowestRetry);
  // Jitter keeps a thousand processes from calling a restarted coordinator at one instant.
  due_ = time + backoff_ / 2 + Milliseconds(random_number() % (backoff_.count() / 2));
  if (std::exchange(answered_, false)) return loss_;
  if (time < warn_again_at_) return std::nullopt;
  warn_again_at_ = time + kRepeatWarningAfter;
  spdlog::warn(
      "cannot reach the coordinator at {}: {}. Still trying; check --coordinator, that it is "
      "running, and that both have the same secret or none",
      address_.to_string(), loss_);
  return std::nullopt;
}

void ControlLink::back_away() {
  commands_.clear();
  answered_ = true;
  hang_up(now());
  due_ = now() + kRepeatWarningAfter;
}

void ControlLink::expect_word_within(Milliseconds patience) {
  patience_ = patience;
  due_ = now() + patience;
}

void ControlLink::enqueue(std::string_view frame) {
  heard_ = true;
  if (spare_.empty()) spare_.emplace_back();
  spare_.front() = frame;
  commands_.splice(commands_.end(), spare_);
  if (commands_.size() > kMaxWaitingCommands) link_ = {};
}

const pb::Command* ControlLink::take_command() {
  if (!parse(commands_.front(), command_) || command_.kind_case() == pb::Command::KIND_NOT_SET) {
    loss_ = "it does not speak reknit's protocol";
    link_ = {};
    commands_.clear();
    return nullptr;
  }
  spare_.clear();
  spare_.splice(spare_.end(), commands_, commands_.begin());
  answered_ = ever_answered_ = true;
  return &command_;
}

void ControlLink::say_last(const pb::Report& report) {
  if (state_ != State::kOpen) return;
  send(link_, report);
  loop_.run_until([this] { return !link_.is_open(); }, now() + kFarewellTimeout);
}

}  // namespace reknit
