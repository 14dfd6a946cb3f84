#pragma once

#include <array>
#include <memory>

#include "coordinator/results/summary.hpp"
#include "coordinator/session/embedded_run.hpp"
#include "coordinator/session/player.hpp"
#include "graph/load.hpp"

namespace reknit::chaos {

/// What all runs of a campaign have in common.
struct Subject {
  Catalog catalog;
  std::vector<std::string> plugins;
  Request request;
  /// As `--graph` gave it; empty if each trial draws its own.
  std::string graph;
  LoadOptions reading;
  /// The graph itself, if it is the same for every seed.
  std::optional<Graph> fixed_graph;
  bool random_start = false;
  Round max_rounds = 20'000;
  /// The file of `--inputs`, if any, and what it says.
  std::string inputs_file = {};
  GivenInputs inputs = {};
  /// A livelock counts only if it starves no node that stays enabled.
  bool weakly_fair = false;
  /// The nodes run local rounds over simulated links, which each trial draws unless `link` is set.
  bool local_rounds = false;
  std::optional<LinkModel> link = {};
};

/// A trial's seed is below this, so that it is easy to type.
inline constexpr std::uint64_t kTrialSeeds = 1'000'000'000;

/// A cycle of `move` steps at the end of a scenario, in which no configuration is legitimate.
struct Livelock {
  std::size_t cycle_steps = 0;
  /// The limit of the trial's run, in place of the subject's. The cycle goes round until then.
  Round max_rounds = 0;
};

/// One fault schedule, with all that settles its history.
struct Trial {
  std::string graph;
  std::uint64_t seed = 0;
  /// The subject's request, perhaps with a palette, or with room for degrees to grow.
  Request request;
  Scenario scenario;
  /// If not 0, execute() searches the daemon's choices after the last burst, with such a beam.
  unsigned beam_width = 0;
  /// That search may also change the registers that the burst leaves.
  bool varies_start = false;
  std::optional<Livelock> livelock = {};
  /// Set under local rounds.
  std::optional<LinkModel> link = {};
};

/// In the order of blame: of two that fail in one run, the earlier is reported.
inline constexpr std::array<std::string_view, 6> kChecks{
    "exceptions", "message-bound", "closure", "convergence", "radius", "settling"};

struct Failure {
  /// One of kChecks.
  std::string_view check;
  std::string description;
};

/// In steps for guarded rules, whose daemon may let rounds go by; otherwise in rounds.
inline std::uint64_t length_of(const Episode& episode) {
  return episode.effort ? episode.effort->steps : episode.recovery_rounds;
}

struct Outcome {
  Summary summary;
  std::optional<Failure> failure;
  /// The round count at which the test of closure ended; 0 if nothing changed during it.
  Round closure_until = 0;
  /// If a search chose for the daemon: the trial that ran, with those choices as steps.
  std::optional<Trial> dictated = {};

  /// The largest figure of any episode.
  std::uint64_t most(const std::function<std::uint64_t(const Episode&)>& figure) const;
  std::uint64_t longest() const { return most(length_of); }
  /// longest(), with its unit.
  std::string describe_longest() const {
    return counted(longest(), summary.effort ? "step" : "round");
  }
};

/// A trial and what came of it.
struct Case {
  Trial trial;
  Outcome outcome;

  const Trial& played() const { return outcome.dictated ? *outcome.dictated : trial; }
};

/// Runs an algorithm's code, and returns the message of what that throws. Running out of memory is
/// the machine's failure, and is passed on.
std::optional<std::string> exception_from(const std::function<void()>& run);

Graph graph_of(const Subject& subject, const Trial& trial);

/// The trial's network before its first round. Throws InputError if the algorithm's parameters or
/// the scenario do not fit the graph, or if the scenario asks the impossible of a protocol.
std::unique_ptr<EmbeddedRun> set_up(const Subject& subject, const Trial& trial,
                                    Schedule schedule = Schedule::kSparse);

/// Plays the trial on the session of set_up(), then keeps every actor running for a while to test
/// closure, and judges the whole.
Outcome play_trial(const Subject& subject, const Trial& trial, Session& session);

/// Searches the daemon's choices if the trial asks for that, then sets up and plays.
Outcome execute(const Subject& subject, const Trial& trial);

/// The shell command that has the same history, given the trial's scenario in `scenario_file`.
std::string command_for(const Subject& subject, const Trial& trial, const Outcome& outcome,
                        const std::string& scenario_file);

/// Runs the trial once more, as that command would, and tells whether it ends the same way. It does
/// not if an algorithm has state or randomness of its own.
bool repeats(const Subject& subject, const Trial& trial, const Outcome& outcome);

}  // namespace reknit::chaos
