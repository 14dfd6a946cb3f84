#include "coordinator/results/summary_json.hpp"

#include <nlohmann/json.hpp>

namespace reknit {
namespace {

template <typename Number>
Json or_null(const std::optional<Number>& value) {
  return value ? Json(*value) : Json();
}

}  // namespace

void add_effort(Json& json, const Effort& effort) {
  json["steps"] = effort.steps;
  json["moves"] = effort.moves;
  json["async_rounds"] = effort.rounds;
}

void to_json(Json& json, const PinnedConflict& conflict) {
  json = {{"nodes", Json::array({conflict.one, conflict.other})}, {"value", conflict.value}};
}

Json to_json(const Episode& episode, std::optional<std::uint32_t> radius_bound) {
  Json json{{"faulty_nodes", episode.faulty_nodes},
            {"recovery_rounds", episode.recovery_rounds},
            {"recovery_seconds", episode.recovery_seconds},
            {"changed", episode.changed},
            {"radius", episode.radius},
            {"radius_bound", or_null(radius_bound)},
            {"first_round", episode.first_round},
            {"healed", episode.healed}};
  if (episode.noticed_seconds) json["noticed_seconds"] = *episode.noticed_seconds;
  if (const auto& simulated = episode.simulated) {
    json["simulated_seconds"] = simulated->seconds;
    json["frames"] = simulated->frames;
    json["frame_radius"] = simulated->frame_radius;
  }
  if (episode.effort) add_effort(json, *episode.effort);
  return json;
}

void to_json(Json& json, const Violation& violation) {
  constexpr std::array kNames{"closure", "settling", "radius"};
  json = {{"kind", kNames.at(static_cast<std::size_t>(violation.kind))},
          {"round", violation.round},
          {"description", violation.description}};
}

void to_json(Json& json, const TraceFigures& trace) {
  const TraceCounts& counts = trace.counts;
  json = {{"link_changes", counts.links_up + counts.links_down},
          {"links_up", counts.links_up},
          {"links_down", counts.links_down},
          {"ignored_rows", counts.ignored_rows},
          {"steps", counts.steps},
          {"legal_steps", trace.legal_steps},
          {"retunes", trace.retunes},
          {"availability", trace.service.availability()},
          {"mean_recovery_rounds", trace.mean_recovery_rounds()},
          {"max_recovery_rounds", trace.longest_recovery_rounds},
          {"max_degree", trace.max_degree},
          {"first_time", trace.first_time},
          {"last_time", trace.last_time},
          {"time", trace.time},
          {"finished", trace.finished}};
}

Json to_json(const Summary& summary) {
  Json episodes = Json::array();
  for (const Episode& episode : summary.episodes) {
    episodes.push_back(to_json(episode, summary.radius_bound));
  }
  Json json{{"legal", summary.legal},
            {"algorithm", summary.spec.algorithm},
            {"line_graph", summary.spec.line_graph},
            {"sync", to_string(summary.spec.sync)},
            {"seed", summary.setup.seed},
            {"colors", summary.spec.colors},
            {"processes", summary.setup.processes},
            {"nodes", summary.nodes},
            {"edges", summary.edges},
            {"max_degree", summary.max_degree},
            {"rounds", summary.rounds},
            {"startup_rounds", or_null(summary.startup_rounds)},
            {"digest", to_hex(summary.digest)},
            {"messages", summary.totals.messages},
            {"tcp_bytes", summary.totals.tcp_bytes},
            {"max_message_bits", summary.max_message_bits},
            {"message_bound_bits", summary.message_bound_bits},
            {"load_seconds", summary.load_seconds},
            {"round_seconds", summary.totals.round_seconds},
            {"episodes", std::move(episodes)},
            {"violations", summary.violations},
            {"overflowed_fields", summary.overflowed_fields},
            {"distance", summary.spec.distance}};
  if (!summary.spec.palette.empty()) json["palette"] = summary.spec.palette;
  if (summary.setup.links) json["link"] = summary.setup.links->to_string();
  if (summary.is_protocol) json["params"] = summary.spec.params;
  if (summary.effort) {
    json["daemon"] = to_string(summary.spec.daemon.kind);
    add_effort(json, *summary.effort);
  }
  if (const auto& figures = summary.assignment) {
    json["colors_used"] = figures->colors_used;
    json["off"] = figures->off;
    json["conflicts"] = figures->conflicts;
    json["pinned_conflicts"] = figures->pinned;
    if (figures->interference) json["interference"] = *figures->interference;
  }
  if (!summary.spec.overlap.empty()) {
    json["overlap"] = summary.spec.overlap;
    json["move_cost"] = summary.spec.move_cost;
    json["effort"] = summary.spec.effort;
  }
  if (summary.trace) json["trace"] = *summary.trace;
  return json;
}

std::string dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string to_json_text(const Summary& summary) {
  return dump(to_json(summary)) + "\n";
}

}  // namespace reknit
