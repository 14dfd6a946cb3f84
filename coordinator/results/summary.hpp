#pragma once

#include <string>
#include <vector>

#include "coordinator/results/assignment.hpp"
#include "coordinator/results/trace_figures.hpp"
#include "coordinator/session/session.hpp"

namespace reknit {

/// The result of a run, as plain data. docs/results.md explains each figure.
struct Summary {
  /// Takes time in the number of nodes.
  static Summary of(const Session& session, double load_seconds = 0);

  /// Legal, with every guarantee kept.
  bool passed() const { return legal && violations.empty() && overflowed_fields.empty(); }

  bool legal = false;
  Spec spec;
  Session::Setup setup;
  NodeId nodes = 0;
  std::uint64_t edges = 0;
  Port max_degree = 0;
  Round rounds = 0;
  std::optional<Round> startup_rounds;
  std::uint64_t undecided = 0;
  std::uint64_t uncontent = 0;
  std::uint64_t digest = 0;
  Session::Totals totals;
  std::uint64_t max_message_bits = 0;
  std::uint64_t message_bound_bits = 0;
  double load_seconds = 0;
  std::optional<std::uint32_t> radius_bound;
  /// The last one has not healed if the run is not legal.
  std::vector<Episode> episodes;
  /// The episodes before those, which a long run does not keep.
  std::uint64_t earlier_episodes = 0;
  std::vector<Violation> violations;
  /// The message fields that were given a value past their range, which is how an algorithm breaks
  /// its message bound. Only actors inside this process show it.
  std::vector<std::string> overflowed_fields;
  std::optional<TraceFigures> trace;
  bool is_protocol = false;
  /// For guarded rules whose rounds were seen.
  std::optional<Effort> effort;
  /// For a colouring of nodes.
  std::optional<Assignment> assignment;
};

/// The graph as it is now, with its inputs as attributes, and its outputs.
std::pair<Graph, Outputs> result_of(const Session& session);
void write_result(const std::string& path, const Session& session);

/// Such as "3 rounds". `many` is for a plural that is more than an added s.
std::string counted(std::uint64_t count, std::string_view one, std::string_view many = "");
std::string to_hex(std::uint64_t digest);

/// A few lines for people.
std::string to_text(const Summary& summary);

}  // namespace reknit
