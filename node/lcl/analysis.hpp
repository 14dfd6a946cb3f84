#pragma once

#include <optional>
#include <vector>

#include "node/lcl/predicate.hpp"

namespace reknit {

/// What a predicate alone tells about the paper's first two eligibility criteria. All of it is
/// exact for the multisets of at most `max_size` members, and says nothing about larger ones.
struct PredicateAnalysis {
  /// A multiset's members, in ascending order.
  using Members = std::vector<Color>;

  /// `output` is content with `low` and with `high`, but not with `middle`, which lies between.
  struct Gap {
    Color output;
    Members low;
    Members middle;
    Members high;
  };

  std::uint32_t max_size = 0;
  std::uint64_t multisets = 0;
  /// One whose `high` is smallest.
  std::optional<Gap> gap;
  /// At index o - 1: the minimal multisets with which output o is content, smallest first.
  std::vector<std::vector<Members>> cores;
  /// The supportive digraph. At index o - 1: the outputs in o's cores, in ascending order.
  std::vector<std::vector<Color>> supports;
  /// A shortest cycle of the digraph, with its first output again at the end; or nothing.
  std::vector<Color> cycle;
  /// The length of the digraph's longest path; missing if it has a cycle.
  std::optional<std::uint32_t> propagation_radius;
};

/// The largest `max_size`, up to `wanted`, for which analyze() calls the predicate no more than
/// `calls` times.
std::uint32_t affordable_size(Color colors, std::uint32_t wanted, std::uint64_t calls);

PredicateAnalysis analyze(const Predicate& predicate, std::uint32_t max_size);

}  // namespace reknit
