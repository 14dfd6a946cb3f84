#include "tools/cli/batch.hpp"
#include "tools/cli/commands.hpp"
#include "tools/cli/serving.hpp"
#include "tools/ui/report/run_report.hpp"

namespace reknit {
namespace {

constexpr double kWatchingIntervalSeconds = 0.1;

struct RunArguments {
  NetworkOptions network;
  std::string report;
  bool ui = false;
  ServingOptions serving;
};

std::optional<HttpOptions> dashboard_options(RunArguments& options) {
  ServingOptions& serving = options.serving;
  if (!options.ui) {
    if (serving.paused || serving.interval_seconds) {
      throw InputError("--paused and --interval are for watching: add --ui");
    }
    return std::nullopt;
  }
  if (serving.http.is_off()) throw InputError("--ui needs an address, and --http is off");
  if (!serving.interval_seconds) {
    serving.interval_seconds = kWatchingIntervalSeconds;
    serving.hurry_startup = !serving.paused;
  }
  serving.any_port_will_do = serving.http.address.empty();
  return api_options(serving, Secret::load(serving.secret_file));
}

int run(RunArguments& options) {
  if (!options.report.empty()) {
    check_report_path(options.report);
    const NetworkOptions& network = options.network;
    require_own_files(
        {options.report},
        {network.graph, network.scenario, network.trace, network.inputs,
         network.starts_from_file() ? network.start : "", network.output, network.record});
  }
  const std::optional<HttpOptions> dashboard = dashboard_options(options);
  Deployment deployment(options.network, std::nullopt);
  Session& session = deployment.session();
  std::optional<RunReport> report;
  if (!options.report.empty()) report.emplace(session);
  const auto write_report = [&](const std::vector<std::string>& notes) {
    if (!report || !session.started()) return;
    report->write(options.report, deployment.summary(), notes);
  };

  int status = kExitLegal;
  try {
    if (dashboard) serve(deployment, options.serving, dashboard);
    if (dashboard && !session.started()) return kExitNotLegal;
    status = dashboard ? deployment.conclude() : deployment.run_once();
  } catch (const SystemError& error) {
    write_report({error.what()});
    throw;
  }
  if (status <= kExitNotLegal) write_report({});  // Not when a signal cut the run short.
  return status;
}

}  // namespace

void add_run_command(Flags& program, const NetworkOptions* given) {
  Flags flags =
      program.command("run", "Start local node processes, stabilize, play the faults, and report");
  const auto options = std::make_shared<RunArguments>();
  if (given != nullptr) options->network = *given;
  add_network_options(flags, options->network,
                      "Node processes: a number, one for each node, or 0 to keep the actors inside "
                      "reknit; default: one a core, at least 2");
  flags.text("--report", "FILE.html", options->report,
             "Write a page with the verdict, the episodes and a playback");
  flags.toggle(
      "--fewest-colors", options->network.fewest_colors,
      "With least-interference, use as short a start of the palette as leaves no conflict");
  flags.group("The dashboard and the API");
  flags.toggle("--ui", options->ui, "Serve the dashboard and the API, and stay until Ctrl-C");
  add_serving_options(flags, options->serving,
                      "With --ui, the least time between two rounds; default 0.1 after start-up");
  flags.example("reknit run --graph torus:32x32 --algorithm coloring --ui");
  flags.example(
      "reknit run --graph net.graphml --algorithm mis --scenario faults.yaml --output "
      "result.json");
  flags.example(
      "reknit run --graph net.graphml --algorithm coloring --start plan.csv --output new.csv");
  flags.example("reknit run --trace contacts.txt --algorithm list-coloring --palette 1-16");
  flags.run([options] { return run(*options); });
}

}  // namespace reknit
