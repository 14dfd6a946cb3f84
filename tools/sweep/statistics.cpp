#include <array>
#include <cmath>
#include <numeric>

#include "tools/sweep/metrics.hpp"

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

std::optional<Estimate> estimate(const std::vector<Run>& runs, Metric metric) {
  std::vector<double> means;
  double largest = 0;
  for (const Run& run : runs) {
    if (!run.healed()) return std::nullopt;
    double sum = 0;
    for (const Sample& sample : run.samples) {
      const Datum value = metric.of(run, sample);
      if (!value) return std::nullopt;
      sum += *value;
      largest = std::max(largest, *value);
    }
    means.push_back(sum / static_cast<double>(run.samples.size()));
  }
  if (metric.is_maximum) return Estimate{largest};
  const auto count = static_cast<double>(means.size());
  const double mean = std::accumulate(means.begin(), means.end(), 0.0) / count;
  if (means.size() < 2) return Estimate{mean};
  double squares = 0;
  for (const double value : means) squares += (value - mean) * (value - mean);
  return Estimate{mean, student_t(means.size() - 1) * std::sqrt(squares / (count - 1) / count)};
}

}  // namespace reknit::sweep
