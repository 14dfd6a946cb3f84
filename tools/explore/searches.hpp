#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "tools/explore/space.hpp"
#include "tools/explore/symmetry.hpp"

// How the legitimate configurations are reached from the starts. A `scope` is Space::transient().

namespace reknit::explore {

struct Execution {
  Witness::Kind kind;
  std::vector<Index> configurations;
  /// For each step from one to the next.
  std::vector<NodeSet> movers = {};

  void append(NodeSet by, Index to) {
    movers.push_back(by);
    configurations.push_back(to);
  }
  /// Drops all but the first cycle.
  void cut_to_cycle();
};

/// The worst case over all choices and all coins.
struct WorstCase {
  /// The longest way to legitimacy; or a cycle or a deadlock short of it, and then no figures.
  Execution execution;
  std::uint64_t steps = 0;
  std::uint64_t moves = 0;
  std::uint64_t rounds = 0;
};
WorstCase find_worst_case(Space& space, const Symmetry& symmetry);

/// The most rounds where there are cycles, but no fair ones, no deadlock and no coins.
std::uint64_t worst_rounds_with_cycles(Space& space, const ConfigurationSet& scope);

/// The configurations among which the daemon can stay for ever without legitimacy, whatever the
/// coins. There must be no deadlock. If it is empty, legitimacy comes with probability 1.
ConfigurationSet find_trap(Space& space, ConfigurationSet scope);
/// A cycle in a trap, which must not be empty.
Execution cycle_in(Space& space, const ConfigurationSet& trap);
/// A cycle that the daemon can keep up, and on which every node moves or is disabled at some time.
std::optional<Execution> fair_cycle_in(Space& space, const ConfigurationSet& trap);

struct Expectation {
  Index start = 0;
  /// The true figure lies between these.
  double least = 0;
  double most = 0;
};
/// The largest expected number of steps, over all starts and daemons. There must be no trap.
Expectation worst_expectation(Space& space, const Symmetry& symmetry,
                              const ConfigurationSet& scope);

/// The execution by names, with how each node moves.
Witness describe(const Execution& execution, Space& space);

/// The protocol on this graph under its daemon, as a Markov decision process in PRISM's language.
/// Throws InputError if that would be too long.
std::string to_prism(Space& space, const std::string& title);

}  // namespace reknit::explore
