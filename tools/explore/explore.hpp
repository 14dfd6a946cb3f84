#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "coordinator/faults/scenario.hpp"
#include "coordinator/inputs/given_inputs.hpp"

// Every configuration of a protocol on small graphs, and every choice of its daemon and its rules.

namespace reknit::explore {

struct Progress {
  std::uint64_t configurations = 0;
  /// What is being done. Each stage goes from 0 to 1.
  std::string_view stage;
  double fraction = 0;
};

struct Options {
  Request request;
  /// One, or all of one size.
  std::vector<Graph> graphs;
  GivenInputs inputs = {};
  /// The daemon lets no node stay enabled for ever without moving it.
  bool weakly_fair = false;
  bool uses_symmetry = true;
  bool exports_prism = false;
  unsigned threads = 1;
  /// Called before any work, and then every few milliseconds, by one thread at a time. To give up,
  /// return false or throw.
  std::function<bool(const Progress&)> on_progress = {};
};

/// What explore() throws when `on_progress` returns false.
struct Cancelled : std::exception {
  const char* what() const noexcept override { return "the exploration was cancelled"; }
};

/// One execution, which shows the worst case or what is wrong.
struct Witness {
  enum class Kind : std::uint8_t {
    kWorst,     ///< The longest way to a legitimate configuration.
    kExpected,  ///< Only the start from which the expected way is longest.
    kCycle,     ///< The last configuration is the first again, and none is legitimate.
    kDeadlock,  ///< One that is not legitimate, and in which no node is enabled.
    kEscape,    ///< The last step leaves the legitimate configurations.
    kUnfair,    ///< A cycle that only fairness ends, which is why the steps have no bound.
  };
  /// A number in a configuration, as `set-register` names it.
  struct Variable {
    std::string node;
    /// For a port's register or mailbox.
    std::optional<std::string> neighbor;
    std::string field;
  };
  struct Frame {
    /// One for each variable.
    std::vector<std::string> values;
    /// Who takes it to the next frame. In a protocol of rounds, only those that toss coins.
    Step move{Step::Kind::kMove};
    /// Whether other coins would have led to another frame.
    bool by_chance = false;
  };

  /// A longer execution is cut off there.
  static constexpr std::size_t kMaxFrames = 50'000;

  Kind kind = Kind::kWorst;
  /// Of its graph, by the names of their ends.
  std::vector<std::array<std::string, 2>> edges;
  std::vector<Variable> variables;
  std::vector<Frame> frames;
  /// The `set-register` steps that lead to the first frame.
  std::vector<Step> start;
};

/// Over several graphs, counts are sums, and a worst figure is the largest.
struct Findings {
  Spec spec;
  /// A RoundProtocol, whose steps are rounds.
  bool in_rounds = false;
  bool weakly_fair = false;
  /// The witness's graph.
  Graph graph;
  std::uint64_t graphs = 1;
  std::uint64_t failing_graphs = 0;
  std::uint64_t configurations = 0;
  std::uint64_t legitimate = 0;
  std::uint64_t starts = 0;
  bool has_coins = false;
  bool has_inputs = false;
  /// The rules act differently with the neighbours in another order than the one explored.
  bool depends_on_port_order = false;
  /// The fields that some move sets to a value past their range.
  std::vector<std::string> overflows;
  /// The order of the group of automorphisms that the search used on the witness's graph.
  double symmetries = 1;
  /// No step leads out of the legitimate configurations.
  bool closed = false;
  /// Every execution reaches one; where there are coins, with probability 1.
  bool converges = false;
  /// Until the first legitimate configuration; nothing if there is no bound.
  std::optional<std::uint64_t> worst_steps;
  /// Nothing for a RoundProtocol, either.
  std::optional<std::uint64_t> worst_moves;
  std::optional<std::uint64_t> worst_rounds;
  /// If it converges and there are coins: from the worst start, under the worst daemon.
  std::optional<double> worst_expected_steps;
  /// The true figure is at most so far from that, but for the rounding of doubles.
  double expected_error = 0;
  /// Of a failure to converge, or else of a failure of closure, or else of the worst case.
  Witness witness;
  /// If it was asked for.
  std::string prism;
  double seconds = 0;

  bool passed() const { return closed && converges && overflows.empty(); }
};

/// Throws InputError for what is no protocol, has wrong inputs or options, or cannot fit.
Findings explore(const Catalog& catalog, const Options& options);

/// Sets the witness's first configuration and dictates its moves, with their rules, choices and
/// coins.
Scenario to_scenario(const Findings& findings);
/// The `--max-rounds` with which `run` plays all of that, and stops while a cycle still goes round.
Round rounds_to_replay(const Findings& findings);

/// The verdict, a line each.
std::vector<std::string> to_sentences(const Findings& findings);
/// `command` replays the scenario, if that was saved.
std::string to_text(const Findings& findings, const std::string& command = "");
std::string to_json_text(const Findings& findings, const std::string& command = "");

}  // namespace reknit::explore
