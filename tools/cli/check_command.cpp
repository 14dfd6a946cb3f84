#include <fmt/format.h>

#include "base/atomic_file.hpp"
#include "tools/check/check.hpp"
#include "tools/cli/batch.hpp"
#include "tools/cli/commands.hpp"
#include "tools/cli/options.hpp"

namespace reknit {
namespace {

struct CheckArguments {
  check::Options options;
  LoadOptions reading;
  std::vector<std::string> plugins;
  std::optional<std::uint64_t> seed;
  std::string dot;
  bool json = false;
};

int run_check(CheckArguments& arguments) {
  if (arguments.dot == "-" && arguments.json) {
    throw InputError("--dot - and --json both write to standard output: give --dot a file");
  }
  const bool dot_file = !arguments.dot.empty() && arguments.dot != "-";
  if (dot_file) require_writable(arguments.dot);
  const Catalog catalog = load_catalog(arguments.plugins);
  check::Options& options = arguments.options;
  options.seed = arguments.reading.seed = seed_or_drawn(arguments.seed);
  if (!options.graph_source.empty()) {
    options.graph = load_graph(options.graph_source, arguments.reading);
  }
  const check::Report report = check::check_algorithm(catalog, options);
  if (arguments.dot == "-") {
    fmt::print("{}", to_dot(report));
  } else {
    fmt::print("{}", arguments.json ? to_json(report) : to_text(report));
  }
  if (dot_file) save_text(arguments.dot, to_dot(report));
  return report.eligible() ? kExitLegal : kExitNotLegal;
}

}  // namespace

void add_check_command(Flags& program) {
  Flags flags = program.command("check", "Test whether an algorithm is fit for the transformer");
  const auto arguments = std::make_shared<CheckArguments>();
  check::Options& options = arguments->options;
  flags.group("The algorithm");
  flags.text("--algorithm", "A", options.request.algorithm, "One of `reknit algorithms`")
      .required();
  add_algorithm_parameters(flags, options.request);
  add_plugin_option(flags, arguments->plugins);
  flags.group("The search");
  flags.text("--graph", "G", options.graph_source,
             "Also search this graph for dead ends, and run on it; without it, the degree is 4");
  add_seed_option(flags, arguments->seed);
  flags.number("--effort", "N", options.effort, 1U, 100U, "Try N times as many cases; default 1");
  flags.number<std::uint32_t>("--multiset-size", "N", options.multiset_size, 0, UINT32_MAX,
                              "Analyse the predicate on multisets of up to N outputs");
  flags.group("Reading a graph file");
  add_graph_reading_options(flags, arguments->reading);
  flags.group("Results");
  flags.text("--dot", "FILE", arguments->dot,
             "Write the supportive digraph for Graphviz; - prints it in place of the report");
  flags.toggle("--json", arguments->json, "Print the result as one JSON object");
  flags.example("reknit check --algorithm mis");
  flags.example("reknit check --algorithm maximal-coloring --colors 4 --dot supportive.dot");
  flags.run([arguments] { return run_check(*arguments); });
}

}  // namespace reknit
