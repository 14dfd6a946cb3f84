// With coins and a daemon, the configurations form a Markov decision process.

#include <algorithm>
#include <atomic>
#include <cmath>
#include <span>
#include <unordered_set>
#include <utility>

#include "tools/explore/searches.hpp"

namespace reknit::explore {
namespace {

/// The orbits of the configurations in scope. Without symmetry, each configuration is its own, and
/// that takes no memory.
class Orbits {
 public:
  Orbits(Space& space, const Symmetry& symmetry, const ConfigurationSet& scope)
      : configurations_(space.size()) {
    if (symmetry.generators.empty()) return;
    // Orbit 0 has all other configurations.
    numbers_.resize(space.size());
    members_.push_back(0);
    scope.for_each([&](Index first) {
      if (numbers_[first] != 0) return;
      const Index number = numbers_[first] = static_cast<Index>(members_.size());
      members_.push_back(first);
      for (std::vector<Index> waiting{first}; !waiting.empty();) {
        const States states = space.numbering().split(waiting.back());
        waiting.pop_back();
        for (const Automorphism& automorphism : symmetry.generators) {
          const Index image = automorphism.of(states);
          if (std::exchange(numbers_[image], number) == 0) waiting.push_back(image);
        }
        space.stepper().count_work(space.numbering().node_count());
      }
    });
  }

  Index count() const {
    return members_.empty() ? configurations_ : static_cast<Index>(members_.size());
  }
  Index of(Index configuration) const {
    return numbers_.empty() ? configuration : numbers_[configuration];
  }
  std::optional<Index> member(Index orbit) const {
    if (members_.empty()) return orbit;
    return orbit == 0 ? std::nullopt : std::optional(members_[orbit]);
  }

 private:
  Index configurations_;
  std::vector<Index> numbers_;
  std::vector<Index> members_;
};

bool all_within(const ConfigurationSet& set, std::span<const Outcome> outcomes) {
  return std::ranges::all_of(outcomes, [&](const Outcome& one) { return set.contains(one.to); });
}

}  // namespace

// A configuration leaves the set once every choice of the daemon has a chance to lead out of it.
ConfigurationSet find_trap(Space& space, ConfigurationSet scope) {
  const Stepper::ChoiceVisitor stays = [&](NodeSet, std::span<const Outcome> outcomes) {
    return all_within(scope, outcomes);
  };
  for (std::uint64_t before = UINT64_MAX; std::exchange(before, scope.count()) != scope.count();) {
    space.for_all("convergence", [&](unsigned thread, Index at) {
      if (scope.contains(at) && !space.at(at, thread).any_choice(stays)) scope.erase(at);
    });
  }
  return scope;
}

Execution cycle_in(Space& space, const ConfigurationSet& trap) {
  Index first = 0;
  while (!trap.contains(first)) ++first;
  Execution walk{Witness::Kind::kCycle, {first}};
  for (std::unordered_set<Index> seen; seen.insert(walk.configurations.back()).second;) {
    space.at(walk.configurations.back())
        .any_choice([&](NodeSet movers, std::span<const Outcome> outcomes) {
          if (!all_within(trap, outcomes)) return false;
          walk.append(movers, outcomes.front().to);
          return true;
        });
  }
  walk.cut_to_cycle();
  return walk;
}

// Value iteration rises to the true values from below. If no value rose by more than r < 1 in a
// sweep, then the values divided by 1 - r cannot rise at all, so they lie above the true ones. That
// holds in whatever order the threads get to them.
Expectation worst_expectation(Space& space, const Symmetry& symmetry,
                              const ConfigurationSet& scope) {
  constexpr double kLeastRise = 1e-12;
  constexpr Index kPiecesOfSweep = 64;
  constexpr Index kLeastPiece = 32;
  constexpr auto kRelaxed = std::memory_order_relaxed;
  space.begin("expected steps");
  const Orbits orbits(space, symmetry, scope);
  std::vector<std::atomic<double>> steps(orbits.count());
  const auto steps_from = [&](Index at) { return steps[orbits.of(at)].load(kRelaxed); };
  std::vector<double> rises(space.threads());
  const Space::Work sweep = [&](unsigned thread, Index first, Index end) {
    double rise = 0;
    double most = 0;
    const Stepper::ChoiceVisitor weigh = [&](NodeSet, std::span<const Outcome> outcomes) {
      double mean = 1;
      for (const Outcome& one : outcomes) mean += one.probability * steps_from(one.to);
      most = std::max(most, mean);
      return false;
    };
    for (Index orbit = first; orbit < end; ++orbit) {
      const std::optional<Index> at = orbits.member(orbit);
      if (!at || !scope.contains(*at)) continue;
      const double before = most = steps[orbit].load(kRelaxed);
      space.at(*at, thread).any_choice(weigh);
      rise = std::max(rise, most - before);
      steps[orbit].store(most, kRelaxed);
    }
    rises[thread] = std::max(rises[thread], rise);
  };
  double rise = 1;
  while (rise > kLeastRise) {
    std::ranges::fill(rises, 0);
    space.for_pieces(orbits.count(),
                     std::max(kLeastPiece, orbits.count() / (kPiecesOfSweep * space.threads())),
                     sweep);
    rise = std::ranges::max(rises);
    space.advance(std::clamp(std::log(rise) / std::log(kLeastRise), 0.0, 1.0));
  }

  double worst = 0;
  space.starts().for_each([&](Index at) { worst = std::max(worst, steps_from(at)); });
  // The last digits depend on the threads, and which of two equal starts is shown should not.
  Index start = 0;
  while (!space.starts().contains(start) || steps_from(start) < worst * (1 - 1e-9)) ++start;
  return {start, worst, worst / (1 - rise)};
}

}  // namespace reknit::explore
