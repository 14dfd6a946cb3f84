#pragma once

#include <deque>
#include <future>
#include <list>
#include <mutex>

#include "coordinator/session/player.hpp"
#include "node/net/transport.hpp"

namespace reknit {

/// The network cannot be asked right now: it has not started, is stopping, or has too much to do.
class Unavailable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Keeps a session going for as long as it is wanted. Rounds run while there is something to heal.
/// At rest, one round a second checks every process and link, and wakes a slice of the actors, so
/// that corruption which nobody announced is found too.
///
/// run() and close() belong to the event loop's thread. All else is for other threads, and blocks
/// until that thread has done it; each throws Unavailable if it will not.
class LiveNetwork {
 public:
  struct Pace {
    bool paused = false;
    /// The least time from one round to the next.
    Milliseconds interval{0};
    /// The interval applies only once the network has been legal.
    bool hurry_startup = false;
  };

  /// One step of a scenario that took effect.
  struct Applied {
    Step::Kind kind;
    /// The first round that it affected.
    Round round;
    /// The nodes that it named or chose.
    std::vector<std::string> nodes;
    ProcessId process = 0;
  };

  struct Receipt {
    /// The first kMaxApplied.
    std::vector<Applied> applied;
    std::uint64_t applied_count = 0;
    /// False if the scenario still goes on.
    bool finished = false;
    /// Why it stopped part of the way, when the network changed under it during a wait.
    std::string error;
  };

  static constexpr std::size_t kMaxApplied = 10'000;
  static constexpr std::size_t kMaxScenarios = 64;
  static constexpr std::size_t kKeptEpisodes = 1000;

  /// `session` need not have started. Until it has, only read() works.
  LiveNetwork(EventLoop& loop, Session& session, Pace pace);
  ~LiveNetwork();

  /// Plays `opening` once the network is legal, and goes on until it throws Interrupted.
  [[noreturn]] void run(Scenario opening = {});
  /// Turns away all who wait or come later.
  void close();

  /// Calls `reader` on the loop's thread, even while a round waits for a slow process.
  void read(const std::function<void(const Session&, const Pace&)>& reader);

  /// Plays a scenario from now on. Throws InputError, with nothing applied, if it cannot work.
  /// What the receipt lists has reached the processes and every recording. After `patience`, the
  /// receipt tells how far the scenario has come.
  Receipt inject(Scenario scenario, Milliseconds patience);

  /// What is not given stays as it is.
  void set_pace(std::optional<bool> paused, std::optional<Milliseconds> interval);
  /// Pauses, and runs so many rounds.
  void step(Round rounds);
  /// Nothing, if there is no such node at the moment.
  std::optional<Inspection> inspect(const std::string& node);

 private:
  struct Performance;
  using Errand = std::packaged_task<void()>;

  void send(std::deque<Errand>& queue, std::function<void()> task);
  void send_between_rounds(const std::function<void()>& task);
  void run_errands(std::deque<Errand>& queue);
  std::shared_ptr<Performance> begin(Scenario scenario);
  bool advance_performances();
  void settle_performances();
  void cross(bool edits_only);
  NodeRange next_refresh();

  EventLoop& loop_;
  Session& session_;
  Pace pace_;
  Deadline last_round_at_;
  Deadline roll_call_at_;
  NodeId refresh_from_ = 0;
  std::exception_ptr fatal_;
  std::list<std::shared_ptr<Performance>> performances_;

  std::mutex mutex_;  // Guards what follows.
  std::deque<Errand> any_time_;
  std::deque<Errand> between_rounds_;
  bool closed_ = false;

  /// Lets a task that was posted to the loop find out whether this object is still there.
  std::shared_ptr<bool> alive_ = std::make_shared<bool>();
};

}  // namespace reknit
