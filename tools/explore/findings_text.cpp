#include <fmt/ranges.h>

#include <algorithm>

#include "base/text/words.hpp"
#include "coordinator/results/summary.hpp"
#include "tools/explore/explore.hpp"

namespace reknit::explore {
namespace {

constexpr std::size_t kMostRowsShown = 100;

using Row = std::vector<std::string>;

/// One cell for each node, in which `text_of` its variables stand with commas between.
template <typename TextOf>
Row row_of(const Witness& witness, const std::string& head, const TextOf& text_of) {
  Row row{head};
  for (std::size_t i = 0; i < witness.variables.size(); ++i) {
    const bool same_node = i > 0 && witness.variables[i].node == witness.variables[i - 1].node;
    if (!same_node) row.emplace_back();
    const std::string text = text_of(i, same_node);
    row.back() += (same_node && !text.empty() ? "," : "") + printable(text);
  }
  return row;
}

std::string table_of(const Witness& witness) {
  const std::vector<Witness::Variable>& variables = witness.variables;
  std::vector<Row> rows{
      row_of(witness, "node",
             [&](std::size_t i, bool same) { return same ? "" : variables[i].node; }),
      row_of(witness, "step", [&](std::size_t i, bool) {
        return variables[i].field + (variables[i].neighbor ? "@" + *variables[i].neighbor : "");
      })};
  std::vector<std::string> notes(rows.size());
  const std::size_t shown = std::min(witness.frames.size(), kMostRowsShown);
  for (std::size_t step = 0; step < shown; ++step) {
    const Witness::Frame& frame = witness.frames[step];
    rows.push_back(row_of(witness, std::to_string(step),
                          [&](std::size_t i, bool) { return frame.values[i]; }));
    std::vector<std::string> moves;
    for (const std::string& node : frame.move.nodes) {
      const std::string& rule = frame.move.dictated.at(node).rule;
      if (!rule.empty()) moves.push_back(fmt::format("{}: {}", node, rule));
    }
    if (frame.by_chance) moves.emplace_back("with these coins");
    notes.push_back(moves.empty() ? "" : printable(fmt::format("   {}", fmt::join(moves, ", "))));
  }

  std::vector<std::size_t> widths(rows[0].size());
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (std::size_t line = 0; line < rows.size(); ++line) {
    for (std::size_t i = 0; i < widths.size(); ++i)
      text += fmt::format("  {:>{}}", rows[line][i], widths[i]);
    text += notes[line] + "\n";
  }
  return text + (shown < witness.frames.size() ? "  and so on; --json has more\n" : "");
}

bool needs_luck(const Witness& witness) {
  return std::ranges::any_of(witness.frames, &Witness::Frame::by_chance);
}

const char* caption_of(const Witness& witness) {
  using enum Witness::Kind;
  const Witness::Kind kind = witness.kind;
  if (kind == kCycle && needs_luck(witness))
    return "However the coins fall, the daemon can avoid legitimacy for ever. One cycle";
  if (kind == kWorst) return "A slowest execution";
  if (kind == kExpected) return "The start that is slowest on average";
  if (kind == kCycle) return "A cycle without a legitimate configuration";
  if (kind == kUnfair)
    return "A fair daemon must leave this cycle, but may first go round it at will";
  if (kind == kDeadlock) return "A deadlock: it is not legitimate, and no node is enabled";
  return "The last of these steps leaves the legitimate configurations";
}

std::string subject_of(const Findings& findings) {
  const Spec& spec = findings.spec;
  std::string subject = fmt::format(
      "{} on {}{}, {}{} daemon", spec.algorithm,
      findings.graphs > 1 ? fmt::format("all {} connected graphs of ", findings.graphs) : "",
      counted(findings.graph.node_count(), "node"), findings.weakly_fair ? "weakly fair " : "",
      to_string(spec.daemon.kind));
  for (const auto& [name, value] : spec.params) subject += fmt::format(", {}={}", name, value);
  subject += fmt::format(": {}, {} legitimate", counted(findings.configurations, "configuration"),
                         findings.legitimate);
  if (findings.starts < findings.configurations)
    subject += ", " + counted(findings.starts, "start");
  return subject;
}

}  // namespace

std::vector<std::string> to_sentences(const Findings& findings) {
  const char* surely =
      findings.worst_steps || !findings.has_coins ? "yes" : "yes, with probability 1";
  std::vector<std::string> lines{
      subject_of(findings), fmt::format("closed: {}", findings.closed ? "yes" : "NO"),
      fmt::format("converges: {}", findings.converges ? surely : "NO"),
      "worst case: " +
          (findings.worst_steps ? counted(*findings.worst_steps, "step") : "unbounded")};
  if (findings.worst_moves) lines.push_back(fmt::format("most moves: {}", *findings.worst_moves));
  if (findings.worst_rounds && !findings.in_rounds)
    lines.push_back(fmt::format("most rounds: {}", *findings.worst_rounds));
  if (findings.worst_expected_steps) {
    lines.push_back(fmt::format("worst expected: {} steps, to within {:.1e}",
                                *findings.worst_expected_steps, findings.expected_error));
  }
  if (!findings.overflows.empty()) {
    lines.push_back(printable(fmt::format(
        "in range: NO; a move sets '{}' to more than its maximum, and the above takes it as that",
        fmt::join(findings.overflows, "', '"))));
  }
  if (findings.depends_on_port_order) {
    lines.emplace_back(
        "only in part: the rules depend on the order of a node's neighbours, and one order was "
        "explored");
  }
  if (findings.graphs > 1 && findings.has_inputs)
    lines.emplace_back("only in part: each graph had one placement of ids, root and other inputs");
  if (findings.graphs > 1 && !findings.passed())
    lines.push_back("it fails on " + counted(findings.failing_graphs, "graph"));
  if (findings.graphs == 1) return lines;
  lines.emplace_back("the witness is on the graph");
  for (const auto& [one, other] : findings.witness.edges) lines.back() += " " + one + "-" + other;
  return lines;
}

std::string to_text(const Findings& findings, const std::string& command) {
  std::string text = fmt::format("{}\n\n{}:\n{}", fmt::join(to_sentences(findings), "\n"),
                                 caption_of(findings.witness), table_of(findings.witness));
  if (command.empty()) return text;
  const bool by_chance = findings.witness.kind == Witness::Kind::kExpected;
  return text + fmt::format("\nTo {} (add --report FILE.html to watch):\n  {}\n",
                            by_chance ? "run from that start, with the seed's coins" : "replay it",
                            command);
}

}  // namespace reknit::explore
