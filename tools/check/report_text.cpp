#include <fmt/ranges.h>

#include <algorithm>

#include "tools/check/report.hpp"

namespace reknit::check {
namespace {

constexpr std::size_t kCoresShown = 6;

std::string cores_text(const PredicateAnalysis& analysis) {
  std::string text = "Cores (the least that an output needs next to it)\n";
  for (std::size_t first = 0, last = 0; first < analysis.cores.size(); first = last) {
    const auto& cores = analysis.cores[first];
    while (last < analysis.cores.size() && analysis.cores[last] == cores) ++last;
    text += fmt::format("  {:<8}", last == first + 1 ? std::to_string(last)
                                                     : fmt::format("{}..{}", first + 1, last));
    for (std::size_t i = 0; i < std::min(cores.size(), kCoresShown); ++i) {
      text += " " + to_text(cores[i]);
    }
    if (cores.size() > kCoresShown) text += fmt::format(" and {} more", cores.size() - kCoresShown);
    text += cores.empty() ? " none within the bound\n" : "\n";
  }
  std::string arcs;
  for (std::size_t i = 0; i < analysis.supports.size(); ++i) {
    if (analysis.supports[i].empty()) continue;
    arcs += fmt::format("  {} -> {}\n", i + 1, to_text(analysis.supports[i]));
  }
  return text + "Supportive digraph\n" + (arcs.empty() ? "  no arcs\n" : arcs);
}

std::string counterexample_text(const Counterexample& example) {
  const Case& item = example.start;
  std::vector<std::string> edges;
  for (const Edge& edge : item.edges) edges.push_back(example.name_of_edge(edge));
  const auto line = [&](const char* heading, const std::vector<Color>& outputs) {
    std::string text = fmt::format("        {:<8}", heading);
    for (Object i = 0; i < item.objects(); ++i) {
      text += fmt::format(" {}={}", example.name_of(i),
                          outputs[i] == kUndecided ? "?" : std::to_string(outputs[i]));
    }
    return text + "\n";
  };
  std::string text = fmt::format("      {} counterexample (? is undecided):\n",
                                 example.smallest ? "smallest" : "shrunk");
  if (item.on == Labels::kNodes && !edges.empty())
    text += fmt::format("        edges    {}\n", fmt::join(edges, " "));
  std::vector<Color> previous;
  for (std::size_t i = 0; i < item.given.size(); ++i) {
    if (item.given[i].previous) previous.push_back(*item.given[i].previous);
    if (example.inputs[i].empty()) continue;
    text += fmt::format("        {:<8} {}: {}\n", i == 0 ? "inputs" : "", example.names[i],
                        inputs_to_text(example.inputs[i]));
  }
  if (!previous.empty()) text += line("previous", previous);
  if (example.after.empty()) return text + line("outputs", item.outputs);
  return text + line("before", item.outputs) + line("after", example.after);
}

std::string result_text(const Result& result) {
  std::string name = result.name;
  std::ranges::replace(name, '_', ' ');
  if (result.status == Result::Status::kSkipped) {
    return fmt::format("--    {:<24}skipped: {}\n", name, result.detail);
  }
  const bool passed = result.status == Result::Status::kPassed;
  std::string text =
      fmt::format("{:<6}{:<24}{}{} {}\n", passed ? "ok" : "FAIL", name,
                  result.exact ? "exact" : "sampled", passed ? ":" : "; found among", result.scope);
  if (!result.detail.empty()) text += fmt::format("      {}\n", result.detail);
  return result.counterexample ? text + counterexample_text(*result.counterexample) : text;
}

}  // namespace

std::string to_text(const PredicateAnalysis::Members& members) {
  return fmt::format("{{{}}}", fmt::join(members, ","));
}

std::string inputs_to_text(const ShownInputs& inputs) {
  std::string text;
  for (const auto& [name, value] : inputs)
    text += fmt::format("{}{}={}", text.empty() ? "" : " ", name, value);
  return text;
}

std::string to_text(const Report& report) {
  const Spec& spec = report.spec;
  std::string text =
      fmt::format("{}{}: {} colours on {}, degree up to {}, messages of {} bits, seed {}\n",
                  spec.algorithm, spec.line_graph ? " on the line graph" : "", spec.colors,
                  report.on == Labels::kNodes ? "nodes" : "edges", spec.max_degree,
                  report.message_bits, report.seed);
  for (const std::string& note : report.notes) text += note + "\n";
  text += "\n" + cores_text(report.predicate) + "\n";
  for (const Result& result : report.results) text += result_text(result);
  return text +
         (report.eligible() ? "\nEligible, as far as these checks reach.\n" : "\nNot eligible.\n");
}

std::string to_dot(const Report& report) {
  std::string text = "digraph supportive {\n  rankdir=RL;\n  node [shape=circle];\n";
  const auto& supports = report.predicate.supports;
  for (std::size_t i = 0; i < supports.size(); ++i) {
    text += fmt::format("  {};\n", i + 1);
    for (const Color support : supports[i]) text += fmt::format("  {} -> {};\n", i + 1, support);
  }
  return text + "}\n";
}

}  // namespace reknit::check
