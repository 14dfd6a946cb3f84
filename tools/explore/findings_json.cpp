#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "coordinator/results/summary_json.hpp"
#include "tools/explore/explore.hpp"

namespace reknit::explore {
namespace {

Json witness_json(const Witness& witness) {
  constexpr std::array kKinds{"worst", "expected", "cycle", "deadlock", "escape", "unfair"};
  Json json = Json::object();
  json["kind"] = kKinds.at(static_cast<std::size_t>(witness.kind));
  json["edges"] = witness.edges;
  for (const Witness::Variable& variable : witness.variables) {
    Json& one = json["variables"].emplace_back();
    one["node"] = variable.node;
    if (variable.neighbor) one["neighbor"] = *variable.neighbor;
    one["field"] = variable.field;
  }
  for (const Witness::Frame& frame : witness.frames) {
    Json& one = json["frames"].emplace_back();
    one["values"] = frame.values;
    one["moves"] = Json::object();
    for (const std::string& node : frame.move.nodes) {
      const Step::Dictated& how = frame.move.dictated.at(node);
      if (!how.rule.empty()) one["moves"][node] = how.rule;
      if (!how.choices.empty()) one["choices"][node] = how.choices;
      if (!how.coins.empty()) one["coins"][node] = how.coins;
    }
    one["by_chance"] = frame.by_chance;
  }
  return json;
}

}  // namespace

std::string to_json_text(const Findings& findings, const std::string& command) {
  const auto or_null = [](auto figure) { return figure ? Json(*figure) : Json(); };
  Json json = Json::object();
  json["closed"] = findings.closed;
  json["converges"] = findings.converges;
  json["configurations"] = findings.configurations;
  json["legitimate"] = findings.legitimate;
  json["starts"] = findings.starts;
  json["worst_steps"] = or_null(findings.worst_steps);
  json["worst_moves"] = or_null(findings.worst_moves);
  json["worst_rounds"] = or_null(findings.worst_rounds);
  json["worst_expected_steps"] = or_null(findings.worst_expected_steps);
  json["expected_error"] = findings.worst_expected_steps ? Json(findings.expected_error) : Json();
  json["overflows"] = findings.overflows;
  json["depends_on_port_order"] = findings.depends_on_port_order;
  json["algorithm"] = findings.spec.algorithm;
  json["daemon"] = to_string(findings.spec.daemon.kind);
  json["fairness"] = findings.weakly_fair ? "weak" : "none";
  json["params"] = findings.spec.params;
  json["nodes"] = findings.graph.node_count();
  json["graphs"] = findings.graphs;
  json["failing_graphs"] = findings.failing_graphs;
  json["symmetries"] = static_cast<std::uint64_t>(std::min(findings.symmetries, 1e19));
  json["seconds"] = findings.seconds;
  json["witness"] = witness_json(findings.witness);
  json["command"] = command.empty() ? Json() : Json(command);
  return dump(json) + "\n";
}

}  // namespace reknit::explore
