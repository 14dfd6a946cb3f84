#include "node/runtime/worker_pool.hpp"

#include <algorithm>
#include <utility>

namespace reknit {

WorkerPool::WorkerPool(unsigned threads) : failures_(threads) {
  for (unsigned thread = 1; thread < threads; ++thread) {
    threads_.emplace_back([this, thread] { serve(thread); });
  }
}

WorkerPool::~WorkerPool() {
  stopping_ = true;
  ++generation_;
  generation_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void WorkerPool::run(const Loop& loop, const std::function<void()>& first) {
  loop_ = loop;
  next_.store(0, std::memory_order_relaxed);
  if (!threads_.empty() && loop.count > loop.grain) {
    working_ = static_cast<std::uint32_t>(threads_.size());
    ++generation_;
    generation_.notify_all();
  }
  take_pieces(0, first);
  for (std::uint32_t left = working_; left > 0; left = working_) working_.wait(left);
  for (std::exception_ptr& failure : failures_) {
    if (failure) std::rethrow_exception(std::exchange(failure, nullptr));
  }
}

void WorkerPool::take_pieces(unsigned thread, const std::function<void()>& first) {
  try {
    if (first) first();
    for (auto begin = next_.fetch_add(loop_.grain); begin < loop_.count;
         begin = next_.fetch_add(loop_.grain)) {
      const auto end = std::min<std::uint64_t>(begin + loop_.grain, loop_.count);
      loop_.call(loop_.body, thread, static_cast<std::uint32_t>(begin),
                 static_cast<std::uint32_t>(end));
    }
  } catch (...) {
    failures_[thread] = std::current_exception();
  }
}

void WorkerPool::serve(unsigned thread) {
  for (std::uint32_t served = 0;; ++served) {
    generation_.wait(served);
    if (stopping_) return;
    take_pieces(thread);
    if (--working_ == 0) working_.notify_one();
  }
}

}  // namespace reknit
