#pragma once

#include <optional>

#include "base/types.hpp"
#include "node/lcl/multiset.hpp"

namespace reknit {

/// A locally checkable labelling over the outputs 1..c: says whether one node or edge is content,
/// given the outputs of its decided neighbours. A predicate has no state that changes, and is
/// called from many threads.
class Predicate {
 public:
  explicit Predicate(Color colors) : colors_(colors) {}
  virtual ~Predicate() = default;

  Color colors() const { return colors_; }
  bool in_palette(Color color) const { return color != kUndecided && color <= colors_; }

  /// `own` is in 1..c.
  virtual bool content(Color own, const Multiset& around) const = 0;

  /// The paper's psi: how far a chain of "is content only because of" can reach. Left out, it is
  /// derived from content() where degrees are bounded and all multisets can be enumerated.
  virtual std::optional<std::uint32_t> propagation_radius() const { return std::nullopt; }

 private:
  Color colors_;
};

}  // namespace reknit
