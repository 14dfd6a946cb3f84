#include <fmt/format.h>

#include <csignal>
#include <filesystem>

#include "graph/generate.hpp"
#include "tools/chaos/verdict.hpp"
#include "tools/cli/batch.hpp"
#include "tools/cli/commands.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/progress_line.hpp"
#include "tools/ui/report/run_report.hpp"

namespace reknit {
namespace {

constexpr std::uint64_t kUsualSchedules = 1000;

struct ChaosOptions {
  chaos::Subject subject;
  chaos::Campaign campaign;
  std::optional<std::uint64_t> seed;
  std::optional<std::uint64_t> schedules;
  std::optional<Round> max_rounds;
  std::string output;
  std::string junit;
  std::string report;
  bool json = false;
};

chaos::Findings search(const chaos::Subject& subject, chaos::Campaign campaign) {
  ProgressLine progress;
  campaign.interrupted = [] { return stop_signal != 0; };
  campaign.on_progress = [&](double fraction, const std::string& text) {
    if (progress.due()) progress.show(progress_bar(fraction) + " " + text);
  };
  for (const int signal : {SIGINT, SIGTERM}) catch_once(signal);
  return chaos::run_campaign(subject, campaign);
}

void write_report(const std::string& path, const chaos::Verdict& verdict) {
  const chaos::Trial& trial = verdict.findings.exhibit.trial;
  const auto network = set_up(verdict.subject, trial);
  RunReport report(network->session, std::filesystem::path(trial.graph).filename());
  const chaos::Outcome outcome = play_trial(verdict.subject, trial, network->session);
  std::vector<std::string> notes = to_sentences(verdict);
  notes.push_back(fmt::format("This page shows the {} schedule, on {}.",
                              verdict.findings.failure() ? "failing" : "slowest", trial.graph));
  if (!verdict.scenario_file.empty()) notes.push_back("To repeat it: " + verdict.command());
  report.write(path, outcome.summary, notes);
}

int run(ChaosOptions& options) {
  chaos::Subject& subject = options.subject;
  chaos::Campaign& campaign = options.campaign;
  if (subject.link && !subject.local_rounds) throw InputError("--link needs --barrier local");
  if (subject.local_rounds && campaign.worst)
    throw InputError("--worst searches common rounds, so it is not offered with --barrier local");
  // Over slow and lossy links, one round of the nodes can take many rounds of the clock.
  subject.max_rounds = options.max_rounds.value_or(
      (subject.max_rounds + subject.request.effort.value_or(0)) * (subject.local_rounds ? 50 : 1));
  std::vector<std::string> inputs = subject.plugins;
  inputs.insert(inputs.end(), {subject.graph, subject.inputs_file});
  require_own_files({options.output, options.junit, options.report}, inputs);
  if (!options.report.empty()) check_report_path(options.report);
  subject.catalog = load_catalog(subject.plugins);
  subject.catalog.find(subject.request.algorithm);
  if (!subject.graph.empty() && !is_random_generator(subject.graph)) {
    subject.reading.keep_edge_cells = subject.catalog.reads_edges(subject.request);
    subject.fixed_graph = load_graph(subject.graph, subject.reading);
  }
  if (subject.graph.empty() && !subject.inputs_file.empty()) {
    throw InputError("--inputs names the nodes of a graph, so it needs --graph");
  }
  subject.inputs =
      GivenInputs::read(subject.catalog, subject.request, subject.inputs_file, subject.graph);
  campaign.seed = seed_or_drawn(options.seed);
  campaign.schedules = options.schedules.value_or(campaign.seconds ? UINT64_MAX : kUsualSchedules);

  const chaos::Findings findings = search(subject, campaign);
  chaos::Verdict verdict{subject, campaign, findings, options.output};
  if (options.output.empty() && (findings.failure() || campaign.worst)) {
    verdict.scenario_file =
        fmt::format("chaos-{}-{}.yaml", subject.request.algorithm, campaign.seed);
  }
  // Printed first, so that a file that cannot be written loses nothing.
  fmt::print("{}", options.json ? to_json_text(verdict) : to_text(verdict));
  if (!options.junit.empty()) save_text(options.junit, to_junit(verdict));
  if (!verdict.scenario_file.empty()) save_text(verdict.scenario_file, to_scenario_file(verdict));
  if (!options.report.empty()) write_report(options.report, verdict);
  if (findings.failure()) return kExitNotLegal;
  return stop_signal != 0 ? 128 + stop_signal : kExitLegal;
}

}  // namespace

void add_chaos_command(Flags& program) {
  Flags flags = program.command(
      "chaos", "Try random fault schedules, and shrink the first that breaks a guarantee");
  const auto options = std::make_shared<ChaosOptions>();
  chaos::Subject& subject = options->subject;
  chaos::Campaign& campaign = options->campaign;
  flags.group("The algorithm");
  flags.text("--algorithm", "A", subject.request.algorithm, "One of `reknit algorithms`")
      .required();
  add_algorithm_parameters(flags, subject.request);
  add_objective_parameters(flags, subject.request);
  add_plugin_option(flags, subject.plugins);
  flags.group("The campaign");
  flags.text("--graph", "G", subject.graph,
             "A file, - or a generator; default: a small random graph for each schedule");
  add_inputs_option(flags, subject.inputs_file);
  add_seed_option(flags, options->seed);
  flags.choice("--start", subject.random_start, {{"clean", false}, {"random", true}},
               "Begin undecided, or with arbitrary bits everywhere; default clean");
  add_local_barrier_option(flags, subject.local_rounds);
  add_link_option(flags, subject.link);
  flags.number<std::uint64_t>("--schedules", "N", options->schedules, 1, UINT64_MAX,
                              "How many to try; default 1000, or no limit with --seconds");
  flags.number("--seconds", "T", campaign.seconds, 0.0, 1e9, "Start no schedule after this time");
  flags.toggle("--worst", campaign.worst, "Search for the schedule with the slowest recovery");
  flags.choice("--fairness", subject.weakly_fair, {{"none", false}, {"weak", true}},
               "With weak, a cycle that starves an enabled node is no livelock; default none");
  flags.number<Round>("--max-rounds", "R", options->max_rounds, 1, Round{1} << 48,
                      "An episode that takes this many has failed to converge; default 20000, or a "
                      "million with --barrier local");
  add_parallel_runs_option(flags, campaign.threads);
  flags.group("Reading a graph file");
  add_graph_reading_options(flags, subject.reading);
  flags.group("Results");
  flags.text("--output", "FILE.yaml", options->output,
             "Where the failing or slowest scenario goes; default chaos-<algorithm>-<seed>.yaml");
  flags.text("--junit", "FILE.xml", options->junit, "Write the verdict as JUnit XML");
  flags.text("--report", "FILE.html", options->report,
             "Write a page with the verdict and a playback of the failing or slowest schedule");
  flags.toggle("--json", options->json, "Print the verdict as one JSON object");
  flags.example("reknit chaos --algorithm mis --schedules 200 --junit chaos.xml");
  flags.example("reknit chaos --algorithm coloring --graph torus:8x8 --schedules 100 --worst");
  flags.run([options] { return run(*options); });
}

}  // namespace reknit
