#include "node/transformer/clock.hpp"

#include <bit>

namespace reknit {

[[gnu::cold]] Field Clock::declare(Layout& layout, std::string name) const {
  std::vector<std::string> names{"hold"};
  for (State state = at(0); state <= last_; ++state)
    names.push_back(std::to_string(step_of(state)));
  return layout.choice(std::move(name), std::move(names));
}

Clock::State Clock::catch_up(State state, const Ticks& ticks) const {
  if (kind_ == Kind::kLockstep) {
    return at(static_cast<unsigned>((step_of(next(state, false)) + ticks.missed() - 1) % last_));
  }
  // Chains that share their coins merge. So run all states at once, one bit each, from a little
  // while back: if one is left, it is the answer, whatever came before.
  const std::uint32_t all_states = (std::uint32_t{2} << last_) - 1;
  for (Round window = 16;; window *= 2) {
    std::uint32_t states = window >= ticks.missed() ? std::uint32_t{1} << state : all_states;
    for (Round ago = std::min(window, ticks.missed()); ago > 0; --ago) {
      const std::uint32_t from_hold = (states & 1) == 0 ? 0 : ticks.past_toss(ago) ? 2 : 1;
      states = ((states & ~1U) << 1 & all_states) | states >> last_ | from_hold;
    }
    if (std::has_single_bit(states)) return static_cast<State>(std::countr_zero(states));
  }
}

}  // namespace reknit
