#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>

#include "base/text/utf8.hpp"
#include "coordinator/faults/scenario.hpp"

namespace reknit {
namespace {

using enum Step::Kind;

/// The code of a character that YAML forbids in a text, or takes for the end of a line.
std::optional<unsigned> unprintable(std::string_view character) {
  const auto last = static_cast<unsigned char>(character.back());
  if (character.size() == 1 && (last < ' ' || last == 0x7F)) return last;
  if (character.front() == '\xC2' && last < 0xA0) return last;
  if (character == "\u2028" || character == "\u2029") return 0x2000 + (last & 0x3F);
  if (character == "\uFEFF") return 0xFEFF;
  if (character == "\xEF\xBF\xBE" || character == "\xEF\xBF\xBF") return 0xFFC0 + (last & 0x3F);
  return std::nullopt;
}

std::string in_quotes(std::string_view name) {
  std::string text = "\"";
  while (!name.empty()) {
    const std::string_view character = name.substr(0, std::max<std::size_t>(1, utf8_length(name)));
    name.remove_prefix(character.size());
    if (character == "\"" || character == "\\") text += '\\';
    const std::optional<unsigned> code = unprintable(character);
    text += code ? fmt::format("\\u{:04x}", *code) : std::string(character);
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
