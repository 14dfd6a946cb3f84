#include "node/core/link_channel.hpp"

#include <xxhash.h>

#include <utility>

#include "proto/framing.hpp"
#include "proto/link.pb.h"

namespace reknit {
namespace {

constexpr std::size_t kChecksumBytes = 4;

bool is_before(std::uint32_t one, std::uint32_t other) {
  return static_cast<std::int32_t>(other - one) > 0;
}

std::uint32_t clock_of(Instant now) {
  return static_cast<std::uint32_t>(
      std::chrono::duration_cast<Duration>(now.time_since_epoch()).count());
}

}  // namespace

std::optional<LinkFrame> LinkFrame::parse(std::string_view bytes, std::size_t message_bytes) {
  if (bytes.size() < kChecksumBytes || bytes.size() > kMaxFrameBytes) return std::nullopt;
  const std::size_t size = bytes.size() - kChecksumBytes;
  pb::LinkFrame frame;
  const auto fits = [&](const std::string& message) {
    return message.empty() || message.size() == message_bytes || frame.has_values();
  };
  if (XXH32(bytes.data(), size, 0) != read_length(bytes.data() + size) ||
      !frame.ParseFromArray(bytes.data(), static_cast<int>(size)) ||
      frame.activity() > static_cast<std::uint32_t>(Activity::kWorking) || !fits(frame.latest()) ||
      !fits(frame.previous())) {
    return std::nullopt;
  }
  std::optional<Values> values;
  if (const pb::LinkFrame::Values& given = frame.values(); frame.has_values())
    values = {given.output_bits(), given.output(), given.latest(), given.previous()};
  return LinkFrame{frame.serial(),
                   frame.has_ack() ? std::optional(frame.ack()) : std::nullopt,
                   frame.wants_ack(),
                   frame.heartbeat(),
                   frame.clock(),
                   frame.echo(),
                   {frame.epoch(),
                    frame.seen_epoch(),
                    static_cast<Activity>(frame.activity()),
                    frame.round(),
                    frame.latest(),
                    frame.previous(),
                    frame.output(),
                    {frame.measurement().begin(), frame.measurement().end()}},
                   values};
}

std::string LinkFrame::serialize() const {
  pb::LinkFrame frame;
  frame.set_serial(serial);
  if (ack) frame.set_ack(*ack);
  frame.set_wants_ack(wants_ack);
  frame.set_heartbeat(heartbeat);
  frame.set_clock(clock);
  frame.set_echo(echo);
  frame.set_epoch(state.epoch);
  frame.set_seen_epoch(state.seen_epoch);
  frame.set_activity(static_cast<std::uint32_t>(state.activity));
  frame.set_round(state.round);
  if (!state.latest.empty()) frame.set_latest(state.latest);
  if (!state.previous.empty()) frame.set_previous(state.previous);
  frame.set_output(state.output);
  frame.mutable_measurement()->Add(state.measurement.begin(), state.measurement.end());
  if (values) {
    pb::LinkFrame::Values& sent = *frame.mutable_values();
    sent.set_output_bits(values->output_bits);
    sent.set_output(values->output);
    sent.set_latest(values->latest);
    sent.set_previous(values->previous);
  }
  std::string bytes;
  bytes.reserve(frame.ByteSizeLong() + kChecksumBytes);
  frame.AppendToString(&bytes);
  append_length(bytes, XXH32(bytes.data(), bytes.size(), 0));
  return bytes;
}

bool LinkChannel::receive(const LinkFrame& frame, FailureDetector& detector, Instant now) {
  detector.heard(now);
  if (frame.wants_ack) owed_ = std::max(owed_, frame.heartbeat ? Owed::kSignOfLife : Owed::kAck);
  const bool is_newest = delivery_ == Delivery::kReliable || !heard_serial_ ||
                         !is_before(frame.serial, *heard_serial_);

  // The acknowledgement counts even in a frame that looks old, since both ends' numbers may be
  // wrong.
  if (frame.ack && is_before(serial_, *frame.ack)) {
    if (now >= may_jump_at_) {
      acked_serial_ = serial_ = *frame.ack;
      must_send_ = true;
      may_jump_at_ = Instant::max();
    }
  } else if (frame.ack) {
    if (serial_ - *frame.ack <= serial_ - news_serial_) unacknowledged_ = false;
    if (is_newest && std::exchange(acked_serial_, *frame.ack) != *frame.ack) {
      const auto round_trip = static_cast<std::int32_t>(clock_of(now) - frame.echo);
      if (round_trip >= 0) detector.measure(Duration(round_trip));
    }
  }
  if (!unacknowledged_) tries_ = 0;
  if (!is_newest) return false;
  heard_serial_ = frame.serial;
  clock_offset_ = frame.clock - clock_of(now);
  return true;
}

// A call for a heartbeat is not yet a question whose answer can be late. The question follows a
// patience later, and has TCP notice a lost segment, so that one loss does not make a link slow.
Instant LinkChannel::heartbeat_at(const FailureDetector& detector, const Timing& timing) const {
  if (delivery_ != Delivery::kReliable) return sent_at_ + timing.heartbeat();
  const Duration lead = leads_ ? std::min(detector.patience(), timing.heartbeat() / 4) : Duration();
  return std::max(detector.expected_at(lead), asked_at_ + timing.heartbeat() - lead);
}

// The first few tries come quickly, for a link that only loses frames. Later ones still come often
// enough for several to fall into the last call.
Instant LinkChannel::ask_at(const FailureDetector& detector, const Timing& timing,
                            bool probes) const {
  constexpr unsigned kQuickTries = 6;
  if (!probes) return Instant::max();
  if (delivery_ == Delivery::kReliable) return tries_ == 0 ? detector.overdue_at() : Instant::max();
  const Duration pause = detector.resend_time();
  const Instant again =
      asked_at_ + doubled(pause, std::max<unsigned>(tries_, kQuickTries) - kQuickTries,
                          std::max(pause, timing.last_call() / 8));
  return unacknowledged_ ? again : std::max(again, detector.overdue_at());
}

Instant LinkChannel::due(const FailureDetector& detector, const Timing& timing, bool probes) const {
  return std::min(heartbeat_at(detector, timing), ask_at(detector, timing, probes));
}

std::optional<LinkFrame> LinkChannel::poll(const LinkState& state, FailureDetector& detector,
                                           const Timing& timing, bool probes, Instant now) {
  sent_at_ = std::min(sent_at_, now);
  asked_at_ = std::min(asked_at_, now);
  may_jump_at_ = std::min(may_jump_at_, now + timing.deadline);
  const bool reliable = delivery_ == Delivery::kReliable;
  const std::uint32_t under_way = reliable ? serial_ - acked_serial_ : 0;
  const bool is_news = must_send_ || state != sent_;
  const bool asks = now >= ask_at(detector, timing, probes);
  const bool beats = now >= heartbeat_at(detector, timing);
  if ((!is_news || under_way >= kWindow) && !asks && !beats && owed_ == Owed::kNothing)
    return std::nullopt;

  ++serial_;
  if (asks || (is_news && state.epoch != sent_.epoch)) detector.expect_answer(now);
  if (is_news) {
    sent_ = state;
    news_serial_ = serial_;
    unacknowledged_ = true;
    must_send_ = false;
  }
  const bool repeats = !reliable && unacknowledged_ && (is_news || asks || !probes);
  const bool calls = asks || repeats || (reliable && beats);
  if (calls) asked_at_ = now;
  if (is_news && !reliable) tries_ = 0;
  if (asks && tries_ < UINT8_MAX) ++tries_;
  sent_at_ = now;
  return LinkFrame{.serial = serial_,
                   .ack = heard_serial_,
                   .wants_ack = calls || under_way + 1 >= kWindow / 2,
                   .heartbeat = std::exchange(owed_, Owed::kNothing) != Owed::kAck && !is_news &&
                                !(repeats && probes),
                   .clock = clock_of(now),
                   .echo = clock_of(now) + clock_offset_,
                   .state = state};
}

void LinkChannel::reconnect(bool leads) {
  leads_ = leads;
  acked_serial_ = serial_;
  must_send_ = true;
  tries_ = 0;
  heard_serial_.reset();
}

void LinkChannel::scramble(std::size_t message_bytes, Instant now, Coins& coins) {
  const auto any_number = [&] { return static_cast<std::uint32_t>(coins.word()); };
  sent_.scramble(message_bytes, coins);
  for (std::uint32_t* number : {&serial_, &news_serial_, &acked_serial_, &clock_offset_})
    *number = any_number();
  unacknowledged_ = coins.flip();
  must_send_ = coins.flip();
  sent_at_ = scrambled(now, coins);
  asked_at_ = scrambled(now, coins);
  tries_ = static_cast<std::uint8_t>(coins.word());
  heard_serial_ = coins.flip() ? std::optional(any_number()) : std::nullopt;
  owed_ = static_cast<Owed>(coins.below(3));
  may_jump_at_ = scrambled(now, coins);
}

}  // namespace reknit
