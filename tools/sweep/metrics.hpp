#pragma once

#include "coordinator/observer/observer.hpp"
#include "node/catalog/spec.hpp"

// What a sweep measures.

namespace reknit::sweep {

/// If the episode did not heal, its figures tell how far it had come at the limit.
struct Sample : Episode {
  /// The port messages that were delivered.
  std::uint64_t messages = 0;
  /// For a point with a centre: until the last change of output around that cluster.
  std::optional<Round> local_rounds;
};

/// One point under one seed.
struct Run {
  std::uint64_t seed = 0;
  NodeId nodes = 0;
  std::uint64_t edges = 0;
  Port max_degree = 0;
  Spec spec;
  std::uint64_t message_bits = 0;
  std::optional<std::uint32_t> radius_bound;
  /// These four are empty, like `samples`, if the network never became legal.
  std::optional<Round> startup_rounds;
  std::optional<std::uint64_t> startup_messages;
  std::optional<std::uint64_t> startup_steps;
  std::optional<std::uint64_t> startup_moves;
  /// The samples end with the first episode that did not heal.
  std::vector<Sample> samples;
  /// What broke a guarantee or ran into the limit, if anything did.
  std::string failure;

  bool healed() const { return !samples.empty() && samples.back().healed; }
};

/// Nothing if a run has no such figure.
using Datum = std::optional<double>;

/// A figure of each episode, which tables and plots can show.
struct Metric {
  /// In the JSON and the CSV.
  const char* key;
  /// For a column or an axis; empty if none shows it.
  const char* label;
  Datum (*of)(const Run&, const Sample&);
  /// Whether the largest value is shown, in place of the mean.
  bool is_maximum = false;
};

template <auto kMember>
Datum of_run(const Run& run, const Sample& /*sample*/) {
  return run.*kMember;
}
template <auto kMember>
Datum of_episode(const Run& /*run*/, const Sample& sample) {
  return sample.*kMember;
}

constexpr Metric kRadiusBound{"radius_bound", "bound", of_run<&Run::radius_bound>, true};
constexpr Metric kMessageBits{"message_bits", "message bits", of_run<&Run::message_bits>, true};
constexpr Metric kStartup{"startup_rounds", "start-up rounds", of_run<&Run::startup_rounds>};
constexpr Metric kStartupMessages{"startup_messages", "", of_run<&Run::startup_messages>};
constexpr Metric kStartupSteps{"startup_steps", "", of_run<&Run::startup_steps>};
constexpr Metric kStartupMoves{"startup_moves", "start-up moves", of_run<&Run::startup_moves>};

constexpr Metric kRecovery{"recovery_rounds", "recovery rounds",
                           of_episode<&Sample::recovery_rounds>};
constexpr Metric kLocalRecovery{"local_rounds", "local rounds", of_episode<&Sample::local_rounds>};
constexpr Metric kChanged{"changed", "changed", of_episode<&Sample::changed>};
constexpr Metric kRadius{"radius", "radius", of_episode<&Sample::radius>};
constexpr Metric kLargestRadius{"radius", "radius", kRadius.of, true};
constexpr Metric kMessages{"messages", "messages", of_episode<&Sample::messages>};
constexpr Metric kBits{"bits", "bits", [](auto& run, auto& sample) {
                         return Datum(sample.messages * run.message_bits);
                       }};

// For guarded rules.
constexpr Metric kSteps{"steps", "steps", [](auto&, auto& sample) {
                          return sample.effort ? Datum(sample.effort->steps) : Datum();
                        }};
constexpr Metric kMoves{"moves", "moves", [](auto&, auto& sample) {
                          return sample.effort ? Datum(sample.effort->moves) : Datum();
                        }};

// Under local rounds.
constexpr Metric kFrames{"messages", "frames", kMessages.of};
constexpr Metric kSimulatedMs{"simulated_ms", "simulated ms", [](auto&, auto& sample) {
                                return sample.simulated ? Datum(1000 * sample.simulated->seconds)
                                                        : Datum();
                              }};
constexpr Metric kLargestFrameRadius{
    "frame_radius", "frame radius",
    [](auto&, auto& sample) {
      return sample.simulated ? Datum(sample.simulated->frame_radius) : Datum();
    },
    true};

struct Estimate {
  double value = 0;
  /// Half the width of Student's 95% confidence interval, for a mean of two seeds or more.
  std::optional<double> margin = {};
};

/// Over the seeds of one point. Episodes on one network are not independent, so each seed counts
/// once, with its mean. Nothing if a run did not heal: the mean of the rest would flatter.
std::optional<Estimate> estimate(const std::vector<Run>& runs, Metric metric);

}  // namespace reknit::sweep
