#include <spdlog/spdlog.h>

#include "tools/cli/commands.hpp"
#include "tools/cli/serving.hpp"

namespace reknit {
namespace {

constexpr std::uint16_t kDefaultPort = 7400;
constexpr double kUsualGraceSeconds = 5;

struct CoordinatorArguments {
  NetworkOptions network;
  Deployment::Service service{.listen = {"127.0.0.1", kDefaultPort}};
  ServingOptions serving;
};

int coordinate(CoordinatorArguments& options) {
  Deployment::Service& service = options.service;
  ServingOptions& serving = options.serving;
  service.secret = Secret::load(serving.secret_file);
  service.secret.require_for(service.listen, "--listen", serving.insecure);
  // A coordinator that is to fail without all its processes, or to report on all of the graph,
  // waits for them.
  if (!service.grace_seconds && !serving.once && !service.patience_seconds)
    service.grace_seconds = kUsualGraceSeconds;
  if (serving.once && !options.network.names_network() && service.state.empty())
    throw InputError("--graph is required with --once, or --trace");
  if (serving.once && (serving.paused || serving.interval_seconds))
    throw InputError("--once runs at full speed: leave out --paused and --interval");
  if (serving.once && serving.http.address.empty()) serving.http.address = "off";
  const std::optional<HttpOptions> http = api_options(serving, service.secret);

  Deployment deployment(options.network, service);
  const int status = serve(deployment, serving, http);
  if (serving.once) return status;
  spdlog::info("stopping; the node processes go on by themselves");
  if (deployment.session().started()) deployment.conclude();
  return kExitLegal;
}

}  // namespace

void add_coordinator_command(Flags& program) {
  Flags flags =
      program.command("coordinator", "Keep a network of node processes that others start");
  const auto options = std::make_shared<CoordinatorArguments>();
  add_network_options(flags, options->network,
                      "The node processes to share the graph among: a number, or one for each node",
                      /*can_simulate=*/false);
  flags.group("Serving");
  flags.add(
      "--listen", "HOST:PORT", "Where node processes connect; default 127.0.0.1:7400",
      [options](const std::string& given) { options->service.listen = Address::parse(given); });
  flags.text("--state", "DIR", options->service.state, "Keep the state here, and resume from it");
  flags.toggle("--once", options->serving.once,
               "Like run: play the scenario, report, and tell the node processes to exit");
  flags.number("--join-timeout", "SECONDS", options->service.patience_seconds, 0.0, 1e7,
               "Fail if the processes have not all joined by then; default: wait and say so");
  flags.number("--grace", "SECONDS", options->service.grace_seconds, 0.0, 1e7,
               "Start without the missing processes if none has come for so long; default 5, or "
               "never with --once or --join-timeout");
  add_serving_options(flags, options->serving, "The least time between two rounds; default 0");
  flags.example(
      "reknit coordinator --graph torus:16x16 --algorithm mis --processes 2 --state state/");
  flags.example("reknit coordinator --state state/    # resume");
  flags.example("reknit coordinator                   # with no graph: only watch");
  flags.run([options] { return coordinate(*options); });
}

}  // namespace reknit
