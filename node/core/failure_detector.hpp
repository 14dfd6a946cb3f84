#pragma once

#include <array>
#include <optional>

#include "node/core/timing.hpp"

namespace reknit {

/// Tells a slow neighbour from one that is gone, by when it was last heard and by the round trips
/// of its link. It only names times, and its owner acts on them.
class FailureDetector {
 public:
  /// `timing` must outlive it. `round_trip` stands in until one has been measured.
  FailureDetector(const Timing& timing, Instant now, Duration round_trip);

  /// The next frame is then expected within a heartbeat.
  void heard(Instant now);
  /// After heard(): the next frame may take so long instead.
  void allow_silence(Duration silence) { silence_ = silence; }
  /// A beacon proves nothing about the link, but if the next one fails to come, the silence that
  /// was allowed ends there.
  void heard_beacon(Instant now);
  /// A frame has gone out that the neighbour must answer.
  void expect_answer(Instant now);
  void measure(Duration round_trip);
  /// Leaves out a time in which this process did not run, which is no evidence against a neighbour.
  /// It also pulls back times that a fault has put in the future.
  void excuse(Duration stall, Instant now);

  /// The median of the last five. A freeze at either end spoils one or two, and a mean would carry
  /// those for a minute.
  Duration round_trip() const { return std::clamp(median_, Duration(0), timing_->deadline); }
  bool has_measured() const { return has_samples_; }
  /// After this long, a frame that has not been acknowledged is probably lost.
  Duration resend_time() const { return std::max(timing_->least_resend, round_trip() * 5 / 4); }
  /// How long a round waits for this neighbour: enough for several losses in a row.
  Duration patience() const;

  Instant heard_at() const { return heard_at_; }
  /// For how long an answer has been expected in vain.
  Instant::duration unanswered_for(Instant now) const { return now - asked_at_.value_or(now); }
  /// By then a heartbeat should have come. `lead` shortens the silence that is allowed.
  Instant expected_at(Duration lead = {}) const;
  /// From then on a heartbeat is missing, so the neighbour should be asked for one.
  Instant overdue_at() const { return expected_at() + patience(); }
  /// From then on an answer is late. Never, while none is expected.
  Instant slow_at() const { return asked_at_ ? *asked_at_ + patience() : Instant::max(); }
  /// By then any outage that lasts no longer than the deadline is over.
  Instant last_call_at() const { return expected_at() + timing_->deadline; }
  Instant gone_at() const;

  void scramble(Instant now, Coins& coins);

 private:
  const Timing* timing_;
  Instant heard_at_;
  Duration silence_ = timing_->heartbeat();
  Instant beacon_due_ = Instant::min();
  std::optional<Instant> asked_at_;
  /// The newest first.
  std::array<Duration, 5> samples_{};
  bool has_samples_ = false;
  Duration median_;
};

}  // namespace reknit
