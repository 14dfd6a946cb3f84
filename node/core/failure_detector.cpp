#include "node/core/failure_detector.hpp"

namespace reknit {

FailureDetector::FailureDetector(const Timing& timing, Instant now, Duration round_trip)
    : timing_(&timing), heard_at_(now), median_(round_trip) {}

void FailureDetector::heard(Instant now) {
  heard_at_ = now;
  silence_ = timing_->heartbeat();
  asked_at_.reset();
}

void FailureDetector::heard_beacon(Instant now) {
  beacon_due_ = now + timing_->heartbeat() + timing_->least_patience;
}

void FailureDetector::expect_answer(Instant now) {
  if (!asked_at_) asked_at_ = now;
}

void FailureDetector::measure(Duration round_trip) {
  if (!has_samples_) samples_.fill(round_trip);
  has_samples_ = true;
  std::shift_right(samples_.begin(), samples_.end(), 1);
  samples_[0] = round_trip;
  auto sorted = samples_;
  std::ranges::sort(sorted);
  median_ = sorted[sorted.size() / 2];
}

void FailureDetector::excuse(Duration stall, Instant now) {
  heard_at_ = std::min(now, heard_at_ + stall);
  beacon_due_ += stall;
  if (asked_at_) asked_at_ = std::min(now, *asked_at_ + stall);
}

Instant FailureDetector::expected_at(Duration lead) const {
  const Instant usual = heard_at_ + std::clamp(silence_, Duration(0), timing_->deadline) - lead;
  if (beacon_due_ <= heard_at_) return usual;
  return std::min(usual, std::max(beacon_due_, heard_at_ + timing_->heartbeat()));
}

Duration FailureDetector::patience() const {
  constexpr int kResends = 8;
  return std::min(timing_->deadline, std::max(timing_->least_patience, kResends * resend_time()));
}

Instant FailureDetector::gone_at() const {
  constexpr int kTripsToConnect = 4;  // TCP, TLS, the introductions, and a frame.
  return last_call_at() +
         std::clamp(kTripsToConnect * round_trip(), timing_->last_call(), timing_->deadline);
}

void FailureDetector::scramble(Instant now, Coins& coins) {
  const auto any_duration = [&] {
    return std::chrono::duration_cast<Duration>(scrambled(now, coins) - now);
  };
  heard_at_ = scrambled(now, coins);
  asked_at_ = coins.flip() ? std::optional(scrambled(now, coins)) : std::nullopt;
  std::ranges::generate(samples_, any_duration);
  has_samples_ = coins.flip();
  median_ = any_duration();
}

}  // namespace reknit
