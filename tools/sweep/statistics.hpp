#pragma once

#include <optional>
#include <span>

namespace reknit::sweep {

struct Estimate {
  double value = 0;
  /// Half the width of the 95% confidence interval, if there is one.
  std::optional<double> margin;
};

/// The mean of at least one independent value, with Student's interval if there are two or more.
Estimate estimate_mean(std::span<const double> values);

}  // namespace reknit::sweep
