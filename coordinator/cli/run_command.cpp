#include "reknit/cli/commands.hpp"
#include "reknit/cli/deployment.hpp"

namespace reknit {
namespace {

int run(const NetworkOptions& options) {
  Deployment deployment(options, std::nullopt);
  return deployment.run_once();
}

}  // namespace

void add_run_command(Flags& program) {
  Flags flags =
      program.command("run", "Start local node processes, stabilize, play the faults, and report");
  const auto options = std::make_shared<NetworkOptions>();
  add_network_options(flags, *options,
                      "Node processes: a number, one for each node, or 0 to keep the actors inside "
                      "reknit; default: one a core, at least 2");
  flags.run([options] { return run(*options); });
}

}  // namespace reknit
