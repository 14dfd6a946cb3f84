// Any text is refused, or is a table whose passes go forward through its lines and give the rows
// of its sample. Or it is read as one kind of file that comes in tables, with weights or without.
// Its length picks which: each kind finds the layout anew, which is most of the work.

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>

#include "base/text/input.hpp"
#include "base/text/node_table.hpp"
#include "base/text/peer_table.hpp"
#include "base/text/table.hpp"
#include "base/text/words.hpp"
#include "graph/edge_cells.hpp"
#include "graph/load.hpp"
#include "graph/solution.hpp"
#include "graph/trace/trace_steps.hpp"

namespace {

using namespace reknit;

void check_passes(const std::string& text) {
  Source source{text};
  Table table(source, {.find_columns = find_end_columns});
  if (table.header().empty()) table.start(table.top_row_stands_out());
  const Sample sample = table.sample();
  std::size_t last_line = 0;
  for (TableRows rows(table); rows.next(); last_line = source.line) {
    if (source.line <= last_line) std::abort();
    const auto same = std::ranges::find(sample, source.line, &SampleRow::line);
    if (same == sample.end()) continue;
    if (!std::ranges::equal(rows.cells(), same->cells, {}, &Cell::text)) std::abort();
  }
}

float parse_weight(std::string_view cell) {
  if (const auto weight = parse_real(cell); weight && *weight >= 0 && *weight < 1e30)
    return static_cast<float>(*weight);
  reject("no weight");
}

/// Each row is an edge of the graph, and its cells have keys and texts.
void check_edge_cells(const Graph& graph) {
  const EdgeCells& kept = *graph.edge_cells;
  for (const EdgeCells::Row& row : kept.rows()) {
    if (!std::ranges::binary_search(graph.neighbors(row.source), row.target)) std::abort();
    for (NodeId key = 0; key < kept.keys.size(); ++key) {
      if (kept.text(row, key).value_or("").size() > kept.bytes()) std::abort();
    }
  }
}

/// Each link that comes up has a weight, and only one that parse_weight() could have given.
void check_trace(const std::string& text, const TraceOptions& chosen, const LoadOptions& options) {
  static const int file = ::memfd_create("table", 0);
  if (::ftruncate(file, 0) != 0 || ::pwrite(file, text.data(), text.size(), 0) < 0) std::abort();
  std::optional<Graph> graph;
  const Trace trace = load_trace("/proc/self/fd/" + std::to_string(file), graph, chosen, options);
  for (TraceSteps steps(trace); trace.has_weights && steps.next();) {
    for (const Trace::Link& link : steps.step().added) {
      if (!steps.step().weights.contains(link)) std::abort();
    }
    for (const auto& [link, weight] : steps.step().weights) {
      if (!(weight >= 0 && weight <= 1e30F)) std::abort();
    }
  }
}

void read_as(std::size_t kind, const std::string& text) {
  LoadOptions options{.format = "csv",
                      .limits = {.nodes = 2000, .unpacked_bytes = 1 << 20},
                      .on_note = [](const std::string& /*note*/) {}};
  switch (kind % 9) {
    case 0:
      return check_passes(text);
    case 1:
      return void(parse_node_table(text, "input", {"allowed", "pinned"}));
    case 2:
      return void(parse_peer_table(text, "input"));
    case 3:
      return void(parse_solution(text, "input", Labels::kEdges, options.limits));
    case 4:
      return void(parse_solution(text, "input", Labels::kNodes, options.limits));
    case 5:
      return check_trace(text, {}, options);
    case 6:
      return check_trace(text, {.parse_weight = parse_weight}, options);
    case 7:
      return void(parse_graph(text, "input", options));
    default:
      options.keep_edge_cells = true;
      return check_edge_cells(parse_graph(text, "input", options));
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    read_as(size, decode_text(std::string(data, data + size), "input"));
  } catch (const InputError&) {
    // A refusal is a correct answer.
  }
  return 0;
}
