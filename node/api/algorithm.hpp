#pragma once

#include <functional>
#include <memory>
#include <string>
#include <type_traits>

#include "node/api/edge_detection.hpp"
#include "node/api/procedure.hpp"
#include "node/lcl/predicate.hpp"

namespace reknit {

/// What is hard-wired into every node; no fault touches it.
struct Parameters {
  /// The degree bound of the graph that the procedure runs on, at least 1. It holds for certain
  /// only if the palette depends on it or Algorithm::needs_degree_bound is set.
  std::uint32_t max_degree;
  Color colors;
};

/// How many colours an algorithm has. It needs `per_degree * max_degree + plus`.
struct Palette {
  enum class Choice {
    kNone,     ///< It has exactly what it needs.
    kColors,   ///< `--colors` can give it more; without the flag it has `usual`, if that is more.
    kEpsilon,  ///< It has (per_degree + epsilon) * max_degree, unless `--colors` is given.
  };

  std::uint32_t per_degree = 0;
  std::int32_t plus = 2;
  Choice choice = Choice::kNone;
  Color usual = 0;
};

template <typename Product>
using Factory = std::function<std::unique_ptr<Product>(const Parameters&)>;

/// A factory for T, which is constructed from Parameters, from the number of colours, or from
/// nothing.
template <typename T>
std::unique_ptr<T> make(const Parameters& parameters) {
  if constexpr (std::is_constructible_v<T, Parameters>) {
    return std::make_unique<T>(parameters);
  } else if constexpr (std::is_base_of_v<Predicate, T> && std::is_constructible_v<T, Color>) {
    return std::make_unique<T>(parameters.colors);
  } else {
    return std::make_unique<T>();
  }
}

/// A problem and a fault-free algorithm for it: all that the transformer needs.
struct Algorithm {
  /// What `--algorithm` calls it.
  std::string name;
  /// One line for `reknit algorithms`.
  std::string problem;
  Palette palette;
  Factory<Predicate> predicate;

  /// Exactly one of these two is set.
  Factory<NodeProcedure> node_procedure;
  Factory<EdgeProcedure> edge_procedure;
  Factory<EdgeDetection> edge_detection;

  /// Refuse faults that would raise a degree past Parameters::max_degree.
  bool needs_degree_bound = false;

  Labels labels() const { return node_procedure ? Labels::kNodes : Labels::kEdges; }
};

}  // namespace reknit
