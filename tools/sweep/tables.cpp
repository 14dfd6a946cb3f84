#include <fmt/format.h>

#include <algorithm>

#include "tools/sweep/findings.hpp"

namespace reknit::sweep {
namespace {

std::string describe(const Point& point) {
  const Request& request = point.request;
  std::string text = request.algorithm + (request.line_graph ? " --line-graph" : "");
  if (request.sync != Sync::kPps) text += fmt::format(" --sync {}", to_string(request.sync));
  if (request.max_degree) text += fmt::format(" --max-degree {}", *request.max_degree);
  if (request.distance > 1) text += fmt::format(" --distance {}", request.distance);
  if (request.daemon) text += fmt::format(" --daemon {}", to_string(*request.daemon));
  for (const std::string& param : request.params) text += " --param " + param;
  if (point.link) text += " --link " + point.link->to_string();
  if (point.random_start) text += " --start random";
  return text;
}

std::string describe_faults(const Point& point) {
  if (!point.scenario.empty()) return point.scenario;
  if (!point.flipped.empty()) return "output of " + point.flipped;
  std::string text = fmt::format("k={}", point.k);
  if (point.gap > 0) text += fmt::format(", {} apart", point.gap);
  if (!point.centre.empty()) text += " around " + point.centre;
  if (!point.other_clusters.empty())
    text += fmt::format(", beside {} other clusters", point.other_clusters.size());
  return text;
}

std::string shown(const std::optional<Estimate>& estimate) {
  if (!estimate) return "-";
  if (!estimate->margin) return fmt::format("{:.5g}", estimate->value);
  return fmt::format("{:.1f} +/- {:.1f}", estimate->value, *estimate->margin);
}

std::string aligned(const Table& table) {
  std::vector<std::size_t> widths(table[0].size());
  for (const auto& row : table) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const auto& row : table) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - row[i].size(), ' ');
      text += i < kWordColumns ? row[i] + padding : padding + row[i];
      text += i + 1 < row.size() ? "  " : "\n";
    }
  }
  return text;
}

}  // namespace

Table table_of(const Findings& findings, const std::string& experiment) {
  std::vector<Metric> columns{kLargestRadius, kRadiusBound, kMessageBits, kMessages, kBits};
  if (findings.plan.points[0].link)
    columns = {kSimulatedMs, kLargestRadius, kFrames, kLargestFrameRadius};
  const auto has_steps = [&](const Point& point) {
    const std::vector<Run>& runs = findings.results[&point - findings.plan.points.data()];
    return point.experiment == experiment && estimate(runs, kSteps).has_value();
  };
  const bool rules = std::ranges::any_of(findings.plan.points, has_steps);
  if (rules) {
    columns.push_back(kSteps);
    columns.push_back(kMoves);
  }
  if (findings.plan.shows_startup) columns.push_back(rules ? kStartupMoves : kStartup);

  Table table{{"algorithm", "graph", "faults", "colours", kRecovery.label}};
  for (const auto& column : columns) table[0].push_back(column.label);
  for (std::size_t i = 0; i < findings.results.size(); ++i) {
    const Point& point = findings.plan.points[i];
    if (point.experiment != experiment) continue;
    const std::vector<Run>& runs = findings.results[i];
    const std::optional<Estimate> recovery =
        estimate(runs, point.other_clusters.empty() ? kRecovery : kLocalRecovery);
    table.push_back({describe(point), point.graph, describe_faults(point),
                     std::to_string(runs[0].spec.colors),
                     recovery ? shown(recovery) : "not healed"});
    for (const auto& column : columns) table.back().push_back(shown(estimate(runs, column)));
  }
  return table;
}

std::vector<std::string> failures_of(const Findings& findings) {
  std::vector<std::string> lines;
  const auto has_failure = [](const Run& run) { return !run.failure.empty(); };
  for (std::size_t i = 0; i < findings.results.size(); ++i) {
    const Point& point = findings.plan.points[i];
    const std::vector<Run>& runs = findings.results[i];
    const auto first = std::ranges::find_if(runs, has_failure);
    if (first == runs.end()) continue;
    lines.push_back(fmt::format("{} on {}, {}, seed {} ({} of {} seeds failed): {}",
                                describe(point), point.graph, describe_faults(point), first->seed,
                                std::ranges::count_if(runs, has_failure), runs.size(),
                                first->failure));
  }
  return lines;
}

std::string describe_seeds(const Method& method) {
  if (method.seeds == 1) return fmt::format("seed {}", method.first_seed);
  return fmt::format("seeds {} to {}", method.first_seed, method.first_seed + method.seeds - 1);
}

std::string to_text(const Findings& findings) {
  std::string text = fmt::format(
      "{}, {}\nFigures with +/- are means, with 95% confidence intervals; the radius is the "
      "largest seen.\n",
      findings.plan.title, describe_seeds(findings.method));
  for (const Figure& figure : findings.plan.figures) {
    text += fmt::format("\n{}\n{}", figure.title, aligned(table_of(findings, figure.name)));
  }
  for (const std::string& line : failures_of(findings)) text += "FAILED: " + line + "\n";
  return text;
}

}  // namespace reknit::sweep
