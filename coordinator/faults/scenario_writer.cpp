#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <span>

#include "base/text/markup.hpp"
#include "base/text/words.hpp"
#include "coordinator/faults/scenario.hpp"

namespace reknit {
namespace {

using enum Step::Kind;

/// Quotes only what is neither a plain word nor a list of numbers.
std::string word_or_quoted(const std::string& text) {
  const auto only = [](std::string_view part, std::string_view letters) {
    return !part.empty() && part.find_first_not_of(letters) == part.npos;
  };
  const bool is_list = text.size() > 2 && text[0] == '[' && text.back() == ']' &&
                       is_digit(text[1]) && text.find(",,") == text.npos &&
                       only(text.substr(1, text.size() - 2), "0123456789,");
  return is_list || only(text, "abcdefghijklmnopqrstuvwxyz_0123456789") ? text : json_string(text);
}

/// The names in brackets; of a move, with what is dictated to each.
std::string list_of(const Step& step, std::size_t first = 0) {
  std::vector<std::string> items;
  for (const std::string& node : std::span(step.nodes).subspan(first)) {
    std::string& item = items.emplace_back(json_string(node));
    if (!step.dictated.contains(node)) continue;
    const auto& [rule, choices, coins] = step.dictated.at(node);
    if (!rule.empty()) item += ", rule: " + json_string(rule);
    if (!choices.empty()) item += fmt::format(", choices: [{}]", fmt::join(choices, ", "));
    if (!coins.empty()) item += fmt::format(", coins: [{}]", fmt::join(coins, ", "));
    item = "{node: " + item + "}";
  }
  return fmt::format("[{}]", fmt::join(items, ", "));
}

std::string body_of(const Step& step) {
  const char* silent = step.silent ? ", silent: true" : "";
  const std::string node = step.nodes.empty() ? "" : json_string(step.nodes[0]);
  const std::string neighbor =
      step.nodes.size() == 2 ? ", neighbor: " + json_string(step.nodes[1]) : "";
  std::string settings;
  for (const auto& [name, value] : step.settings)
    settings += fmt::format(", {}: {}", word_or_quoted(name), word_or_quoted(value));
  switch (step.kind) {
    case kCorrupt:
    case kRewire:
      if (!step.nodes.empty()) return fmt::format("{{nodes: {}{}}}", list_of(step), silent);
      return fmt::format("{{count: {}{}{}}}", step.count,
                         step.near ? ", near: " + json_string(*step.near) : "", silent);
    case kSetOutput:
      return fmt::format("{{node: {}{}, value: {}{}}}", node, neighbor, step.value, silent);
    case kSetRegister:
      return fmt::format("{{node: {}{}, field: {}, value: {}}}", node, neighbor,
                         word_or_quoted(step.settings[0].first),
                         word_or_quoted(step.settings[0].second));
    case kSetInput:
    case kSetLink:
      if (step.nodes.size() == 1) return fmt::format("{{node: {}{}}}", node, settings);
      [[fallthrough]];
    case kMove:
    case kSetWeight:
    case kAddEdge:
    case kRemoveEdge:
      if (settings.empty()) return list_of(step);
      return fmt::format("{{between: {}{}}}", list_of(step), settings);
    case kAddNode:
      return fmt::format("{{id: {}, neighbors: {}{}}}", node, list_of(step, 1),
                         settings.empty() ? "" : ", inputs: {" + settings.substr(2) + "}");
    case kRemoveNode:
      return node;
    case kFreeze:
      return fmt::format("{{node: {}, seconds: {}}}", node, step.seconds);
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
  constexpr std::array kKeys{"corrupt",      "rewire",   "set-output", "set-input",   "set-weight",
                             "set-register", "move",     "add-edge",   "remove-edge", "add-node",
                             "remove-node",  "set-link", "freeze",     "wait",        "wait",
                             "kill",         "pause",    "restart",    "repeat"};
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
