#include "tools/cli/options.hpp"

#include "node/net/secret.hpp"

namespace reknit {

void add_graph_reading_options(Flags& flags, LoadOptions& options) {
  std::string formats;
  for (const std::string& name : graph_formats()) formats += (formats.empty() ? "" : ", ") + name;
  flags.text("--format", "NAME", options.format, "One of " + formats + "; default: detected");
  flags.text("--encoding", "NAME", options.encoding,
             "The graph file's encoding, such as ISO-8859-2; default: detected");
  flags.text("--delimiter", "C", options.delimiter,
             "A table's: one character, or comma, semicolon, tab or space; default: detected");
  flags.choice<std::optional<bool>>("--header", options.header, {{"yes", true}, {"no", false}},
                                    "Whether a table starts with column names; default: detected");
  flags.text("--columns", "A,B", options.columns,
             "The table columns with an edge's ends, by name or number; default: detected");
  flags.choice("--link-ends", options.link_ends, {{"ids", "ids"}, {"positions", "positions"}},
               "What the numbers in JSON links refer to; default: detected");
}

void add_plugin_option(Flags& flags, std::vector<std::string>& plugins) {
  flags.list("--plugin", "FILE.so", plugins, "Load algorithms from a plug-in");
}

Catalog load_catalog(const std::vector<std::string>& plugins) {
  Catalog catalog;
  for (const std::string& plugin : plugins) catalog.load_plugin(plugin);
  return catalog;
}

void add_algorithm_parameters(Flags& flags, Request& request) {
  flags.number<Color>("--colors", "C", request.colors, 0, kMaxColors, "The size of the palette");
  flags.number("--epsilon", "E", request.epsilon, 0.0, 1e6,
               "The slack in the palette of coloring and edge-coloring; default 0.5");
  flags.number<std::uint32_t>("--max-degree", "D", request.max_degree, 0, UINT32_MAX,
                              "The largest degree to allow; default: from the graph");
  flags.toggle("--line-graph", request.line_graph, "Run a node algorithm on the edges");
  flags.choice(
      "--sync", request.sync,
      {{"pps", Sync::kPps}, {"pipelined", Sync::kPipelined}, {"lockstep", Sync::kLockstep}},
      "How neighbours come to run a phase together; default pps");
}

void add_seed_option(Flags& flags, std::optional<std::uint64_t>& seed) {
  flags.number<std::uint64_t>("--seed", "S", seed, 0, UINT64_MAX,
                              "Fixes every random choice; default: drawn and printed");
}

std::uint64_t seed_or_drawn(std::optional<std::uint64_t> seed) {
  return seed ? *seed : random_number() % 1'000'000'000;
}

void add_network_options(Flags& flags, NetworkOptions& options, const std::string& processes_help) {
  flags.text("--graph", "G", options.graph, "A file, - or a generator such as torus:16x16");
  flags.text("--algorithm", "A", options.request.algorithm, "One of `reknit algorithms`");
  add_algorithm_parameters(flags, options.request);
  add_plugin_option(flags, options.plugins);
  add_graph_reading_options(flags, options.reading);
  add_seed_option(flags, options.seed);
  flags.choice("--start", options.random_start, {{"clean", false}, {"random", true}},
               "Begin undecided, or with arbitrary bits everywhere; default clean");

  flags.add("--processes", "N|each", processes_help, [&options](const std::string& given) {
    options.each = given == "each";
    if (options.each) return;
    options.processes = parse_number<ProcessId>(given);
    if (*options.processes > kMaxProcesses) {
      throw InputError("the limit is " + std::to_string(kMaxProcesses));
    }
  });
  flags.number("--threads", "T", options.threads, 1U, 256U, "Threads in each process; default 1");
  flags.choice("--schedule", options.schedule,
               {{"sparse", Schedule::kSparse}, {"dense", Schedule::kDense}},
               "Run only actors with work, or all; the history is the same; default sparse");
  flags.number("--deadline", "SECONDS", options.deadline_seconds, 0.05, 86400.0,
               "A process that is silent for this long is dead; default 5");

  flags.text("--scenario", "FILE", options.scenario, "Faults to play once the network is legal");
  flags.number<Round>("--min-rounds", "R", options.limits.min_rounds, 0, Round{1} << 48,
                      "Run at least this many rounds in all");
  flags.number<Round>("--max-rounds", "R", options.limits.max_rounds, 1, Round{1} << 48,
                      "Give up on an episode after this many; default 100000");
  flags.text("--output", "FILE", options.output,
             "Write the final graph and outputs: .json, .csv, .graphml or .dot");
  flags.text("--record", "FILE", options.record, "Write a recording for `reknit replay`");
  flags.toggle("--json", options.json, "Print the result as one JSON object");
}

}  // namespace reknit
