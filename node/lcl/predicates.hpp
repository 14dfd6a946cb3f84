#pragma once

#include "node/lcl/predicate.hpp"

namespace reknit {

/// No neighbour has the same colour.
class Proper final : public Predicate {
 public:
  using Predicate::Predicate;
  bool content(Color own, const Multiset& around) const override;
  std::optional<std::uint32_t> propagation_radius() const override { return 0; }
};

/// Colours below c are proper. Colour c means "none is left": all the others occur next to it.
class Maximal final : public Predicate {
 public:
  using Predicate::Predicate;
  bool content(Color own, const Multiset& around) const override;
  std::optional<std::uint32_t> propagation_radius() const override { return 1; }
};

/// Colours below c are proper, and colour i has at least i - 1 neighbours of smaller colours. With
/// c = 2 this is a maximal independent set on nodes, and a maximal matching on edges.
class Incremental final : public Predicate {
 public:
  using Predicate::Predicate;
  bool content(Color own, const Multiset& around) const override;
  std::optional<std::uint32_t> propagation_radius() const override { return colors() - 1; }
};

}  // namespace reknit
