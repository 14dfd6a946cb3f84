#include <spdlog/spdlog.h>

#include <nlohmann/json.hpp>

#include "coordinator/recording/replay.hpp"
#include "coordinator/results/summary_json.hpp"
#include "graph/write.hpp"
#include "node/net/transport.hpp"
#include "tools/cli/batch.hpp"
#include "tools/cli/commands.hpp"
#include "tools/cli/options.hpp"
#include "tools/ui/report/run_report.hpp"

namespace reknit {
namespace {

struct ReplayArguments {
  std::string file;
  std::vector<std::string> plugins;
  std::string output;
  std::string report;
  bool json = false;
};

std::string comparison(const Replay::Outcome& outcome) {
  if (outcome.diverged_at) {
    return fmt::format("DIFFERS from the recording, which has digest {} after round {}",
                       to_hex(outcome.recorded_digest), *outcome.diverged_at);
  }
  return fmt::format("matches the recording{}{}", outcome.cut_short ? ", as far as that goes" : "",
                     outcome.played_back ? "; its changes were played back, and no actor ran" : "");
}

void print(const Summary& summary, const Replay::Outcome& outcome, bool json) {
  if (json) {
    Json result = to_json(summary);
    result["matches"] = !outcome.diverged_at;
    result["recorded_digest"] = to_hex(outcome.recorded_digest);
    result["played_back"] = outcome.played_back;
    result["truncated"] = outcome.cut_short && !outcome.diverged_at;
    return fmt::print("{}\n", dump(result));
  }
  fmt::print("{}{}\n", to_text(summary), comparison(outcome));
}

int replay(const ReplayArguments& options) {
  if (!options.output.empty()) check_output_path(options.output);
  if (!options.report.empty()) check_report_path(options.report);
  require_own_files({options.output, options.report}, {options.file});
  const Catalog catalog = load_catalog(options.plugins);
  const Deadline begun_at = now();
  Replay replay(catalog, options.file);
  const double load_seconds = std::chrono::duration<double>(now() - begun_at).count();
  std::optional<RunReport> report;
  if (!options.report.empty()) {
    report.emplace(replay.session(),
                   "the graph in " + std::filesystem::path(options.file).filename().string());
  }
  const Replay::Outcome outcome = replay.run();
  if (outcome.cut_short && !outcome.diverged_at) {
    spdlog::warn("{} is cut short (truncated); replayed up to its last whole entry, {} rounds",
                 options.file, replay.session().round());
  }
  const Summary summary = Summary::of(replay.session(), load_seconds);
  print(summary, outcome, options.json);
  if (!options.output.empty()) write_result(options.output, replay.session());
  if (report) report->write(options.report, summary, {"This replay " + comparison(outcome) + "."});
  return outcome.diverged_at ? kExitNotLegal : kExitLegal;
}

}  // namespace

void add_replay_command(Flags& program) {
  Flags flags = program.command("replay", "Run a recording again, and compare");
  const auto options = std::make_shared<ReplayArguments>();
  flags.text("file", "FILE", options->file, "What --record wrote, or a coordinator's state.rec")
      .required();
  add_plugin_option(flags, options->plugins);
  flags.text("--output", "FILE", options->output, "Write the final graph and outputs");
  flags.text("--report", "FILE.html", options->report,
             "Write a page with the verdict, the episodes and a playback");
  flags.toggle("--json", options->json, "Print the result as one JSON object");
  flags.example("reknit replay run.rec --report run.html");
  flags.run([options] { return replay(*options); });
}

}  // namespace reknit
