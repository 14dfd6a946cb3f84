#include "tools/chaos/trial.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "coordinator/session/crossing_hook.hpp"
#include "graph/generate.hpp"
#include "tools/chaos/planned_network.hpp"
#include "tools/chaos/searches.hpp"

namespace reknit::chaos {
namespace {

/// Long enough for every clock to go through several phases.
constexpr Round kClosureRounds = 48;
/// The central daemon moves nobody in most rounds.
constexpr Round kCentralClosureRounds = 16 * kClosureRounds;

Round max_rounds_of(const Subject& subject, const Trial& trial) {
  return trial.livelock ? trial.livelock->max_rounds : subject.max_rounds;
}

std::optional<Failure> judge(const Subject& subject, const Trial& trial, const Summary& summary,
                             bool healed) {
  const auto violation = [&](Violation::Kind kind, const char* check) -> std::optional<Failure> {
    const auto found = std::ranges::find(summary.violations, kind, &Violation::kind);
    if (found == summary.violations.end()) return std::nullopt;
    return Failure{check, fmt::format("in round {}, {}", found->round, found->description)};
  };
  if (!summary.overflowed_fields.empty()) {
    return Failure{"message-bound", fmt::format("a value did not fit the message field '{}'",
                                                summary.overflowed_fields.front())};
  }
  if (auto failure = violation(Violation::Kind::kClosure, "closure")) return failure;
  if (!healed && trial.livelock) {
    return Failure{"convergence",
                   fmt::format("a livelock: the daemon can repeat {} for ever, and never reach a "
                               "legitimate configuration",
                               counted(trial.livelock->cycle_steps, "step"))};
  }
  if (!healed) {
    const std::string state =
        summary.undecided + summary.uncontent == 0
            ? "not legitimate"
            : fmt::format("{} undecided and {} uncontent", summary.undecided, summary.uncontent);
    return Failure{"convergence",
                   fmt::format("{}, {} rounds after the {}", state, subject.max_rounds,
                               summary.startup_rounds ? "last fault" : "start")};
  }
  if (auto failure = violation(Violation::Kind::kRadius, "radius")) return failure;
  return violation(Violation::Kind::kSettling, "settling");
}

Outcome run_and_judge(const Subject& subject, const Trial& trial, Session& session,
                      const std::function<void()>& run) {
  const auto* rules = dynamic_cast<const ExtendedRules*>(session.instance().protocol());
  // Whether the protocol promises to converge from what the last fault left, which it does not
  // from a configuration without a token, say.
  std::optional<bool> is_promised;
  const CrossingHook hook(session, [&](const Crossing& crossing) {
    const auto is_move = [](const Fault& fault) { return fault.kind == Fault::Kind::kMove; };
    if (rules != nullptr && (!is_promised || !std::ranges::all_of(crossing.faults, is_move)))
      is_promised = rules->is_start(*session.observer().configuration().watch());
  });
  const std::optional<std::string> thrown = exception_from(run);
  const Summary summary = Summary::of(session);
  if (thrown)
    return {summary,
            Failure{"exceptions", fmt::format("in round {}: {}", session.round(), *thrown)}};
  // Summary::legal will not do here, since it is also false where two neighbours are pinned alike.
  return {summary, judge(subject, trial, summary, session.legal() || !is_promised.value_or(true))};
}

/// A protocol may move on while it is legitimate, and needs no waking for that.
bool needs_dense_schedule(const Outcome& outcome) {
  return outcome.closure_until > 0 && outcome.failure;
}

std::string shell_word(const std::string& word) {
  const bool plain = std::ranges::all_of(word, [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("-_.,:/+=").find(letter) != std::string::npos;
  });
  if (plain) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

}  // namespace

std::uint64_t Outcome::most(const std::function<std::uint64_t(const Episode&)>& figure) const {
  std::uint64_t largest = 0;
  for (const Episode& episode : summary.episodes) largest = std::max(largest, figure(episode));
  return largest;
}

std::optional<std::string> exception_from(const std::function<void()>& run) {
  try {
    run();
    return std::nullopt;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    return error.what();
  }
}

Graph graph_of(const Subject& subject, const Trial& trial) {
  return subject.fixed_graph ? *subject.fixed_graph : generate_graph(trial.graph, trial.seed);
}

std::unique_ptr<EmbeddedRun> set_up(const Subject& subject, const Trial& trial, Schedule schedule) {
  Graph graph = graph_of(subject, trial);
  const Spec spec = settle(subject.catalog, trial.request, graph, subject.inputs);
  auto run =
      std::make_unique<EmbeddedRun>(subject.catalog, spec, std::move(graph),
                                    EmbeddedRun::Options{.seed = trial.seed,
                                                         .random_start = subject.random_start,
                                                         .schedule = schedule,
                                                         .inputs = subject.inputs,
                                                         .links = trial.link});
  run->session.check(trial.scenario);
  if (run->instance.protocol() != nullptr)
    PlannedNetwork(subject, trial).require_healable(trial.scenario);
  return run;
}

Outcome play_trial(const Subject& subject, const Trial& trial, Session& session) {
  Round closure_until = 0;
  const RunLimits limits{.max_rounds = max_rounds_of(subject, trial)};
  Outcome outcome = run_and_judge(subject, trial, session, [&] {
    play(session, trial.scenario, limits);
    // Resting actors do not run, so unless all are woken, closure could not fail.
    const std::uint64_t digest = session.observer().digest();
    const bool central = session.instance().spec().daemon.kind == Daemon::Kind::kCentral;
    for (Round done = 0;
         done < (central ? kCentralClosureRounds : kClosureRounds) && session.legal(); ++done) {
      closure_until = session.round() + 1;
      session.step({.wake_all = done < kClosureRounds});
    }
    if (session.legal() && session.observer().digest() == digest) closure_until = 0;
    play(session, {}, limits);
  });
  outcome.closure_until = closure_until;
  return outcome;
}

Outcome execute(const Subject& subject, const Trial& trial) {
  std::optional<Trial> dictated = dictate_daemon(subject, trial);
  const Trial& played = dictated ? *dictated : trial;
  Outcome outcome = play_trial(subject, played, set_up(subject, played)->session);
  outcome.dictated = std::move(dictated);
  return outcome;
}

std::string command_for(const Subject& subject, const Trial& trial, const Outcome& outcome,
                        const std::string& scenario_file) {
  std::string command = "reknit run";
  const auto text = [&](std::string_view flag, const std::string& value) {
    if (!value.empty()) command += fmt::format(" {} {}", flag, shell_word(value));
  };
  const auto number = [&](std::string_view flag, const auto& value) {
    if (value) text(flag, fmt::format("{}", *value));
  };
  const LoadOptions& reading = subject.reading;
  text("--graph", trial.graph);
  text("--format", reading.format);
  text("--encoding", reading.encoding);
  text("--delimiter", reading.delimiter);
  if (reading.header) text("--header", *reading.header ? "yes" : "no");
  text("--columns", reading.columns);
  text("--link-ends", reading.link_ends);
  text("--member", reading.member);
  for (const std::string& plugin : subject.plugins) text("--plugin", plugin);

  const Request& request = trial.request;
  text("--algorithm", request.algorithm);
  if (request.line_graph) command += " --line-graph";
  if (request.sync != Sync::kPps) text("--sync", std::string(to_string(request.sync)));
  number("--colors", request.colors);
  number("--epsilon", request.epsilon);
  number("--max-degree", request.max_degree);
  text("--palette", request.palette);
  text("--weight", request.weight.name);
  if (request.weight.in_dbm) text("--weight-unit", "dBm");
  text("--overlap", request.overlap);
  number("--move-cost", request.move_cost);
  number("--effort", request.effort);
  if (request.distance > 1) text("--distance", std::to_string(request.distance));
  if (request.daemon) text("--daemon", std::string(to_string(*request.daemon)));
  for (const std::string& param : request.params) text("--param", param);
  text("--inputs", subject.inputs_file);
  if (subject.random_start) text("--start", "random");
  if (trial.link) text("--barrier local --link", trial.link->to_string());
  text("--seed", std::to_string(trial.seed));
  text("--scenario", scenario_file);
  command += fmt::format(" --processes 0 --max-rounds {}", max_rounds_of(subject, trial));
  if (needs_dense_schedule(outcome)) text("--schedule", "dense");
  if (outcome.closure_until > 0) text("--min-rounds", std::to_string(outcome.closure_until));
  return command;
}

bool repeats(const Subject& subject, const Trial& trial, const Outcome& outcome) {
  const Scenario as_read = parse_scenario(to_yaml(trial.scenario), trial.scenario.origin);
  const auto run =
      set_up(subject, trial, needs_dense_schedule(outcome) ? Schedule::kDense : Schedule::kSparse);
  const Outcome again = run_and_judge(subject, trial, run->session, [&] {
    play(run->session, as_read, {outcome.closure_until, max_rounds_of(subject, trial)});
  });
  const auto ending = [](const Outcome& of) {
    return std::pair(of.summary.digest, of.failure ? of.failure->description : "");
  };
  return ending(again) == ending(outcome);
}

}  // namespace reknit::chaos
