#pragma once

#include <chrono>
#include <cstdio>

/// Times the rounds of a baseline, and prints the result with the keys that reknit uses.
class Stopwatch {
 public:
  void report(long rounds, long messages) const {
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start_;
    std::printf("{\"rounds\": %ld, \"messages\": %ld, \"round_seconds\": %.6f}\n", rounds, messages,
                took.count());
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};
