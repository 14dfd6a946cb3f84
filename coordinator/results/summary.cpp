#include "coordinator/results/summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "coordinator/inputs/live_inputs.hpp"
#include "graph/write.hpp"

namespace reknit {
namespace {

constexpr std::size_t kEpisodesShown = 20;

/// Such as "pps, 3 colours".
std::string parameters_of(const Summary& summary) {
  const Spec& spec = summary.spec;
  std::vector<std::string> parts;
  if (spec.distance > 1) parts.push_back(fmt::format("distance {}", spec.distance));
  if (spec.distance == 1 && !summary.is_protocol) parts.emplace_back(to_string(spec.sync));
  if (summary.effort) parts.push_back(fmt::format("{} daemon", to_string(spec.daemon.kind)));
  for (const auto& [name, value] : spec.params) parts.push_back(fmt::format("{} {}", name, value));
  if (!spec.palette.empty()) parts.push_back(counted(spec.palette.size(), "value"));
  if (spec.palette.empty() && (!summary.is_protocol || parts.empty()))
    parts.push_back(counted(spec.colors, "colour"));
  return fmt::format("{}", fmt::join(parts, ", "));
}

/// The columns that only some runs have.
std::string further_columns(const Summary& summary, const Episode& episode) {
  if (const auto& simulated = episode.simulated) {
    return fmt::format(" {:13.1f} {:8} {:13}", 1000 * simulated->seconds, simulated->frames,
                       simulated->frame_radius);
  }
  std::string text = summary.radius_bound ? fmt::format(" (< {})", *summary.radius_bound) : "";
  if (summary.effort && episode.effort)
    text += fmt::format(" {:8} {:8}", episode.effort->steps, episode.effort->moves);
  return text;
}

std::string episode_table(const Summary& summary) {
  std::string text = fmt::format("\nepisode       k   rounds  changed  radius{}\n",
                                 summary.setup.links ? "  simulated ms   frames  frame radius"
                                 : summary.effort    ? "    steps    moves"
                                                     : "");
  double rounds = 0;
  std::uint32_t radius = 0;
  for (std::size_t i = 0; i < summary.episodes.size(); ++i) {
    const Episode& episode = summary.episodes[i];
    rounds += static_cast<double>(episode.recovery_rounds);
    radius = std::max(radius, episode.radius);
    if (i >= kEpisodesShown) continue;
    text += fmt::format("{:7} {:7} {:8} {:8} {:7}{}{}\n", i + 1, episode.faulty_nodes,
                        episode.recovery_rounds, episode.changed, episode.radius,
                        further_columns(summary, episode), episode.healed ? "" : "  not healed");
  }
  if (summary.episodes.size() > kEpisodesShown) {
    text += fmt::format("... {} in all: {:.1f} rounds on average, radius {} at most\n",
                        summary.episodes.size(),
                        rounds / static_cast<double>(summary.episodes.size()), radius);
  }
  return text + "\n";
}

std::string trace_lines(const TraceFigures& trace) {
  const TraceCounts& counts = trace.counts;
  return fmt::format(
      "trace: {} up and {} down in {}, of which {} ended legal; {} ignored{}\n"
      "{}; availability {:.6g}%; healing took {:.1f} rounds on average, and {} at most\n",
      counted(counts.links_up, "link"), counts.links_down, counted(counts.steps, "step"),
      trace.legal_steps, counted(counts.ignored_rows, "row"),
      trace.finished ? "" : fmt::format("; STOPPED at time {}", trace.time),
      counted(trace.retunes, "retune"), 100 * trace.service.availability(),
      trace.mean_recovery_rounds(), trace.longest_recovery_rounds);
}

}  // namespace

Summary Summary::of(const Session& session, double load_seconds) {
  const Observer& observer = session.observer();
  const Topology& topology = session.topology();
  Summary summary{
      .legal = observer.legal() && !session.is_stuck(),
      .spec = session.instance().spec(),
      .setup = session.setup(),
      .nodes = topology.node_count(),
      .edges = topology.edge_count() - topology.seam_count(),
      .max_degree = topology.max_degree(),
      .rounds = observer.round(),
      .startup_rounds = observer.startup_rounds(),
      .undecided = observer.configuration().undecided(),
      .uncontent = observer.configuration().uncontent(),
      .digest = observer.digest(),
      .totals = session.totals(),
      // Fields have fixed widths, so every message is exactly as long as the bound.
      .max_message_bits = session.totals().messages > 0 ? session.instance().message_bits() : 0,
      .message_bound_bits = session.instance().message_bits(),
      .load_seconds = load_seconds,
      .radius_bound = observer.guarantees().radius_bound,
      .episodes = {observer.episodes().begin(), observer.episodes().end()},
      .earlier_episodes = observer.episode_count() - observer.episodes().size(),
      .violations = observer.violations(),
      .overflowed_fields = session.instance().program().message.overflowed_fields(),
      .is_protocol = session.instance().protocol() != nullptr,
      .effort = session.setup().watched ? std::nullopt : observer.effort()};
  if (topology.labels() == Labels::kNodes &&
      (!summary.is_protocol || !summary.spec.palette.empty())) {
    summary.assignment = Assignment::of(session);
  }
  if (const std::optional<Episode> open = observer.open_episode())
    summary.episodes.push_back(*open);
  return summary;
}

std::pair<Graph, Outputs> result_of(const Session& session) {
  Graph graph = session.topology().snapshot();
  graph.attributes = attributes_with_inputs(session.instance(), session.topology(), graph);
  return {std::move(graph), session.observer().configuration().snapshot()};
}

void write_result(const std::string& path, const Session& session) {
  const auto [graph, outputs] = result_of(session);
  write_graph(path, graph, &outputs);
}

std::string counted(std::uint64_t count, std::string_view one, std::string_view many) {
  if (count == 1) return fmt::format("1 {}", one);
  return many.empty() ? fmt::format("{} {}s", count, one) : fmt::format("{} {}", count, many);
}

std::string to_hex(std::uint64_t digest) {
  return fmt::format("{:016x}", digest);
}

std::string to_text(const Summary& summary) {
  const Spec& spec = summary.spec;
  const ProcessId processes = summary.setup.processes;
  const std::string hosts = summary.setup.links
                                ? "simulated with " + summary.setup.links->to_string()
                            : processes == 0 ? "embedded"
                                             : counted(processes, "process", "processes");
  std::string text = fmt::format(
      "{}{} ({}) on {} and {}, {}\n", spec.algorithm, spec.line_graph ? " on the line graph" : "",
      parameters_of(summary), counted(summary.nodes, "node"), counted(summary.edges, "edge"),
      summary.setup.watched ? "only watched"
                            : fmt::format("{}, seed {}", hosts, summary.setup.seed));
  if (summary.startup_rounds) {
    text += fmt::format("first legal after {}\n", counted(*summary.startup_rounds, "round"));
  }
  if (summary.trace) {
    text += trace_lines(*summary.trace);
  } else if (!summary.episodes.empty()) {
    text += episode_table(summary);
  }
  for (const Violation& violation : summary.violations) {
    text +=
        fmt::format("broken guarantee in round {}: {}\n", violation.round, violation.description);
  }
  for (const std::string& field : summary.overflowed_fields) {
    text += fmt::format("broken message bound: a value did not fit the field '{}'\n", field);
  }
  if (const auto& effort = summary.effort) {
    text +=
        fmt::format("{}, {} and {} in all\n", counted(effort->steps, "step"),
                    counted(effort->moves, "move"), counted(effort->rounds, "asynchronous round"));
  }
  if (const auto& figures = summary.assignment; figures && !spec.palette.empty()) {
    text += fmt::format("{} used, {} off, {}\n", counted(figures->colors_used, "value"),
                        counted(figures->off, "node"), counted(figures->conflicts, "conflict"));
    if (figures->interference) {
      text += fmt::format("interference {:.6g}{}\n", *figures->interference,
                          spec.weight.in_dbm ? " mW" : "");
    }
    for (const PinnedConflict& conflict : figures->pinned) text += conflict.describe() + "\n";
  }
  text += summary.legal ? "legal"
          : summary.undecided + summary.uncontent == 0
              ? "NOT LEGAL"
              : fmt::format("NOT LEGAL ({} undecided, {} uncontent)", summary.undecided,
                            summary.uncontent);
  return text + fmt::format(" after {} in {:.3f} s; {} of {} bits; digest {}\n",
                            counted(summary.rounds, "round"), summary.totals.round_seconds,
                            summary.setup.links
                                ? counted(summary.totals.messages, "frame") + " with messages"
                                : counted(summary.totals.messages, "message"),
                            summary.message_bound_bits, to_hex(summary.digest));
}

}  // namespace reknit
