#include <fmt/format.h>

#include <array>
#include <span>

#include "coordinator/faults/scenario.hpp"

namespace reknit {
namespace {

using enum Step::Kind;

std::string in_quotes(const std::string& name) {
  std::string text = "\"";
  for (const unsigned char letter : name) {
    if (letter == '"' || letter == '\\') text += '\\';
    text +=
        letter < ' ' ? fmt::format("\\u{:04x}", letter) : std::string(1, static_cast<char>(letter));
  }
  return text + '"';
}

std::string list_of(std::span<const std::string> names) {
  std::string text;
  for (const std::string& name : names) text += (text.empty() ? "" : ", ") + in_quotes(name);
  return "[" + text + "]";
}

std::string body_of(const Step& step) {
  const char* silent = step.silent ? ", silent: true" : "";
  switch (step.kind) {
    case kCorrupt:
    case kRewire:
      if (!step.nodes.empty()) return fmt::format("{{nodes: {}{}}}", list_of(step.nodes), silent);
      return fmt::format("{{count: {}{}{}}}", step.count,
                         step.near ? ", near: " + in_quotes(*step.near) : "", silent);
    case kSetOutput:
      return fmt::format("{{node: {}{}, value: {}{}}}", in_quotes(step.nodes[0]),
                         step.nodes.size() > 1 ? ", neighbor: " + in_quotes(step.nodes[1]) : "",
                         step.value, silent);
    case kAddEdge:
    case kRemoveEdge:
      return list_of(step.nodes);
    case kAddNode:
      return fmt::format("{{id: {}, neighbors: {}}}", in_quotes(step.nodes[0]),
                         list_of(std::span(step.nodes).subspan(1)));
    case kRemoveNode:
      return in_quotes(step.nodes[0]);
    case kWaitRounds:
      return std::to_string(step.count);
    case kWaitLegal:
      return "legal";
    case kKill:
    case kRestart:
      return fmt::format("{{process: {}}}", step.process);
    case kPause:
      return fmt::format("{{process: {}, seconds: {}}}", step.process, step.seconds);
    case kRepeat:
      break;
  }
  std::string steps;
  for (const Step& inner : step.body) {
    steps +=
        fmt::format("{}{{{}: {}}}", steps.empty() ? "" : ", ", key_of(inner.kind), body_of(inner));
  }
  return fmt::format("{{times: {}, steps: [{}]}}", step.count, steps);
}

}  // namespace

std::string_view key_of(Step::Kind kind) {
  constexpr std::array kKeys{"corrupt",  "rewire",      "set-output", "add-edge", "remove-edge",
                             "add-node", "remove-node", "wait",       "wait",     "kill",
                             "pause",    "restart",     "repeat"};
  return kKeys.at(static_cast<std::size_t>(kind));
}

std::string to_yaml(const Scenario& scenario) {
  std::string text = scenario.steps.empty() ? "steps: []\n" : "steps:\n";
  for (const Step& step : scenario.steps) {
    text += fmt::format("  - {}: {}\n", key_of(step.kind), body_of(step));
  }
  return text;
}

}  // namespace reknit
