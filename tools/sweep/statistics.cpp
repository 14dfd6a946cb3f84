#include "tools/sweep/statistics.hpp"

#include <array>
#include <cmath>
#include <numeric>

namespace reknit::sweep {
namespace {

/// The 97.5th percentile of Student's t, to within 0.002.
double student_t(std::size_t degrees_of_freedom) {
  constexpr std::array kFirst{12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365};
  if (degrees_of_freedom <= kFirst.size()) return kFirst.at(degrees_of_freedom - 1);
  // The Cornish-Fisher expansion around the normal percentile.
  const double x = 1 / static_cast<double>(degrees_of_freedom);
  return 1.95996 + x * (2.37227 + x * (2.8225 + x * 2.5558));
}

}  // namespace

Estimate estimate_mean(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  if (values.size() < 2) return {mean};
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {mean, student_t(values.size() - 1) * std::sqrt(squares / (count - 1) / count)};
}

}  // namespace reknit::sweep
