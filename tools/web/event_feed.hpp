#pragma once

#include <condition_variable>
#include <deque>
#include <variant>

#include "coordinator/session/session.hpp"
#include "node/net/transport.hpp"

namespace reknit {

/// The latest things that happened in a session, for other threads to follow. The session never
/// waits for a follower: one that falls behind misses events.
class EventFeed : public SessionListener {
 public:
  static constexpr std::size_t kKeptEvents = 4096;
  static constexpr std::size_t kListedFaults = 100;

  struct RoundRan {
    /// The rounds so far.
    Round round;
    std::uint64_t undecided;
    std::uint64_t uncontent;
    bool legal;
  };
  struct NamedFault {
    Fault::Kind kind;
    std::vector<std::string> nodes;
    std::vector<ProcessId> processes;
  };
  struct FaultsHit {
    Round round;
    std::size_t count;
    /// The first kListedFaults.
    std::vector<NamedFault> faults;
  };
  struct Healed {
    /// From 1.
    std::uint64_t number;
    Episode episode;
    std::optional<std::uint32_t> radius_bound;
  };
  using Event = std::variant<RoundRan, FaultsHit, Healed>;

  /// Sums over the episodes since it began to listen, and over the faults.
  struct Tally {
    std::uint64_t faults = 0;
    std::uint64_t episodes = 0;
    std::uint64_t recovery_rounds = 0;
    double recovery_seconds = 0;
  };

  /// These four belong to the session's thread.
  explicit EventFeed(Session& session);
  ~EventFeed() override;
  void on_crossing(const Crossing& crossing) override;
  const Tally& tally() const { return tally_; }

  /// Where a follower starts who wants nothing of the past. One who does starts at 0.
  std::uint64_t end();
  /// Waits for events from `cursor` on, but no longer than `patience`, and moves the cursor.
  std::vector<Event> follow(std::uint64_t& cursor, Milliseconds patience);
  /// Ends the wait of all followers, once.
  void wake();

 private:
  NamedFault name(const Fault& fault) const;
  void publish(Event event);

  Session& session_;
  bool was_legal_ = false;
  std::uint64_t episodes_seen_;
  Tally tally_;

  std::mutex mutex_;  // Guards what follows.
  std::condition_variable news_;
  std::deque<Event> events_;
  std::uint64_t end_ = 0;
};

}  // namespace reknit
