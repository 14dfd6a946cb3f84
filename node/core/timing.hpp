#pragma once

#include <algorithm>
#include <chrono>

#include "node/api/coins.hpp"

namespace reknit {

/// The core reads no clock. Its host passes in the time, on any clock that never goes back.
using Instant = std::chrono::steady_clock::time_point;
using Duration = std::chrono::microseconds;

/// All the times that node processes and their coordinator keep to.
struct Timing {
  /// An outage this long or shorter drops no edge.
  Duration deadline = std::chrono::seconds(5);
  /// An output is settled once it has stood for so long.
  Duration settle = std::chrono::milliseconds(500);
  /// How long a new node waits for the neighbours that it names, to choose with them in sight.
  Duration start_up = std::chrono::milliseconds(500);
  /// Taken for a link's round trip until one has been measured.
  Duration first_round_trip = std::chrono::milliseconds(100);
  /// No neighbour is skipped sooner, since a busy host can keep a process waiting about as long.
  Duration least_patience = std::chrono::milliseconds(100);
  /// No frame is sent again sooner.
  Duration least_resend = std::chrono::milliseconds(1);
  /// How often a node checks itself for corruption that nobody announced.
  Duration patrol_lap = std::chrono::milliseconds(400);
  /// The pause before a lost connection is made again doubles from the first to the longest.
  Duration first_backoff = std::chrono::milliseconds(50);
  Duration longest_backoff = std::chrono::seconds(2);
  /// Two connections between the same nodes that begin within this time have crossed.
  Duration crossing = std::chrono::seconds(1);

  /// An idle link carries a frame this often, unless it is one of a node's many connections.
  Duration heartbeat() const { return std::min<Duration>(deadline / 4, std::chrono::seconds(2)); }
  /// Under local rounds, how long a node lets each of its connections be silent. Up to six
  /// neighbours thus cost it no more heartbeats than two do.
  Duration silence(std::size_t neighbors) const {
    return heartbeat() * std::clamp<int>((static_cast<int>(neighbors) + 1) / 2, 1, 3);
  }
  /// When the deadline has run out, a neighbour has at least this long for one more try. TCP backs
  /// off during an outage, so only a new connection shows in time that the outage is over.
  Duration last_call() const {
    return std::min<Duration>(deadline / 4, std::chrono::milliseconds(500));
  }
  /// A name server that takes longer is reported.
  Duration slow_lookup() const { return deadline / 4; }
  /// A link that stays up this long no longer counts as flapping.
  Duration steady() const { return 4 * deadline; }

  using Fixed = std::chrono::milliseconds;
  /// A new connection has this long to say who it is.
  static constexpr Fixed kGreeting{10'000};
  /// A connection is kept this long after its last frame, so that the frame gets out.
  static constexpr Fixed kLinger{500};
  /// A warning about lasting trouble is repeated this often.
  static constexpr Fixed kRepeatWarning{30'000};

  // With a coordinator.

  /// The coordinator pings its processes this often.
  Duration ping_interval() const { return std::min<Duration>(deadline / 4, Fixed(1000)); }
  /// A round waits this long for a peer's mail, which leaves time to arrive within the deadline.
  Duration mail_wait() const { return deadline / 2; }
  /// A silent link is broken off after this long, so a frozen process is found dead before that.
  Duration ordered_link_silence() const { return 2 * deadline; }
  /// A process gives up on a connection to the coordinator that takes longer to make.
  static constexpr Fixed kDialCoordinator{5000};
  /// However short the deadline, a coordinator may be silent this long.
  static constexpr Fixed kLeastCoordinatorSilence{3000};
  /// The kernel gives up on a coordinator whose host answers nothing for this long.
  static constexpr Fixed kHostSilence{10'000};
  /// By then every process that lost its coordinator has dialed again; see longest_backoff.
  static constexpr Fixed kAllRedialed{3000};
  /// For a process to take in its shard, on top of the deadline.
  static constexpr Fixed kLoadShard{30'000};
  /// For a process to start, or to come back after a scenario's pause.
  static constexpr Fixed kProcessReturn{20'000};
};

/// `first`, doubled so many times, but no more than `most`.
inline Duration doubled(Duration first, unsigned times, Duration most) {
  return std::min(most, first * (std::int64_t{1} << std::min(times, 24U)));
}

/// What a fault leaves in a stored time: anything from a microsecond to weeks before or after.
inline Instant scrambled(Instant now, Coins& coins) {
  const Duration offset(coins.below(std::uint64_t{1} << coins.below(42)));
  return coins.flip() ? now + offset : now - offset;
}

}  // namespace reknit
