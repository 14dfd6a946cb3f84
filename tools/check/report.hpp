#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "node/catalog/spec.hpp"
#include "node/lcl/analysis.hpp"
#include "tools/check/case.hpp"

namespace reknit::check {

/// Names of inputs, with their values in JSON.
using ShownInputs = std::vector<std::pair<std::string, std::string>>;

/// A graph and a configuration on which a check fails.
struct Counterexample {
  Case start;
  /// By node.
  std::vector<std::string> names;
  /// The outputs after the procedure has run; empty if the check does not run it.
  std::vector<Color> after;
  /// All smaller cases were tried. Otherwise it was shrunk from a larger one.
  bool smallest = false;
  /// By node, as far as `start` has any.
  std::vector<ShownInputs> inputs = {};

  std::string name_of_edge(const Edge& edge) const {
    return names[edge.first] + "-" + names[edge.second];
  }
  std::string name_of(Object object) const {
    return start.on == Labels::kNodes ? names[object] : name_of_edge(start.edges[object]);
  }
};

struct Result {
  enum class Status : std::uint8_t { kPassed, kFailed, kSkipped };

  /// As in JSON, such as "dead_ends".
  std::string name;
  Status status = Status::kPassed;
  /// Whether the verdict is certain within `scope`, as opposed to resting on samples.
  bool exact = false;
  /// What was examined.
  std::string scope;
  /// What was found, or why it was skipped.
  std::string detail;
  std::optional<Counterexample> counterexample;

  static Result skipped(std::string name, std::string why) {
    return {.name = std::move(name), .status = Status::kSkipped, .detail = std::move(why)};
  }
  void fail(std::string what, bool certain = true) {
    status = Status::kFailed;
    exact = certain;
    detail = std::move(what);
  }
};

struct Report {
  Spec spec;
  Labels on = Labels::kNodes;
  std::uint64_t seed = 0;
  std::uint64_t message_bits = 0;
  /// How the algorithm is built, where that changes what the checks mean.
  std::vector<std::string> notes;
  PredicateAnalysis predicate;
  /// Missing if it is infinite, or if some output's cores are all beyond the bound.
  std::optional<std::uint32_t> propagation_radius;
  std::vector<Result> results;

  bool eligible() const {
    return std::ranges::count(results, Result::Status::kFailed, &Result::status) == 0;
  }
};

/// Such as "{1,1,2}".
std::string to_text(const PredicateAnalysis::Members& members);
/// Such as "allowed=[1,2] pinned=null".
std::string inputs_to_text(const ShownInputs& inputs);
std::string to_text(const Report& report);
std::string to_json(const Report& report);
/// The supportive digraph, for Graphviz.
std::string to_dot(const Report& report);

}  // namespace reknit::check
