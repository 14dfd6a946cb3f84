#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <csignal>
#include <filesystem>
#include <utility>

#include "base/text/reject.hpp"
#include "base/text/words.hpp"
#include "graph/builder.hpp"
#include "graph/write.hpp"
#include "tools/chaos/trial.hpp"
#include "tools/check/small_graphs.hpp"
#include "tools/cli/batch.hpp"
#include "tools/cli/commands.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/progress_line.hpp"
#include "tools/explore/explore.hpp"
#include "tools/ui/report/run_report.hpp"

namespace reknit {
namespace {

struct ExploreArguments {
  explore::Options options;
  std::string graph;
  std::string inputs;
  LoadOptions reading{.seed = 1};
  std::vector<std::string> plugins;
  std::string output;
  std::string report;
  std::string prism;
  bool without_symmetry = false;
  bool json = false;

  bool has_all_graphs() const {
    return graph.starts_with("all:") && !std::filesystem::exists(graph);
  }
  /// Where the witness's graph is written, if `--graph` does not name it.
  std::string graph_output() const {
    if (!has_all_graphs() || output.empty()) return "";
    return std::filesystem::path(output).replace_extension(".graph.json");
  }
};

std::vector<Graph> graphs_to_explore(const ExploreArguments& arguments) {
  if (!arguments.has_all_graphs()) return {load_graph(arguments.graph, arguments.reading)};
  const std::uint64_t nodes = parse_count(arguments.graph.substr(4)).value_or(0);
  if (nodes == 0 || nodes > check::kMostNodesOfAllGraphs) {
    reject("--graph {}: expected all:N, with N from 1 to {}", printable(arguments.graph),
           check::kMostNodesOfAllGraphs);
  }
  std::vector<Graph> graphs;
  for (const std::vector<check::Edge>& edges : check::connected_graphs(nodes))
    graphs.push_back(make_graph(nodes, edges));
  return graphs;
}

explore::Findings explore_in_view(const Catalog& catalog, explore::Options options) {
  ProgressLine line;
  bool announced = false;
  options.on_progress = [&](const explore::Progress& progress) {
    if (!std::exchange(announced, true))
      spdlog::info("exploring {}", options.graphs.size() > 1
                                       ? counted(options.graphs.size(), "graph")
                                       : counted(progress.configurations, "configuration"));
    if (line.due())
      line.show(fmt::format("{} {}", progress_bar(progress.fraction), progress.stage));
    return stop_signal == 0;
  };
  catch_once(SIGINT);
  return explore::explore(catalog, options);
}

std::string command_to_replay(const ExploreArguments& arguments, const explore::Findings& found) {
  if (arguments.output.empty()) return "";
  const chaos::Subject subject{.plugins = arguments.plugins,
                               .reading = arguments.reading,
                               .max_rounds = rounds_to_replay(found),
                               .inputs_file = arguments.inputs};
  const std::string graph = arguments.has_all_graphs() ? arguments.graph_output() : arguments.graph;
  return command_for(subject, {graph, arguments.reading.seed, arguments.options.request}, {},
                     arguments.output);
}

void write_report(const ExploreArguments& arguments, const Catalog& catalog,
                  const explore::Findings& found) {
  EmbeddedRun run(catalog, found.spec, found.graph,
                  {.seed = arguments.reading.seed, .inputs = arguments.options.inputs});
  RunReport report(run.session, std::filesystem::path(arguments.graph).filename());
  play(run.session, to_scenario(found), {.max_rounds = rounds_to_replay(found)});
  report.write(arguments.report, Summary::of(run.session, 0), to_sentences(found));
}

int run_explore(ExploreArguments& arguments) {
  std::vector<std::string> read = arguments.plugins;
  read.insert(read.end(), {arguments.graph, arguments.inputs});
  require_own_files({arguments.output, arguments.graph_output(), arguments.report, arguments.prism},
                    read);
  if (!arguments.report.empty()) check_report_path(arguments.report);
  const Catalog catalog = load_catalog(arguments.plugins);
  explore::Options& options = arguments.options;
  catalog.find(options.request.algorithm);
  options.graphs = graphs_to_explore(arguments);
  options.uses_symmetry = !arguments.without_symmetry;
  options.exports_prism = !arguments.prism.empty();
  options.inputs = GivenInputs::read(catalog, options.request, arguments.inputs, arguments.graph);

  explore::Findings found;
  try {
    found = explore_in_view(catalog, options);
  } catch (const explore::Cancelled&) {
    spdlog::warn("interrupted, with nothing proved");
    return 128 + stop_signal;
  }
  if (found.depends_on_port_order)
    spdlog::warn("the rules depend on the order of the ports, and only one order was explored");
  const std::string command = command_to_replay(arguments, found);
  fmt::print("{}", arguments.json ? to_json_text(found, command) : to_text(found, command));
  if (!arguments.output.empty()) {
    save_text(arguments.output,
              fmt::format("# {}\n{}", printable(command), to_yaml(to_scenario(found))));
  }
  if (!arguments.graph_output().empty()) write_graph(arguments.graph_output(), found.graph);
  if (!arguments.prism.empty()) save_text(arguments.prism, found.prism);
  if (!arguments.report.empty()) write_report(arguments, catalog, found);
  return found.passed() ? kExitLegal : kExitNotLegal;
}

}  // namespace

void add_explore_command(Flags& program) {
  Flags flags = program.command("explore",
                                "Prove a protocol on a small graph, and find its exact worst case");
  const auto arguments = std::make_shared<ExploreArguments>();
  Request& request = arguments->options.request;
  flags.group("The protocol");
  flags.text("--algorithm", "A", request.algorithm, "A protocol of `reknit algorithms`").required();
  add_algorithm_parameters(flags, request);
  flags.choice("--fairness", arguments->options.weakly_fair, {{"none", false}, {"weak", true}},
               "Whether a node that stays enabled must move some time; default none");
  add_plugin_option(flags, arguments->plugins);
  flags.group("The network");
  flags
      .text("--graph", "G", arguments->graph,
            "A file, -, a generator, or all:N for every connected graph of N nodes")
      .required();
  add_inputs_option(flags, arguments->inputs);
  flags.number<std::uint64_t>("--seed", "S", arguments->reading.seed, 0, UINT64_MAX,
                              "For a random graph, and for the coins of a replay; default 1");
  flags.group("Reading a graph file");
  add_graph_reading_options(flags, arguments->reading);
  flags.group("The search");
  arguments->options.threads = core_count();
  flags.number("--threads", "T", arguments->options.threads, 1U, 256U, "Default: one a core");
  flags.toggle("--no-symmetry", arguments->without_symmetry,
               "Work out every configuration, even those that a symmetry makes alike");
  flags.group("Results");
  flags.text("--output", "FILE.yaml", arguments->output,
             "Write the worst case, or what goes wrong, as a scenario for `reknit run`");
  flags.text("--report", "FILE.html", arguments->report, "Write a page that plays that scenario");
  flags.text("--export-prism", "FILE", arguments->prism,
             "Write the protocol on this graph as a model for PRISM or Storm");
  flags.toggle("--json", arguments->json, "Print the findings as one JSON object");
  flags.example("reknit explore --algorithm dijkstra-ring --graph ring:5 --daemon distributed");
  flags.example(
      "reknit explore --algorithm unison --graph path:4 --param period=5 --output w.yaml");
  flags.example("reknit explore --algorithm hsu-huang --graph all:5 --daemon central");
  flags.run([arguments] { return run_explore(*arguments); });
}

}  // namespace reknit
