#include "tools/cli/options.hpp"

#include <spdlog/spdlog.h>

#include "node/net/secret.hpp"

namespace reknit {

void add_graph_reading_options(Flags& flags, LoadOptions& options) {
  flags.text("--format", "NAME", options.format,
             fmt::format("One of {}; default: detected", fmt::join(graph_formats(), ", ")));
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
  flags.text("--member", "NAME", options.member,
             "Of several graphs: the file in an archive, the sheet, or the line of graph6");
}

void add_inputs_option(Flags& flags, std::string& file) {
  flags.text("--inputs", "FILE", file,
             "A table of nodes and their inputs; default: the graph's own attributes");
}

void add_plugin_option(Flags& flags, std::vector<std::string>& plugins) {
  flags.list("--plugin", "FILE", plugins, "Load algorithms from a plug-in: .so or .py");
}

Catalog load_catalog(const std::vector<std::string>& plugins) {
  Catalog catalog([](const std::string& notice) { spdlog::warn("{}", notice); });
  for (const std::string& plugin : plugins) catalog.load_plugin(plugin);
  return catalog;
}

void add_local_barrier_option(Flags& flags, bool& local_rounds) {
  // Inside one process, the other two have the same history.
  flags.choice("--barrier", local_rounds,
               {{"coordinator", false}, {"peers", false}, {"local", true}},
               "With local, the nodes run local rounds over simulated links");
}

void add_link_option(Flags& flags, std::optional<LinkModel>& link) {
  flags.add("--link", "SETTINGS",
            "With --barrier local, such as delay=20ms,jitter=5ms,loss=0.1; default delay=1ms",
            [&link](const std::string& given) { link = LinkModel::for_all_links(given); });
}

void add_seed_option(Flags& flags, std::optional<std::uint64_t>& seed) {
  flags.number<std::uint64_t>("--seed", "S", seed, 0, UINT64_MAX,
                              "Fixes every random choice; default: drawn and printed");
}

std::uint64_t seed_or_drawn(std::optional<std::uint64_t> seed) {
  return seed ? *seed : random_number() % 1'000'000'000;
}

}  // namespace reknit
