#include <fmt/format.h>

#include "graph/generate.hpp"
#include "graph/write.hpp"
#include "tools/cli/commands.hpp"
#include "tools/cli/options.hpp"

namespace reknit {
namespace {

struct GraphOptions {
  std::string source;
  LoadOptions reading;
  std::optional<std::uint64_t> seed;
  std::string output;
  bool json = false;
};

int describe(GraphOptions& options) {
  if (!options.output.empty()) check_output_path(options.output);
  options.reading.seed = seed_or_drawn(options.seed);
  options.reading.keep_attributes = !options.output.empty();
  const Graph graph = load_graph(options.source, options.reading);
  if (!options.output.empty()) write_graph(options.output, graph);

  std::uint64_t isolated = 0;
  for (NodeId node = 0; node < graph.node_count(); ++node)
    isolated += graph.neighbors(node).empty();
  std::vector<std::pair<std::string_view, std::uint64_t>> facts = {
      {"nodes", graph.node_count()},
      {"edges", graph.edge_count()},
      {"max_degree", graph.max_degree()},
      {"isolated_nodes", isolated}};
  if (is_random_generator(options.source)) facts.emplace_back("seed", options.reading.seed);

  std::string text;
  for (const auto& [name, value] : facts) {
    text += options.json ? fmt::format("{}\"{}\":{}", text.empty() ? "{" : ",", name, value)
                         : fmt::format("{:<16}{}\n", name, value);
  }
  fmt::print("{}{}", text, options.json ? "}\n" : "");
  return kExitLegal;
}

}  // namespace

void add_graph_command(Flags& program) {
  Flags flags = program.command("graph", "Describe a graph, or convert it");
  const auto options = std::make_shared<GraphOptions>();
  flags.text("graph", "G", options->source, "A file, - or a generator: " + generator_synopsis())
      .required();
  add_graph_reading_options(flags, options->reading);
  add_seed_option(flags, options->seed);
  flags.text("--output", "FILE", options->output, "Write the graph: .json, .csv, .graphml or .dot");
  flags.toggle("--json", options->json, "Print the description as one JSON object");
  flags.example("reknit graph contacts.tsv --columns 2,3 --output contacts.graphml");
  flags.run([options] { return describe(*options); });
}

}  // namespace reknit
