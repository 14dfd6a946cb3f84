#pragma once

#include <string>
#include <vector>

#include "tools/sweep/statistics.hpp"

namespace reknit::sweep {

struct Axis {
  std::string label;
  /// A linear y axis starts at 0. A logarithmic axis needs values above 0.
  bool logarithmic = false;
};

struct Series {
  std::string label;
  /// By ascending x.
  std::vector<std::pair<double, Estimate>> points;
  bool guide = false;
};

struct Chart {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series;
};

/// So many series, guides aside, have a colour and a marker of their own.
inline constexpr std::size_t kMostSeries = 6;

/// Line charts with error bars, two to a row, as one SVG image that also works inside HTML.
std::string to_svg(const std::string& title, const std::vector<Chart>& charts);

}  // namespace reknit::sweep
