#include <fmt/format.h>

#include "tools/cli/commands.hpp"
#include "tools/cli/options.hpp"

namespace reknit {
namespace {

std::string parameters_of(const CatalogEntry& entry) {
  const Palette& palette = entry.algorithm.palette;
  std::string text;
  if (palette.choice == Palette::Choice::kColors) {
    text = palette.usual > 0 ? fmt::format("--colors (default {}), ", palette.usual) : "--colors, ";
  }
  if (palette.choice == Palette::Choice::kEpsilon) text = "--epsilon (default 0.5) or --colors, ";
  text += "--max-degree, --sync";
  return entry.algorithm.labels() == Labels::kNodes ? text + ", --line-graph" : text;
}

int list(const std::vector<std::string>& plugins) {
  const Catalog catalog = load_catalog(plugins);
  for (const CatalogEntry& entry : catalog.entries()) {
    const auto line = [](std::string_view heading, const std::string& text) {
      if (!text.empty()) fmt::print("  {:<14}{}\n", heading, text);
    };
    fmt::print("{}: {}\n", entry.algorithm.name, entry.algorithm.problem);
    line("labels", entry.algorithm.labels() == Labels::kNodes ? "nodes" : "edges");
    line("good for", entry.use);
    line("parameters", parameters_of(entry));
    line("rounds", entry.rounds);
    line("message bits", entry.message_bits);
    line("departures", entry.departures);
    fmt::print("\n");
  }
  fmt::print(
      "k is the number of faulty nodes, Δ the largest degree and c the number of colours.\n"
      "--line-graph runs a node algorithm on the edges, in the same rounds with messages Δ times "
      "as\n"
      "long: tight-coloring then takes O(Δ² log log Δ) bits, and maximal-coloring O(cΔ log log "
      "Δ).\n");
  return kExitLegal;
}

}  // namespace

void add_algorithms_command(Flags& program) {
  Flags flags = program.command("algorithms", "List the algorithms, and what each is good for");
  const auto plugins = std::make_shared<std::vector<std::string>>();
  add_plugin_option(flags, *plugins);
  flags.example("reknit algorithms");
  flags.run([plugins] { return list(*plugins); });
}

}  // namespace reknit
