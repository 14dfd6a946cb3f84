#include "tools/chaos/verdict.hpp"

#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "base/text/words.hpp"
#include "coordinator/results/summary_json.hpp"

namespace reknit::chaos {
namespace {

std::string names_with(const Verdict& verdict, std::string_view status) {
  std::vector<std::string_view> names(kChecks.begin(), kChecks.end());
  std::erase_if(names, [&](std::string_view check) { return verdict.status(check) != status; });
  return fmt::to_string(fmt::join(names, ", "));
}

Json exhibit_json(const Verdict& verdict) {
  const auto& [trial, outcome] = verdict.findings.exhibit;
  const auto or_null = [](const std::string& text) { return text.empty() ? Json() : Json(text); };
  Json json = Json::object();
  if (outcome.failure) {
    json["check"] = outcome.failure->check;
    json["description"] = outcome.failure->description;
  }
  const std::size_t steps = trial.scenario.steps.size();
  json["graph"] = trial.graph;
  json["seed"] = trial.seed;
  json["recovery_rounds"] = outcome.most(&Episode::recovery_rounds);
  json["recovery_steps"] = outcome.summary.effort ? Json(outcome.longest()) : Json();
  json["livelock_steps"] = trial.livelock ? Json(trial.livelock->cycle_steps) : Json();
  json["digest"] = to_hex(outcome.summary.digest);
  json["steps"] = steps;
  json["steps_before_shrinking"] = verdict.findings.steps_before_shrinking.value_or(steps);
  json["scenario"] = to_yaml(trial.scenario);
  json["scenario_file"] = or_null(verdict.scenario_file);
  json["command"] = or_null(verdict.command());
  json["repeats"] = verdict.findings.repeats;
  return json;
}

}  // namespace

std::string_view Verdict::status(std::string_view check) const {
  if (findings.failure() && findings.failure()->check == check) return "failed";
  const bool needs_theorem = check == "radius" || check == "settling";
  return needs_theorem && !findings.radius_bound ? "not-promised" : "passed";
}

std::string Verdict::title() const {
  const Request& request = subject.request;
  const Summary& summary = findings.exhibit.outcome.summary;
  if (summary.effort) {
    return fmt::format("{} ({} daemon)", request.algorithm, to_string(summary.spec.daemon.kind));
  }
  if (summary.is_protocol) return request.algorithm;
  if (request.distance > 1)
    return fmt::format("{} (distance {})", request.algorithm, request.distance);
  return fmt::format("{}{} ({})", request.algorithm, request.line_graph ? " on the line graph" : "",
                     to_string(request.sync));
}

std::string Verdict::command() const {
  if (scenario_file.empty()) return "";
  return command_for(subject, findings.exhibit.trial, findings.exhibit.outcome, scenario_file);
}

std::vector<std::string> to_sentences(const Verdict& verdict) {
  const Findings& found = verdict.findings;
  const auto& [trial, outcome] = found.exhibit;
  std::vector<std::string> lines{fmt::format(
      "{} on {}, seed {}: {}, {} and {} in {:.1f} s", verdict.title(),
      verdict.subject.graph.empty() ? "small random graphs" : verdict.subject.graph,
      verdict.campaign.seed, counted(found.schedules, "schedule"),
      counted(found.episodes, "episode"), counted(found.rounds, "round"), found.seconds)};
  if (outcome.failure) {
    lines.push_back(
        fmt::format("FAILED {}: {}", outcome.failure->check, outcome.failure->description));
  } else {
    const std::string unchecked = names_with(verdict, "not-promised");
    lines.push_back(
        fmt::format("passed: {}{}", names_with(verdict, "passed"),
                    unchecked.empty() ? "" : "; no bound is promised for " + unchecked));
    lines.push_back(fmt::format(
        "slowest recovery {}; largest radius {}{}; longest message {} bits",
        outcome.describe_longest(), found.radius,
        found.radius_bound ? fmt::format(" (< {})", *found.radius_bound) : "", found.message_bits));
  }
  if (found.steps_before_shrinking) {
    lines.push_back(fmt::format("shrunk from {} to {}, on {}",
                                counted(*found.steps_before_shrinking, "step"),
                                trial.scenario.steps.size(), trial.graph));
  }
  if (!found.repeats) {
    lines.emplace_back(
        "warning: a second run of this schedule went differently. Does the algorithm keep state "
        "outside its registers, or use randomness other than its coins?");
  }
  return lines;
}

std::string to_scenario_file(const Verdict& verdict) {
  // A line end in a file's name would end the comment.
  const std::string command = printable(verdict.command());
  return fmt::format("# {}\n{}", command, to_yaml(verdict.findings.exhibit.trial.scenario));
}

std::string to_text(const Verdict& verdict) {
  std::string text;
  for (const std::string& line : to_sentences(verdict)) text += line + "\n";
  if (verdict.scenario_file.empty()) return text;
  return text + fmt::format("\n{}\nTo repeat it:\n  {}\n",
                            to_yaml(verdict.findings.exhibit.trial.scenario), verdict.command());
}

std::string to_json_text(const Verdict& verdict) {
  const Findings& found = verdict.findings;
  const Request& request = verdict.subject.request;
  Json json = Json::object();
  json["passed"] = !found.failure();
  json["algorithm"] = request.algorithm;
  json["line_graph"] = request.line_graph;
  json["sync"] = to_string(request.sync);
  json["distance"] = request.distance;
  json["daemon"] = to_string(found.exhibit.outcome.summary.spec.daemon.kind);
  json["fairness"] = verdict.subject.weakly_fair ? "weak" : "none";
  json["seed"] = verdict.campaign.seed;
  json["schedules"] = found.schedules;
  json["episodes"] = found.episodes;
  json["rounds"] = found.rounds;
  json["seconds"] = found.seconds;
  json["radius"] = found.radius;
  json["radius_bound"] = found.radius_bound ? Json(*found.radius_bound) : Json();
  json["max_message_bits"] = found.message_bits;
  for (const std::string_view check : kChecks) json["checks"][check] = verdict.status(check);
  json["failure"] = found.failure() ? exhibit_json(verdict) : Json();
  json["slowest"] = found.failure() ? Json() : exhibit_json(verdict);
  return dump(json) + "\n";
}

}  // namespace reknit::chaos
