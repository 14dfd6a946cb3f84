#include "base/text/formula.hpp"
#include "base/text/words.hpp"
#include "graph/writers.hpp"
#include "graph/writing.hpp"

namespace reknit {
namespace {

std::string cell(std::string_view text) {
  const std::string guard = needs_formula_guard(text) ? "'" : "";
  // Bare, a name could also pass for a comment, a byte-order mark or the header over again.
  const bool bare = text.find_first_of("\",;|\t\r\n#%") == text.npos && trim(text) == text &&
                    !text.starts_with("\uFEFF") && text != "source";
  if (bare) return guard + std::string(text);
  std::string quoted = '"' + guard;
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string cell(Color output) {
  return output == kUndecided ? "" : std::to_string(output);
}

}  // namespace

void write_csv(std::ostream& out, const Graph& graph, const Outputs* outputs) {
  Writing writing(out, graph, outputs);
  const bool labelled = !graph.labels.empty();
  const bool placed = !graph.positions.empty() || graph.grid_columns != 0;
  writing.print("source,target{}{}{}{}\n", writing.has_outputs(Labels::kEdges) ? ",output" : "",
                writing.has_outputs(Labels::kNodes) ? ",source_output,target_output" : "",
                labelled ? ",source_label,target_label" : "",
                placed ? ",source_x,source_y,target_x,target_y" : "");

  const auto row = [&](NodeId a, std::optional<NodeId> b, Color output) {
    writing.print("{},{}", cell(graph.names.name(a)), b ? cell(graph.names.name(*b)) : "");
    if (writing.has_outputs(Labels::kEdges)) writing.print(",{}", cell(output));
    if (writing.has_outputs(Labels::kNodes)) {
      writing.print(",{},{}", cell(writing.node_output(a)), b ? cell(writing.node_output(*b)) : "");
    }
    if (labelled) writing.print(",{},{}", cell(graph.label(a)), b ? cell(graph.label(*b)) : "");
    if (placed) {
      for (const auto& at : {graph.position(a), b ? graph.position(*b) : std::nullopt}) {
        at ? writing.print(",{},{}", at->x, at->y) : writing.print(",,");
      }
    }
    writing.print("\n");
  };
  writing.for_each_edge(row);
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    if (graph.neighbors(node).empty()) row(node, std::nullopt, kUndecided);
  }
  writing.flush();
}

}  // namespace reknit
