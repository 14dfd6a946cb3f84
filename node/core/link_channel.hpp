#pragma once

#include <optional>
#include <string_view>

#include "node/core/failure_detector.hpp"
#include "node/core/link_state.hpp"

namespace reknit {

/// What a host promises of the frames that it carries.
enum class Delivery : std::uint8_t {
  kBestEffort,  ///< They may be lost, repeated, overtaken or damaged.
  kReliable,    ///< They arrive whole and in order, or the host reports a new connection.
};

struct LinkFrame {
  /// See proto/link.proto and PaletteTranslator.
  struct Values {
    std::uint32_t output_bits;
    std::int64_t output;
    std::int64_t latest;
    std::int64_t previous;
  };

  /// Nothing if `bytes` are damaged, or hold messages of another size. In a frame with `values`,
  /// PaletteTranslator checks the size.
  static std::optional<LinkFrame> parse(std::string_view bytes, std::size_t message_bytes);
  std::string serialize() const;

  std::uint32_t serial = 0;
  std::optional<std::uint32_t> ack;
  bool wants_ack = false;
  /// It neither brings news nor acknowledges any.
  bool heartbeat = false;
  std::uint32_t clock = 0;
  std::uint32_t echo = 0;
  LinkState state;
  std::optional<Values> values = {};
};

/// Keeps the other end's copy of a LinkState up to date. It numbers frames, so that an overtaken
/// one is ignored; sends a state again until it is acknowledged; and sends heartbeats, which hold
/// the state too and so repair a corrupted copy. It queues nothing: a newer state replaces the
/// last.
///
/// On a reliable link, an end that has heard nothing for a while calls for a heartbeat with one of
/// its own. The answer then carries TCP's acknowledgement, and each end keeps to its own times.
///
/// Any values of its members are valid. Serial numbers are compared on a circle, and an end that is
/// acknowledged a number that it has not reached goes on from there.
class LinkChannel {
 public:
  explicit LinkChannel(Delivery delivery) : delivery_(delivery) {}

  /// Returns whether the frame's state is the newest so far.
  bool receive(const LinkFrame& frame, FailureDetector& detector, Instant now);
  /// The frame to send now, if one is due. `probes` asks a silent neighbour for a sign of life.
  std::optional<LinkFrame> poll(const LinkState& state, FailureDetector& detector,
                                const Timing& timing, bool probes, Instant now);
  /// When poll() has a frame at the latest, if nothing else happens.
  Instant due(const FailureDetector& detector, const Timing& timing, bool probes) const;

  /// For a new connection: whatever was on its way is lost. One of its two ends `leads`: it calls
  /// for heartbeats a little early, so that the other need not.
  void reconnect(bool leads);
  /// Whether a frame has come since the last reconnect().
  bool has_heard() const { return heard_serial_.has_value(); }
  /// Whether the other end is known to have the state that was last polled.
  bool is_acknowledged() const { return !unacknowledged_ && !must_send_; }

  void scramble(std::size_t message_bytes, Instant now, Coins& coins);

 private:
  /// News waits while so many frames are on their way over a reliable link. That bounds what piles
  /// up for a neighbour that does not read.
  static constexpr std::uint32_t kWindow = 8;

  enum class Owed : std::uint8_t { kNothing, kSignOfLife, kAck };

  Instant heartbeat_at(const FailureDetector& detector, const Timing& timing) const;
  Instant ask_at(const FailureDetector& detector, const Timing& timing, bool probes) const;

  Delivery delivery_;
  bool leads_ = false;
  LinkState sent_;
  std::uint32_t serial_ = 0;
  /// The first frame that held `sent_`.
  std::uint32_t news_serial_ = 0;
  std::uint32_t acked_serial_ = 0;
  bool unacknowledged_ = false;
  bool must_send_ = true;
  Instant sent_at_;
  /// When it last asked for an acknowledgement, and how often it has done so in vain.
  Instant asked_at_;
  std::uint8_t tries_ = 0;
  /// The serial jumps at most once in a deadline, so that the link empties in between. Otherwise
  /// three numbers on their way, each ahead of the last, could chase each other around the circle.
  Instant may_jump_at_ = Instant::min();

  std::optional<std::uint32_t> heard_serial_;
  Owed owed_ = Owed::kNothing;
  /// The other end's clock less this end's, with the time on the way.
  std::uint32_t clock_offset_ = 0;
};

}  // namespace reknit
