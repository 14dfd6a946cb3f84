// Any file is refused, or gives a simple graph that comes back whole from a writer.

#include <cstdlib>
#include <sstream>

#include "../graph/graph_facts.hpp"
#include "base/errors.hpp"
#include "graph/load.hpp"
#include "graph/writers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace reknit;
  // Low limits keep each run short, and bring the refusals within reach.
  LoadOptions options{.limits = {.nodes = 200, .edges = 1000, .degree = 100, .nesting = 20},
                      .on_note = [](const std::string&) {}};
  const LoadOptions detecting = options;
  if (std::string_view(REKNIT_FUZZ_FORMAT) != "detect") options.format = REKNIT_FUZZ_FORMAT;
  // The size picks flags and a writer, which leaves every input an ordinary file.
  if (size % 7 == 1) options.header = size % 2 == 0;
  if (size % 11 == 1) options.columns = size % 2 == 0 ? "3,1" : "b,a";
  if (size % 13 == 1) options.link_ends = size % 2 == 0 ? "ids" : "positions";

  Graph graph;
  try {
    graph = parse_graph(std::string(data, data + size), "input", options);
  } catch (const InputError&) {
    return 0;
  }
  if (!is_simple_and_sorted(graph)) std::abort();
  constexpr decltype(&write_csv) kWriters[] = {write_node_link, write_csv, write_graphml,
                                               write_dot};
  std::ostringstream written;
  kWriters[size % std::size(kWriters)](written, graph, nullptr);
  if (facts_of(parse_graph(written.str(), "output", detecting)) != facts_of(graph)) std::abort();
  return 0;
}
