#pragma once

#include <list>
#include <utility>

#include "coordinator/live/scenario_run.hpp"
#include "coordinator/traces/trace_player.hpp"
#include "node/net/call_queue.hpp"

namespace reknit {

/// Keeps a session going for as long as it is wanted. Rounds run while there is something to heal.
/// At rest under the coordinator's barrier, one round a second checks every process and link.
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

  static constexpr std::size_t kMaxScenarios = 64;
  static constexpr std::size_t kKeptEpisodes = 1000;

  /// `session` need not have started. Until the start, only read() works.
  LiveNetwork(EventLoop& loop, Session& session, Pace pace);
  ~LiveNetwork() { close(); }

  /// Plays `opening` once the network is legal, then `trace`, and goes on until it throws
  /// Interrupted.
  [[noreturn]] void run(Scenario opening = {}, TracePlayer* trace = nullptr);
  /// Makes all waiting and later calls throw Unavailable.
  void close();

  /// Returns `reader(session)`, which it calls on the loop's thread, even while a round waits for a
  /// slow process.
  auto read(const auto& reader) {
    std::optional<decltype(reader(session_))> result;
    reads_.call([&] { result.emplace(reader(std::as_const(session_))); });
    return *std::move(result);
  }
  // To be called inside read().
  const Pace& pace() const { return pace_; }
  /// Null if there is no trace.
  const TraceFigures* trace() const { return trace_ != nullptr ? &trace_->figures() : nullptr; }

  /// Runs `task` on the loop's thread, where it may drive the session. An InputError or Unavailable
  /// from it is the caller's. Anything else is not the caller's fault, and run() throws it too.
  void between_rounds(const std::function<void()>& task);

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
  static constexpr const char* kStopping = "the coordinator is stopping";

  bool roll_call_is_due() const;
  void cross(bool runs_round);
  void wait(bool wants_round);
  bool keeps_moving() const;
  Deadline round_due() const;
  Round lookahead() const;
  void require_control() const;
  std::shared_ptr<ScenarioRun> begin(Scenario scenario, TracePlayer* trace = nullptr);
  bool advance_scenarios();
  void settle_scenarios();
  void stop_if_asked() const;

  EventLoop& loop_;
  Session& session_;
  Pace pace_;
  TracePlayer* trace_ = nullptr;
  Deadline last_round_at_;
  Deadline roll_call_at_;
  std::uint64_t episodes_logged_ = session_.observer().episode_count();
  std::map<NodeId, NodeId> pins_logged_;
  bool startup_logged_ = session_.observer().startup_rounds() || session_.setup().watched;
  std::list<std::shared_ptr<ScenarioRun>> scenarios_;
  std::exception_ptr failure_;
  CallQueue reads_{loop_, /*at_once=*/true, kStopping};
  CallQueue calls_{loop_, /*at_once=*/false, kStopping};
};

}  // namespace reknit
