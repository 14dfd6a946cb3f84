#include <nlohmann/json.hpp>

#include "coordinator/results/summary_json.hpp"
#include "tools/check/report.hpp"

namespace reknit::check {
namespace {

Json output_json(Color color) {
  return color == kUndecided ? Json() : Json(color);
}

/// Node-link, as a run's result is.
Json counterexample_json(const Counterexample& example) {
  const Case& item = example.start;
  Json nodes = Json::array();
  Json edges = Json::array();
  for (const std::string& name : example.names) nodes.push_back({{"id", name}});
  for (std::size_t i = 0; i < item.given.size(); ++i) {
    for (const auto& [name, value] : example.inputs[i])
      nodes[i]["inputs"][name] = Json::parse(value);
    if (const auto previous = item.given[i].previous) nodes[i]["previous"] = output_json(*previous);
  }
  for (const auto& [one, other] : item.edges) {
    edges.push_back({{"source", example.names[one]}, {"target", example.names[other]}});
  }
  Json& objects = item.on == Labels::kNodes ? nodes : edges;
  for (std::size_t i = 0; i < objects.size(); ++i) {
    objects[i]["output"] = output_json(item.outputs[i]);
    if (!example.after.empty()) objects[i]["after"] = output_json(example.after[i]);
  }
  return {{"smallest", example.smallest}, {"nodes", nodes}, {"edges", edges}};
}

Json result_json(const Result& result) {
  using enum Result::Status;
  if (result.status == kSkipped) return {{"status", "skipped"}, {"detail", result.detail}};
  Json json{{"status", result.status == kPassed ? "passed" : "failed"},
            {"method", result.exact ? "exact" : "sampled"},
            {"scope", result.scope},
            {"detail", result.detail}};
  if (result.counterexample) json["counterexample"] = counterexample_json(*result.counterexample);
  return json;
}

}  // namespace

std::string to_json(const Report& report) {
  const PredicateAnalysis& analysis = report.predicate;
  Json cores = Json::object();
  Json arcs = Json::array();
  for (Color output = 1; output <= analysis.cores.size(); ++output) {
    Json& vectors = cores[std::to_string(output)] = Json::array();
    for (const PredicateAnalysis::Members& core : analysis.cores[output - 1]) {
      std::vector<std::uint32_t> counts(analysis.cores.size());
      for (const Color member : core) ++counts[member - 1];
      vectors.push_back(counts);
    }
    for (const Color support : analysis.supports[output - 1]) arcs.push_back({output, support});
  }
  Json checks = Json::object();
  for (const Result& result : report.results) checks[result.name] = result_json(result);

  const std::optional<std::uint32_t> psi = report.propagation_radius;
  const Json json{{"eligible", report.eligible()},
                  {"algorithm", report.spec.algorithm},
                  {"line_graph", report.spec.line_graph},
                  {"labels", report.on == Labels::kNodes ? "nodes" : "edges"},
                  {"colors", report.spec.colors},
                  {"palette", report.spec.palette},
                  {"distance", report.spec.distance},
                  {"max_degree", report.spec.max_degree},
                  {"seed", report.seed},
                  {"message_bound_bits", report.message_bits},
                  {"notes", report.notes},
                  {"multiset_size", analysis.max_size},
                  {"gap_free", !analysis.gap},
                  {"cores", cores},
                  {"supportive_digraph", arcs},
                  {"propagation_radius", psi ? Json(*psi) : Json()},
                  {"checks", checks}};
  return dump(json) + "\n";
}

}  // namespace reknit::check
