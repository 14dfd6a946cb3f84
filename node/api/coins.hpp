#pragma once

#include <array>
#include <cstdint>

namespace reknit {

/// An actor's randomness for one round. Each draw is a function of the run's seed, the actor, the
/// round and the number of draws before it, so a run does not depend on where or when actors run.
/// An algorithm has no other source of randomness.
class Coins {
 public:
  /// Made by the runtime; different arguments give independent sequences.
  Coins(std::uint64_t seed, std::uint64_t time, std::uint32_t actor, std::uint32_t first_draw = 0)
      : seed_(seed), time_(time), position_(std::uint64_t{actor} << 32 | first_draw) {}

  /// Uniform in 0..bound-1, with a bias below bound / 2^64. A bound of 0 gives 0.
  std::uint64_t below(std::uint64_t bound) {
    __extension__ using Wide = unsigned __int128;
    return static_cast<std::uint64_t>(Wide{word()} * bound >> 64);
  }
  bool one_in(std::uint64_t odds) { return below(odds) == 0; }
  bool flip() { return (word() & 1) != 0; }

  /// 64 uniform bits.
  std::uint64_t word() {
    if (left_ == 0) refill();
    return words_[--left_];
  }

  /// A copy stays equal until one of the two is drawn from.
  bool operator==(const Coins&) const = default;

 private:
  void refill();

  std::uint64_t seed_;
  std::uint64_t time_;
  std::uint64_t position_;
  std::array<std::uint64_t, 2> words_{};
  unsigned left_ = 0;
};

}  // namespace reknit
