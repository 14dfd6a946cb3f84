#include "node/process/program.hpp"

#include <fcntl.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>

#include "base/flags/flags.hpp"
#include "node/options/algorithm_flags.hpp"
#include "node/process/node_process.hpp"

namespace reknit {
namespace {

struct Arguments {
  NodeOptions node;
  std::vector<std::string> plugins;
  std::vector<std::string> discover;
  std::string secret_file;
  HttpFlags http;
  unsigned siblings = 0;
};

/// The name that a scheduler gives this task, which stays the same when it is restarted.
std::string name_from_scheduler() {
  for (const char* variable : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"}) {
    if (const char* rank = std::getenv(variable)) return std::string("rank-") + rank;
  }
  const char* pod = std::getenv("POD_NAME");
  return pod != nullptr ? pod : "";
}

/// Makes `count` - 1 copies of this process, as further children of its parent, and writes their
/// pids to `descriptor`. Returns 0 here, and 1 to `count` - 1 in the copies. There must be one
/// thread only.
///
/// Copies share one randomized layout of memory. When many take turns on a core, what the processor
/// has learnt of one's branches then holds for the next, which makes short rounds markedly faster.
unsigned fork_siblings(unsigned count, int descriptor) {
  const pid_t parent = ::getppid();
  unsigned own = 0;
  // Whatever fails here, the parent starts the ones that it has not heard of.
  for (unsigned sibling = 1; sibling < count && own == 0; ++sibling) {
    const auto pid = static_cast<pid_t>(::syscall(SYS_clone, CLONE_PARENT | SIGCHLD, 0, 0, 0, 0));
    if (pid == 0) own = sibling;
    if (pid < 0 || (pid > 0 && ::write(descriptor, &pid, sizeof pid) != sizeof pid)) break;
  }
  if (own > 0) {  // A copy does not inherit the order to die with its parent.
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (::getppid() != parent) ::_exit(1);
  }
  return own;
}

void require_sense(const NodeOptions& options) {
  const bool is_shard = options.node.empty();
  const bool is_alone = !options.coordinator;
  const std::pair<bool, const char*> mistakes[] = {
      {is_shard && !options.neighbors.empty(),
       "--neighbors needs --node, the name of the new graph node"},
      {is_shard && (!options.inputs.empty() || !options.inputs_file.empty()),
       "--input and --inputs need --node; the nodes of a shard get theirs from the coordinator"},
      {is_shard && !options.on_change.empty(),
       "--on-change needs --node; for the nodes of a shard, use --print-outputs"},
      {is_shard && options.has_peers(),
       "--peer, --peers and --discover need --node, the name by which the peers know this node"},
      {is_alone && is_shard,
       "--coordinator is required, or else --node and --algorithm for a network without one"},
      {is_alone && options.request.algorithm.empty(),
       "--algorithm is required, since there is no --coordinator to name it"},
      {is_alone && !options.listen && !options.has_peers(),
       "nothing could reach this node: give --listen, --peer or --coordinator"},
      // A socket would otherwise get that descriptor, and with it the lines.
      {options.print_outputs && ::fcntl(STDOUT_FILENO, F_GETFD) < 0,
       "--print-outputs needs a standard output, and that is closed"}};
  for (const auto& [is_made, message] : mistakes) {
    if (is_made) throw InputError(message);
  }
}

/// A node that is to be found must listen, and where the others look for it.
void prepare_discovery(const std::vector<std::string>& sources, NodeOptions& options) {
  Address everywhere{"0.0.0.0", 0};
  for (const std::string& text : sources) {
    const Discovery::Source& source = options.discover.emplace_back(Discovery::Source::parse(text));
    if (source.service) everywhere.port = source.service->port;
    if (!source.service && text != "lo" && options.listen && options.listen->is_loopback())
      throw InputError("no node on " + text + " could reach a --listen address on loopback");
  }
  if (!sources.empty() && !options.listen) options.listen = everywhere;
}

int run(Arguments& arguments) {
  NodeOptions& options = arguments.node;
  prepare_discovery(arguments.discover, options);
  require_sense(options);
  if (arguments.siblings > 0) {
    // The launcher's names begin with the process's number.
    options.name.replace(0, 1, std::to_string(fork_siblings(arguments.siblings, STDOUT_FILENO)));
    ::dup2(STDERR_FILENO, STDOUT_FILENO);
  }
  if (options.name.empty()) options.name = name_from_scheduler();
  options.secret = Secret::load(arguments.secret_file);
  Catalog catalog;
  for (const std::string& plugin : arguments.plugins) catalog.load_plugin(plugin);
  if (!arguments.http.address.empty() && !arguments.http.is_off())
    options.http = arguments.http.options(options.secret, options.insecure);
  run_node_process(catalog, options);
  return kExitLegal;
}

void declare(Flags& flags, Arguments& arguments) {
  NodeOptions& node = arguments.node;
  const auto address = [&](const char* name, auto& target, const char* help) {
    return flags.add(name, "HOST:PORT", help,
                     [&target](const std::string& given) { target = Address::parse(given); });
  };
  flags.group("With a coordinator");
  address("--coordinator", node.coordinator, "The coordinator's --listen address");
  flags.text("--name", "NAME", node.name,
             "A process that returns under its name gets its nodes back; default: the scheduler's");
  flags.text("--node", "NAME", node.node, "Be this one graph node, and take no shard of a graph");
  flags.list("--neighbors", "A,B", node.neighbors, "That node's neighbours, now or when they come",
             true);
  flags.list("--input", "NAME=VALUE", node.inputs,
             "One of that node's inputs, such as allowed=1,6,11");
  flags.text("--inputs", "FILE", node.inputs_file,
             "A table with its inputs; among peers, read again on SIGHUP");

  flags.group("As one node among peers");
  flags.list("--peer", "NAME=HOST:PORT", node.peers, "A neighbour, and its --listen address", true);
  flags.text("--peers", "FILE", node.peers_file, "The same, one a line; read again on SIGHUP");
  flags.list("--discover", "INTERFACE|dns:NAME:PORT", arguments.discover,
             "Find neighbours by multicast on a link, or at the addresses of a name", true);
  flags.text("--algorithm", "A", node.request.algorithm, "One of `reknit algorithms`");
  add_algorithm_parameters(flags, node.request);
  add_objective_parameters(flags, node.request);
  flags.number<std::uint64_t>("--seed", "S", node.seed, 0, UINT64_MAX,
                              "With its name, fixes the node's coins; default: drawn");
  flags.text("--state", "DIR", node.state, "Keep its output here, for its next start");
  flags.number("--deadline", "SECONDS", node.deadline_seconds, 0.05, 86400.0,
               "A longer outage drops the edge to a peer; default 5");
  flags.add(
      "--barrier", "local|peers",
      "Rounds only around a repair, or one round number for all; default local where it works",
      [&node](const std::string& given) {
        if (given == "coordinator") return;  // REKNIT_BARRIER may be meant for that program.
        node.local_rounds = NamedValues<bool>{{"local", true}, {"peers", false}}.parse(given);
      });

  flags.group("As an agent, among peers");
  flags.number("--settle", "SECONDS", node.settle_seconds, 0.0, 86400.0,
               "A value is settled once it has stood for so long; default 0.5");
  flags.text("--on-change", "COMMAND", node.on_change,
             "Run it for each new settled value, which is in $REKNIT_EVENT_VALUE");
  flags.number("--on-change-timeout", "SECONDS", node.on_change_timeout_seconds, 0.001, 86400.0,
               "Kill that command after so long; default 30");
  // Beside a coordinator, REKNIT_HTTP is that coordinator's API.
  arguments.http.add_to(flags, "Serve its status, metrics, inputs and peers here; default off")
      .yields_to("--coordinator");

  flags.group("Either way");
  address("--listen", node.listen,
          "Where to accept peers; default: a free port on the interface to the coordinator");
  address("--advertise", node.advertise,
          "Where peers reach it, if that differs; port 0 keeps the port");
  flags.toggle("--print-outputs", node.print_outputs, "Stream its nodes' outputs as JSON lines");
  flags.list("--plugin", "FILE", arguments.plugins, "Load algorithms from a plug-in: .so or .py");
  flags.text("--secret-file", "FILE", arguments.secret_file,
             "The shared secrets, one a line, of which the first is used; or set REKNIT_SECRET");
  flags.toggle("--insecure", node.insecure, "Listen beyond loopback without a secret");
  flags.example("reknit-node --coordinator 127.0.0.1:7400 --name a");
  flags.example(
      "reknit-node --node a --algorithm mis --listen 127.0.0.1:7501 --peer b=127.0.0.1:7502");
  flags.number("--siblings", "N", arguments.siblings, 1U, 1U << 20, "Become so many processes")
      .hidden();
  flags.run([&arguments] { return run(arguments); });
}

}  // namespace

int node_main(int argc, char** argv, char** restart) {
  Arguments arguments;
  arguments.node.argv = restart;
  return Flags::main(argc, argv, "reknit-node",
                     "Hosts actors of a reknit network, and exchanges their messages",
                     [&](Flags& flags) { declare(flags, arguments); });
}

}  // namespace reknit
