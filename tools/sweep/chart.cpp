#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "base/text/markup.hpp"
#include "tools/sweep/findings.hpp"

namespace reknit::sweep {
namespace {

// In pixels, within one chart.
constexpr double kWidth = 460;
constexpr double kLeft = 62;
constexpr double kRight = kWidth - 18;
constexpr double kTop = 42;
constexpr double kBottom = 262;
constexpr double kLegendTop = kBottom + 62;
constexpr double kLegendRow = 18;
/// An estimate, on the wide side: the viewer chooses the font.
constexpr double kLetterWidth = 7;

struct Style {
  std::string_view color;
  /// A path around the origin. Shapes tell series apart where colours do not.
  std::string_view marker;
};

/// The colours are from Okabe and Ito's palette for colour-blind readers.
constexpr std::array<Style, kMostSeries> kStyles{{
    {"#0072b2", "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0"},
    {"#d55e00", "M-3.6-3.6h7.2v7.2h-7.2z"},
    {"#009e73", "M0-5l4.8 8.4h-9.6z"},
    {"#cc79a7", "M0-5l5 5l-5 5l-5-5z"},
    {"#e69f00", "M0 5l4.8-8.4h-9.6z"},
    {"#000000", "M-1.5-4.5h3v3h3v3h-3v3h-3v-3h-3v-3h3z"},
}};
constexpr std::array<std::string_view, 2> kGuideDashes{"7 4", "2 3"};

/// A curve, as it was measured.
struct Series {
  Series(const Curve& curve, const Results& results) : label(curve.label) {
    for (const auto& [x, point] : curve.points) {
      if (const auto y = estimate(results[point], curve.metric)) points.emplace_back(x, *y);
    }
    if (points.size() < curve.points.size()) label += " (not all healed)";
  }

  std::string label;
  /// By ascending x.
  std::vector<std::pair<double, Estimate>> points;
};

/// Maps values to pixels.
struct Scale {
  double low;
  double high;
  bool logarithmic;
  double from;
  double to;
  std::vector<double> ticks;

  double operator()(double value) const {
    const auto warp = [&](double raw) { return logarithmic ? std::log(raw) : raw; };
    if (low == high) return (from + to) / 2;
    const double fraction =
        (warp(std::clamp(value, low, high)) - warp(low)) / (warp(high) - warp(low));
    return from + fraction * (to - from);
  }
};

std::string tick_label(double value) {
  return fmt::format("{:.10g}", value);
}

/// Ticks sit at the measured values, as far as their labels have room.
Scale x_scale(const Axis& axis, const std::vector<Series>& all) {
  std::set<double> values;
  for (const Series& series : all) {
    for (const auto& point : series.points) values.insert(point.first);
  }
  if (values.empty()) return {1, 1, false, kLeft, kRight};
  Scale scale{*values.begin(), *values.rbegin(), axis.logarithmic && *values.begin() > 0,
              kLeft + 16, kRight - 16};
  double free_from = 0;
  for (const double value : values) {
    const double half = static_cast<double>(tick_label(value).size()) * kLetterWidth / 2 + 4;
    if (scale(value) - half < free_from) continue;
    scale.ticks.push_back(value);
    free_from = scale(value) + half;
  }
  return scale;
}

/// 1, 2, 5, 10, 20, ... for 0, 1, 2, ...
double round_number(int index) {
  constexpr std::array kLeads{1.0, 2.0, 5.0};
  const int decade = index / 3;
  return kLeads.at(index % 3) * std::pow(10.0, decade);
}

/// Every quantity here is a count, so no tick is a fraction.
Scale y_scale(const Axis& axis, const std::vector<Series>& all) {
  double least = HUGE_VAL;
  double most = 1;
  for (const Series& series : all) {
    for (const auto& [x, y] : series.points) {
      least = std::min(least, y.value);
      most = std::max(most, y.value + y.margin.value_or(0));
    }
  }
  std::vector<double> ticks;
  const bool logarithmic = axis.logarithmic && least >= 1 && least < most;
  if (logarithmic) {
    const int stride = most / least > 300 ? 3 : 1;
    int index = 0;
    while (round_number(index + stride) <= least) index += stride;
    for (; ticks.empty() || ticks.back() < most; index += stride) {
      ticks.push_back(round_number(index));
    }
  } else {
    int index = 0;
    while (round_number(index) * 7 <= most) ++index;
    for (ticks = {0}; ticks.back() <= most;) ticks.push_back(ticks.back() + round_number(index));
  }
  return {ticks.front(), ticks.back(), logarithmic, kBottom, kTop, ticks};
}

class Painter {
 public:
  Painter(const Plot& plot, const Results& results) {
    std::vector<Series> all;
    for (const Curve& curve : plot.curves) all.emplace_back(curve, results);
    x_ = x_scale(plot.x, all);
    y_ = y_scale(plot.y, all);
    text(kLeft, 24, plot.title, R"(font-size="14" font-weight="bold")");
    draw_axes(plot);
    for (std::size_t i = 0, guides = 0; i < all.size(); ++i) {
      if (plot.curves[i].guide) {
        draw_line(all[i], fmt::format(R"(stroke="#555" stroke-width="1.5" stroke-dasharray="{}")",
                                      kGuideDashes.at(guides++ % kGuideDashes.size())));
      } else {
        draw_series(all[i], kStyles.at((i - guides) % kStyles.size()));
      }
    }
  }

