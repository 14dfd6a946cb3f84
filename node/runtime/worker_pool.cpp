#include "node/runtime/worker_pool.hpp"

#include <algorithm>

namespace reknit {

WorkerPool::WorkerPool(unsigned threads) : stretches_(threads), failures_(threads) {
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
  const std::uint64_t pieces = (std::uint64_t{loop.count} + loop.grain - 1) / loop.grain;
  for (unsigned thread = 0; thread < size(); ++thread) {
    stretches_[thread].next.store(pieces * thread / size(), std::memory_order_relaxed);
    stretches_[thread].end = pieces * (thread + 1) / size();
  }
  if (!threads_.empty() && loop.count > loop.grain) {
    working_ = static_cast<std::uint32_t>(threads_.size());
    ++generation_;
    generation_.notify_all();
  }
  take_pieces(0, first);
  for (std::uint32_t left = working_; left > 0; left = working_) working_.wait(left);
  std::exception_ptr thrown;
  for (std::exception_ptr& failure : failures_) {
    if (!thrown) thrown = failure;
    failure = nullptr;
  }
  if (thrown) std::rethrow_exception(thrown);
}

void WorkerPool::take_pieces(unsigned thread, const std::function<void()>& first) {
  try {
    if (first) first();
    for (unsigned turn = 0; turn < size(); ++turn) {
      Stretch& stretch = stretches_[(thread + turn) % size()];
      for (auto piece = stretch.next++; piece < stretch.end; piece = stretch.next++) {
        const auto begin = static_cast<std::uint32_t>(piece * loop_.grain);
        loop_.call(loop_.body, thread, begin, begin + std::min(loop_.grain, loop_.count - begin));
      }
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
