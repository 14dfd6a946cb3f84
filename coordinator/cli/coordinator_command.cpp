#include <spdlog/spdlog.h>

#include "reknit/cli/commands.hpp"
#include "reknit/cli/deployment.hpp"
#include "reknit/session/live_network.hpp"

namespace reknit {
namespace {

constexpr std::uint16_t kDefaultPort = 7400;

struct Options {
  NetworkOptions network;
  Deployment::Service service{.listen = {"127.0.0.1", kDefaultPort}};
  std::string secret_file;
  bool insecure = false;
  bool once = false;
  std::optional<double> join_timeout_seconds;
};

int serve(Deployment& deployment) {
  LiveNetwork live(deployment.loop(), deployment.session(), {});
  try {
    deployment.start();
    live.run(deployment.scenario());
  } catch (const Interrupted&) {
    live.close();
  }
  spdlog::info("stopping; the node processes keep their outputs");
  if (deployment.session().started()) deployment.conclude();
  return kExitLegal;
}

int coordinate(Options& options) {
  Deployment::Service& service = options.service;
  service.secret = Secret::load(options.secret_file);
  service.secret.require_for(service.listen, "--listen", options.insecure);
  if (options.join_timeout_seconds) {
    service.patience = Milliseconds(std::llround(*options.join_timeout_seconds * 1000));
  }
  Deployment deployment(options.network, service);
  return options.once ? deployment.run_once() : serve(deployment);
}

}  // namespace

void add_coordinator_command(Flags& program) {
  Flags flags =
      program.command("coordinator", "Keep a network of node processes that others start");
  const auto options = std::make_shared<Options>();
  add_network_options(
      flags, options->network,
      "The node processes to share the graph among: a number, or one for each node");
  flags.add(
      "--listen", "HOST:PORT", "Where node processes connect; default 127.0.0.1:7400",
      [options](const std::string& given) { options->service.listen = Address::parse(given); });
  flags.text("--state", "DIR", options->service.state, "Keep the state here, and resume from it");
  flags.text("--secret-file", "FILE", options->secret_file,
             "The cluster's shared secret; or set REKNIT_SECRET");
  flags.toggle("--insecure", options->insecure, "Listen beyond loopback without a secret");
  flags.toggle("--once", options->once,
               "Like run: play the scenario, report, and tell the node processes to exit");
  flags.number("--join-timeout", "SECONDS", options->join_timeout_seconds, 0.0, 1e7,
               "Fail if the processes have not all joined by then; default: wait and say so");
  flags.run([options] { return coordinate(*options); });
}

}  // namespace reknit