  const std::string& svg() const { return svg_; }
  double height() const { return legend_y_ + kLegendRow; }

 private:
  template <typename... Arguments>
  void print(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    svg_ += fmt::format(format, std::forward<Arguments>(arguments)...) + '\n';
  }
  void text(double x, double y, const std::string& words, std::string_view attributes = "") {
    print(R"(<text x="{:.1f}" y="{:.1f}" {}>{}</text>)", x, y, attributes, escape_markup(words));
  }
  void marker(double x, double y, const Style& style, const std::string& tooltip) {
    print(
        R"svg(<path transform="translate({:.1f} {:.1f})" d="{}" fill="{}"><title>{}</title></path>)svg",
        x, y, style.marker, style.color, escape_markup(tooltip));
  }

  void draw_axes(const Plot& plot) {
    for (const double tick : y_.ticks) {
      print(R"(<path d="M{} {:.1f}H{}" stroke="{}"/>)", kLeft, y_(tick), kRight,
            tick == y_.low ? "#555" : "#e4e4e4");
      // Five digits would run into the axis label.
      const std::string number = tick < 10'000 ? tick_label(tick) : tick_label(tick / 1000) + "k";
      text(kLeft - 7, y_(tick) + 4, number, R"(text-anchor="end")");
    }
    for (const double tick : x_.ticks) {
      print(R"(<path d="M{:.1f} {}v5" stroke="#555"/>)", x_(tick), kBottom);
      text(x_(tick), kBottom + 19, tick_label(tick), R"(text-anchor="middle")");
    }
    const auto label = [](const Axis& axis, const Scale& scale) {
      return axis.label + (scale.logarithmic ? " (log scale)" : "");
    };
    text((kLeft + kRight) / 2, kBottom + 38, label(plot.x, x_), R"(text-anchor="middle")");
    text(-(kTop + kBottom) / 2, 16, label(plot.y, y_),
         R"svg(text-anchor="middle" transform="rotate(-90)")svg");
  }

  /// Draws the line through the points, and its entry in the legend. Returns the middle of that.
  double draw_line(const Series& series, const std::string& stroke) {
    const auto letters = std::ranges::count_if(series.label, [](char byte) {
      return (byte & 0xc0) != 0x80;  // Not the continuation of a character.
    });
    const double width = 30 + static_cast<double>(letters) * kLetterWidth;
    if (legend_x_ > kLeft && legend_x_ + width > kWidth) {
      legend_x_ = kLeft;
      legend_y_ += kLegendRow;
    }
    const double left = legend_x_;
    legend_x_ += width + 12;
    text(left + 30, legend_y_, series.label);

    std::string path = fmt::format("M{:.1f} {:.1f}h24", left, legend_y_ - 4);
    char command = 'M';
    for (const auto& [x, y] : series.points) {
      path += fmt::format("{}{:.1f} {:.1f}", command, x_(x), y_(y.value));
      command = 'L';
    }
    print(R"(<path d="{}" fill="none" {}/>)", path, stroke);
    return left + 12;
  }

  void draw_series(const Series& series, const Style& style) {
    const double key =
        draw_line(series, fmt::format(R"(stroke="{}" stroke-width="2")", style.color));
    marker(key, legend_y_ - 4, style, series.label);
    for (const auto& [x, y] : series.points) {
      std::string tooltip = fmt::format("{} at {}: {:.1f}", series.label, tick_label(x), y.value);
      if (y.margin) {
        print(R"(<path d="M{:.1f} {:.1f}h8m-4 0V{:.1f}m-4 0h8" fill="none" stroke="{}"/>)",
              x_(x) - 4, y_(y.value - *y.margin), y_(y.value + *y.margin), style.color);
        tooltip += fmt::format(" ± {:.1f}", *y.margin);
      }
      marker(x_(x), y_(y.value), style, tooltip);
    }
  }

  Scale x_;
  Scale y_;
  std::string svg_;
  double legend_x_ = kLeft;
  double legend_y_ = kLegendTop;
};

}  // namespace

std::string to_svg(const Findings& findings, const Figure& figure) {
  std::string body;
  double row_top = 0;
  double height = 0;
  for (std::size_t i = 0; i < figure.plots.size(); ++i) {
    const bool starts_row = i % 2 == 0;
    if (starts_row) row_top = height;
    const Painter painter(figure.plots[i], findings.results);
    body += fmt::format("<g transform=\"translate({} {})\">\n{}</g>\n", starts_row ? 0 : kWidth,
                        row_top, painter.svg());
    height = std::max(height, row_top + painter.height());
  }
  // The white ground keeps it readable on a dark page.
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" role="img"
 font-family="Helvetica, Arial, Liberation Sans, sans-serif" font-size="12" fill="#222">
<title>{2}</title>
<rect width="{0}" height="{1}" fill="#fff"/>
{3}</svg>
)",
      figure.plots.size() > 1 ? 2 * kWidth : kWidth, height, escape_markup(figure.title), body);
}

}  // namespace reknit::sweep
