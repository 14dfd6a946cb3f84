#include "tools/cli/options.hpp"

#include <spdlog/spdlog.h>

#include "node/net/secret.hpp"

namespace reknit {

void add_plugin_option(Flags& flags, std::vector<std::string>& plugins) {
  flags.list("--plugin", "FILE.so", plugins, "Load algorithms from a plug-in");
}

Catalog load_catalog(const std::vector<std::string>& plugins) {
  Catalog catalog([](const std::string& notice) { spdlog::warn("{}", notice); });
  for (const std::string& plugin : plugins) catalog.load_plugin(plugin);
  return catalog;
}

void add_algorithm_parameters(Flags& flags, Request& request) {
  flags.number<Color>("--colors", "C", request.colors, 0, kMaxColors, "The size of the palette")
      .yields_to("--epsilon");
  flags
      .number("--epsilon", "E", request.epsilon, 0.0, 1e6,
              "The slack in the palette of coloring and edge-coloring; default 0.5")
      .yields_to("--colors");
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

}  // namespace reknit
