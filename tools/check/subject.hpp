#pragma once

#include "tools/check/check.hpp"
#include "tools/check/search.hpp"

// The groups of checks, one a file, and what they share.

namespace reknit::check {

/// No random case has a larger degree.
inline constexpr std::uint32_t kSampleDegree = 32;

/// The algorithm under test, with its parameters settled.
struct Subject {
  const Catalog& catalog;
  const CatalogEntry& entry;
  const Options& options;
  Spec spec;
  Parameters parameters;
  Labels on;
  std::unique_ptr<Predicate> predicate;
  InputGenerator inputs;
  Search::Bounds bounds;
};

/// Gaps and propagation, which also fill in the report's analysis.
void check_predicate(const Subject& subject, Report& report);

/// Only for an InputPredicate.
void check_forced_outputs(const Subject& subject, const Search& search, Report& report);

/// After check_predicate().
void check_dead_ends(const Subject& subject, const Search& search, Report& report);

/// The phase procedure and the detection procedure. Returns whether it can run pipelined.
bool check_phases(const Subject& subject, const Search& search, std::vector<Result>& results);

/// The whole self-stabilizing program, on the real engine.
Result check_healing(const Subject& subject, bool also_pipelined);

}  // namespace reknit::check
