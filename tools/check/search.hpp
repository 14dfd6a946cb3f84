#pragma once

#include <functional>

#include "tools/check/input_generator.hpp"
#include "tools/check/report.hpp"

namespace reknit::check {

/// What is wrong with one case.
struct Finding {
  std::string what;
  /// The node or edge that `what` is about, if any. Its name is put in front of `what`.
  std::optional<Object> object;
  std::vector<Color> after;
};

/// Tests one case, with `trials` sets of coins if it needs coins.
using Probe = std::function<std::optional<Finding>(const Case& item, unsigned trials)>;

/// Searches for a case that fails a probe: through all small cases in order of size, then through
/// random larger ones.
class Search {
 public:
  struct Bounds {
    std::uint32_t max_degree;
    /// For the random cases.
    std::uint32_t sample_degree;
    std::uint64_t seed;
    /// Multiplies the number of cases.
    unsigned effort;
  };
  /// A probe without coins is cheap, so it gets more cases, and its verdict on them is exact.
  enum class Kind : std::uint8_t { kDeterministic, kRandomized };

  /// `inputs` must outlive it.
  Search(Labels on, const Predicate& predicate, const InputGenerator& inputs, const Bounds& bounds);

  Result run(std::string name, Kind kind, const Probe& probe) const;
  /// If the probe finds something, makes `result` a failure, with `item` shrunk until the loss of
  /// any node or edge would cure it. With `names`, which are those of the nodes, what is left is an
  /// induced part of the graph.
  bool fails(Result& result, const Case& item, const Probe& probe, unsigned trials,
             const std::vector<std::string>& names = {}) const;

 private:
  /// The same, but with inputs each of the trials draws new ones.
  bool fails_small(Result& result, Case& item, const Probe& probe, unsigned trials,
                   Coins& coins) const;

  Color colors_;
  const InputGenerator& inputs_;
  Bounds bounds_;
  std::vector<std::vector<Case>> graphs_;
  std::vector<Case> samples_;
};

}  // namespace reknit::check
