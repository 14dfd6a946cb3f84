#pragma once

#include <atomic>
#include <bit>
#include <cstdint>
#include <vector>

#include "tools/explore/numbering.hpp"

namespace reknit::explore {

/// A bit for each configuration. Threads may read and change it at once.
class ConfigurationSet {
 public:
  explicit ConfigurationSet(Index size = 0) : words_(size / 64 + 1) {}

  bool contains(Index one) const { return (word(one).load(kRelaxed) >> one % 64 & 1) != 0; }
  /// Returns whether it is new.
  bool insert(Index one) {
    const std::uint64_t bit = std::uint64_t{1} << one % 64;
    return (word(one).fetch_or(bit, kRelaxed) & bit) == 0;
  }
  void erase(Index one) { word(one).fetch_and(~(std::uint64_t{1} << one % 64), kRelaxed); }
  /// Calls `visit` for each member, in ascending order.
  void for_each(const auto& visit) const {
    for (std::size_t one = 0; one < 64 * words_.size(); ++one) {
      if (contains(static_cast<Index>(one))) visit(static_cast<Index>(one));
    }
  }
  std::uint64_t count() const {
    std::uint64_t sum = 0;
    for (const std::uint64_t bits : words_) sum += std::popcount(bits);
    return sum;
  }

 private:
  static constexpr std::memory_order kRelaxed = std::memory_order_relaxed;

  std::atomic_ref<std::uint64_t> word(Index one) const { return std::atomic_ref(words_[one / 64]); }

  mutable std::vector<std::uint64_t> words_;
};

}  // namespace reknit::explore
