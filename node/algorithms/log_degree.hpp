#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace reknit {

/// floor(log2(degree)), in log log max_degree bits. The value only sets priorities, so a degree
/// that has outgrown the field may share the top value with smaller ones at no risk to safety.
class LogDegree {
 public:
  explicit LogDegree(std::uint32_t max_degree)
      : max_(std::bit_ceil(std::max<std::uint32_t>(4, std::bit_width(max_degree))) - 1) {}

  std::uint32_t max() const { return max_; }
  std::uint32_t operator()(std::size_t degree) const {
    return std::min(static_cast<std::uint32_t>(std::bit_width(degree | 1U)) - 1, max_);
  }

 private:
  std::uint32_t max_;
};

}  // namespace reknit
