#include "node/net/call_queue.hpp"

namespace reknit {

void CallQueue::call(const std::function<void()>& task) {
  // The caller owns the task's exception. In a std::future, it could be freed on the loop's thread,
  // through a count of references that ThreadSanitizer does not see.
  std::exception_ptr failure;
  const auto run = [&] {
    try {
      task();
    } catch (...) {
      failure = std::current_exception();
    }
  };
  std::unique_lock lock(mutex_);
  if (closed_) throw Unavailable(farewell_);
  std::future<void> done = calls_.emplace_back(run).get_future();
  loop_.post([this, alive = std::weak_ptr(alive_)] {
    if (!alive.expired() && at_once_) run_waiting();
  });
  lock.unlock();
  try {
    done.get();
  } catch (const std::future_error&) {
    throw Unavailable(farewell_);
  }
  if (failure) std::rethrow_exception(failure);
}

// One call at a time, since a call may close the queue or run the loop.
bool CallQueue::run_waiting() {
  std::unique_lock lock(mutex_);
  const std::size_t waiting = calls_.size();
  for (std::size_t left = waiting; left > 0 && !calls_.empty(); --left) {
    std::packaged_task<void()> next = std::move(calls_.front());
    calls_.pop_front();
    lock.unlock();
    next();
    lock.lock();
  }
  return waiting > 0;
}

bool CallQueue::are_waiting() {
  const std::lock_guard lock(mutex_);
  return !calls_.empty();
}

void CallQueue::close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
  calls_.clear();
}

}  // namespace reknit
