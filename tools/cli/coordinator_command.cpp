#include <spdlog/spdlog.h>

#include "tools/cli/commands.hpp"
#include "tools/cli/serving.hpp"

namespace reknit {
namespace {

constexpr std::uint16_t kDefaultPort = 7400;

struct CoordinatorArguments {
  NetworkOptions network;
  Deployment::Service service{.listen = {"127.0.0.1", kDefaultPort}};
  ServingOptions serving;
  bool once = false;
  std::optional<double> join_timeout_seconds;
};

int coordinate(CoordinatorArguments& options) {
  Deployment::Service& service = options.service;
  service.secret = Secret::load(options.serving.secret_file);
  service.secret.require_for(service.listen, "--listen", options.serving.insecure);
  if (options.join_timeout_seconds) {
    service.patience = Milliseconds(std::llround(*options.join_timeout_seconds * 1000));
  }
  if (options.once && (options.serving.paused || options.serving.interval_seconds)) {
    throw InputError("--once runs at full speed: leave out --paused and --interval");
  }
  if (options.once && options.serving.http.empty()) options.serving.http = "off";
  std::optional<Api::Options> api = api_options(options.serving, service.secret);
  if (api) api->read_only = options.once;

  Deployment deployment(options.network, service);
  Serving serving(deployment, options.serving, api);
  if (options.once) return serving.run_once();
  serving.run();
  spdlog::info("stopping; the node processes keep their outputs");
  if (deployment.session().started()) deployment.conclude();
  return kExitLegal;
}

}  // namespace

void add_coordinator_command(Flags& program) {
  Flags flags =
      program.command("coordinator", "Keep a network of node processes that others start");
  const auto options = std::make_shared<CoordinatorArguments>();
  add_network_options(
      flags, options->network,
      "The node processes to share the graph among: a number, or one for each node");
  flags.add(
      "--listen", "HOST:PORT", "Where node processes connect; default 127.0.0.1:7400",
      [options](const std::string& given) { options->service.listen = Address::parse(given); });
  flags.text("--state", "DIR", options->service.state, "Keep the state here, and resume from it");
  add_serving_options(flags, options->serving, "The least time between two rounds; default 0");
  flags.toggle("--once", options->once,
               "Like run: play the scenario, report, and tell the node processes to exit");
  flags.number("--join-timeout", "SECONDS", options->join_timeout_seconds, 0.0, 1e7,
               "Fail if the processes have not all joined by then; default: wait and say so");
  flags.run([options] { return coordinate(*options); });
}

}  // namespace reknit
