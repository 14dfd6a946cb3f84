#pragma once

#include <deque>
#include <future>
#include <mutex>
#include <stdexcept>

#include "node/net/transport.hpp"

namespace reknit {

/// A request cannot be served right now: its server has not started, is stopping, or is too busy.
class Unavailable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Calls from other threads into an event loop's.
class CallQueue {
 public:
  /// A new call ends the loop's wait. The loop then makes it `at_once`, or else leaves it for
  /// run_waiting(). `farewell` is the message for calls that come too late.
  CallQueue(EventLoop& loop, bool at_once, std::string farewell)
      : loop_(loop), at_once_(at_once), farewell_(std::move(farewell)) {}

  /// Returns when `task` has run, and throws what it threw. Throws Unavailable if it will not run.
  void call(const std::function<void()>& task);

  // For the loop's thread.
  /// Returns whether any call was waiting.
  bool run_waiting();
  bool are_waiting();
  /// Turns away all who wait or come later.
  void close();

 private:
  EventLoop& loop_;
  bool at_once_;
  std::string farewell_;
  std::mutex mutex_;  // Guards the next two.
  std::deque<std::packaged_task<void()>> calls_;
  bool closed_ = false;
  /// Lets a task that was posted to the loop find out whether this object is still there.
  std::shared_ptr<bool> alive_ = std::make_shared<bool>();
};

}  // namespace reknit
