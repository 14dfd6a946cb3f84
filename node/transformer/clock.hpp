#pragma once

#include "node/runtime/program.hpp"
#include "node/transformer/planes.hpp"

namespace reknit {

/// Tells a node which step of a phase it is in.
///
/// Under probabilistic phase synchronization (PPS) a node waits on hold after each phase, and
/// leaves with probability 1/2 a round, so neighbours fall into step again and again, whatever was
/// done to their clocks. The lockstep clock counts modulo phi; once apart, two of them stay apart.
class Clock {
 public:
  enum class Kind : std::uint8_t { kPps, kLockstep };

  /// kHold, or at(step).
  using State = std::uint32_t;
  static constexpr State kHold = 0;
  static constexpr State at(unsigned step) { return step + 1; }
  static constexpr unsigned step_of(State state) { return state - 1; }

  Clock(Kind kind, unsigned steps) : kind_(kind), last_(at(steps - 1)) {
    for (State state = kHold; state <= last_; ++state) {
      for (const bool coin : {false, true}) table_.at(state)[coin] = next<State, bool>(state, coin);
    }
  }

  /// Declares a field that holds a State.
  Field declare(Layout& layout, std::string name) const;

  State decision() const { return last_; }

  /// Whether the next round may be the first of a phase.
  auto between_phases(const auto& state) const {
    return state == kHold || (kind_ == Kind::kLockstep && state == last_);
  }

  /// For a State and a bool, or for lanes of them.
  template <typename States, typename Coin>
  static States next(Kind kind, State last, const States& state, Coin coin) {
    const States from = when(state != last, state);
    return from + (from != kHold || kind == Kind::kLockstep || (state == kHold && coin));
  }
  template <typename States, typename Coin>
  States next(const States& state, Coin coin) const {
    return next(kind_, last_, state, coin);
  }
  State next(State state, bool coin) const { return table_[state][coin]; }

  /// The state that `ticks.missed()` advances lead to, in constant expected time.
  State catch_up(State state, const Ticks& ticks) const;

 private:
  Kind kind_;
  State last_;
  std::array<std::array<std::uint8_t, 2>, 32> table_{};
};

}  // namespace reknit
