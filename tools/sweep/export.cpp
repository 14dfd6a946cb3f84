// The findings for programs: the points as JSON, and the episodes as CSV, under the same names.

#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <ostream>

#include "base/text/rows.hpp"
#include "coordinator/results/summary_json.hpp"
#include "tools/sweep/findings.hpp"

namespace reknit::sweep {
namespace {

constexpr std::array kOfRun{kRadiusBound,     kMessageBits,  kStartup,
                            kStartupMessages, kStartupSteps, kStartupMoves};
constexpr std::array kOfEpisode{kRecovery, kLocalRecovery, kLargestRadius, kChanged,
                                kSteps,    kMoves,         kMessages,      kBits};

/// New columns go last, since scripts may count on the places of the others.
constexpr std::string_view kHeader =
    "experiment,algorithm,line_graph,sync,graph,nodes,edges,max_degree,degree_bound,colors,"
    "k,gap,centre,other_clusters,seed,message_bits,radius_bound,startup_rounds,"
    "episode,healed,faulty_nodes,recovery_rounds,local_rounds,changed,radius,"
    "distance,daemon,steps,moves,messages,bits,"
    "start,params,scenario,startup_messages,startup_steps,startup_moves,"
    "link,simulated_seconds,frame_radius\n";

Json or_null(const Datum& datum) {
  return datum ? Json(*datum) : Json();
}

Json setting_of(const Point& point, const Spec& spec) {
  Json json{{"experiment", point.experiment},
            {"algorithm", spec.algorithm},
            {"line_graph", spec.line_graph},
            {"sync", to_string(spec.sync)},
            {"graph", point.graph},
            {"degree_bound", spec.max_degree},
            {"colors", spec.colors},
            {"k", point.scenario.empty() ? Json(point.k) : Json()},
            {"gap", point.gap},
            {"centre", point.centre.empty() ? Json() : Json(point.centre)},
            {"other_clusters", point.other_clusters.size()},
            {"distance", spec.distance},
            {"daemon", to_string(spec.daemon.kind)},
            {"params", spec.params},
            {"start", point.random_start ? "random" : "clean"},
            {"scenario", point.scenario.empty() ? Json() : Json(point.scenario)}};
  if (point.link) json["link"] = point.link->to_string();
  return json;
}

Json point_json(const Point& point, const std::vector<Run>& runs) {
  Json json = setting_of(point, runs[0].spec);
  json["healed"] = std::ranges::all_of(runs, &Run::healed);
  const auto add = [&](const Metric& metric) {
    const std::optional<Estimate> found = estimate(runs, metric);
    json[metric.key] = !found ? Json()
                       : metric.is_maximum
                           ? Json(std::llround(found->value))
                           : Json{{"mean", found->value}, {"ci95", or_null(found->margin)}};
  };
  std::ranges::for_each(kOfRun, add);
  std::ranges::for_each(kOfEpisode, add);
  if (point.link) std::ranges::for_each(std::array{kSimulatedMs, kLargestFrameRadius}, add);
  return json;
}

std::string cell(const Json& value) {
  if (value.is_null()) return "";
  if (value.is_number_float()) return fmt::to_string(value.get<double>());
  if (!value.is_string() && !value.is_object()) return value.dump();
  std::string text = value.is_string() ? value.get<std::string>() : "";
  for (auto item = value.begin(); value.is_object() && item != value.end(); ++item)
    text += fmt::format("{}{}={}", text.empty() ? "" : " ", item.key(), item->dump());
  if (needs_formula_guard(text)) text.insert(0, "'");
  return text.find_first_of("\",;\t\r\n") == std::string::npos ? text : quote_cell(text);
}

void write_run(std::ostream& out, const std::vector<Cell>& columns, const Point& point,
               const Run& run) {
  Json row = setting_of(point, run.spec);
  row.update({{"nodes", run.nodes},
              {"edges", run.edges},
              {"max_degree", run.max_degree},
              {"seed", run.seed},
              {"healed", false}});
  for (const Metric& metric : kOfRun) row[metric.key] = or_null(metric.of(run, {}));
  const auto write = [&] {
    for (const Cell& column : columns)
      out << cell(row[column.text]) << (&column == &columns.back() ? '\n' : ',');
  };
  if (run.samples.empty()) write();
  for (const Sample& sample : run.samples) {
    row["episode"] = &sample - run.samples.data() + 1;
    row["healed"] = sample.healed;
    row["faulty_nodes"] = sample.faulty_nodes;
    for (const Metric& metric : kOfEpisode) row[metric.key] = or_null(metric.of(run, sample));
    row["simulated_seconds"] = sample.simulated ? Json(sample.simulated->seconds) : Json();
    row["frame_radius"] = or_null(kLargestFrameRadius.of(run, sample));
    write();
  }
}

}  // namespace

std::string to_json_text(const Findings& findings) {
  const std::vector<std::string> failures = failures_of(findings);
  Json json{{"passed", failures.empty()},
            {"seed", findings.method.first_seed},
            {"seeds", findings.method.seeds},
            {"failures", failures}};
  for (std::size_t i = 0; i < findings.results.size(); ++i)
    json["points"].push_back(point_json(findings.plan.points[i], findings.results[i]));
  return dump(json) + "\n";
}

void write_csv(std::ostream& out, const Findings& findings) {
  Rows header(kHeader, ',');
  header.next();
  out << kHeader;
  for (std::size_t i = 0; i < findings.results.size(); ++i) {
    for (const Run& run : findings.results[i])
      write_run(out, header.cells(), findings.plan.points[i], run);
  }
}

}  // namespace reknit::sweep
