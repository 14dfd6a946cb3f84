// Any file is refused, or gives a simple graph that comes back whole from a writer.

#include <cstdlib>
#include <sstream>

#include "../graph/graph_facts.hpp"
#include "base/errors.hpp"
#include "base/text/gzip.hpp"
#include "graph/attributes.hpp"
#include "graph/load.hpp"
#include "graph/write.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace reknit;
  // Low limits keep each run short, and bring the refusals within reach.
  LoadOptions options{.limits = {.nodes = 200, .edges = 1000, .degree = 100, .nesting = 20},
                      .on_note = [](const std::string&) {}};
  options.limits.unpacked_bytes = 1 << 16;
  LoadOptions detecting = options;
  detecting.limits.nesting *= 2;
  const std::string_view target = REKNIT_FUZZ_FORMAT;
  if (target != "detect" && target != "archive") options.format = target;
  std::string bytes(data, data + size);
  if (target == "archive" && archive_kind(bytes).empty()) return 0;
  // The size picks flags and a writer, which leaves every input an ordinary file.
  if (size % 7 == 1) options.header = size % 2 == 0;
  if (size % 11 == 1) options.columns = size % 2 == 0 ? "3,1" : "b,a";
  if (size % 13 == 1) options.link_ends = size % 2 == 0 ? "ids" : "positions";
  if (size % 5 == 1) options.member = size % 2 == 0 ? "2" : "g";

  Graph graph;
  try {
    graph = parse_graph(std::move(bytes), "input", options);
  } catch (const InputError&) {
    return 0;
  }
  if (!is_simple_and_sorted(graph)) std::abort();
  constexpr decltype(&write_csv) kWriters[] = {write_node_link, write_csv, write_graphml,
                                               write_dot};
  const auto written = [&] {
    std::ostringstream out;
    kWriters[size % std::size(kWriters)](out, graph, nullptr);
    return out.str();
  };
  const std::string described = written();
  graph.attributes = Attributes::from_bytes(Attributes::to_bytes(graph.attributes.get()));
  if (written() != described) std::abort();
  graph.attributes = nullptr;
  if (facts_of(parse_graph(written(), "output", detecting)) != facts_of(graph)) std::abort();

  // Attributes such as "Label" and "lon" may give other labels and places, but no other graph.
  Graph again = parse_graph(described, "output", detecting);
  for (Graph* each : {&graph, &again}) {
    each->labels.clear();
    each->positions.clear();
  }
  if (facts_of(again) != facts_of(graph)) std::abort();
  return 0;
}
