#pragma once

#include <array>

#include "node/runtime/program.hpp"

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

  Clock(Kind kind, unsigned steps);

  /// Declares a field that holds a State.
  Field declare(Layout& layout, std::string name) const;

  State decision() const { return last_; }

  /// Whether the next round may be the first of a phase.
  bool between_phases(State state) const {
    return state == kHold || (kind_ == Kind::kLockstep && state == last_);
  }

  State next(State state, bool coin) const { return next_[state][coin]; }

  /// The state that `ticks.missed()` advances lead to, in constant expected time.
  State catch_up(State state, const Ticks& ticks) const;

 private:
  Kind kind_;
  State last_;
  /// By state and coin. A look-up takes no branch that the processor could mispredict.
  std::array<std::array<std::uint8_t, 2>, 32> next_{};
};

}  // namespace reknit
