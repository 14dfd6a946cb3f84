#include "base/text/markup.hpp"
#include "graph/writers.hpp"
#include "graph/writing.hpp"

namespace reknit {

void write_node_link(std::ostream& out, const Graph& graph, const Outputs* outputs) {
  Writing writing(out, graph, outputs);
  const auto id = [&](NodeId node) { return json_string(graph.names.name(node)); };
  const auto close_item = [&](Labels on, Color output) {
    if (!writing.has_outputs(on)) return writing.print("}}");
    if (output == kUndecided) return writing.print(R"(, "output": null}})");
    writing.print(R"(, "output": {}}})", output);
  };

  writing.print(R"({{"directed": false, "multigraph": false, "graph": {{}}, "nodes": [)");
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    writing.print("{}\n{{\"id\": {}", node == 0 ? "" : ",", id(node));
    if (!graph.label(node).empty()) {
      writing.print(R"(, "label": {})", json_string(graph.label(node)));
    }
    if (const auto at = graph.position(node)) writing.print(R"(, "x": {}, "y": {})", at->x, at->y);
    close_item(Labels::kNodes, writing.node_output(node));
  }
  writing.print("\n], \"edges\": [");
  std::string_view separator;
  writing.for_each_edge([&](NodeId a, NodeId b, Color output) {
    writing.print("{}\n{{\"source\": {}, \"target\": {}", separator, id(a), id(b));
    close_item(Labels::kEdges, output);
    separator = ",";
  });
  writing.print("\n]}}\n");
  writing.flush();
}

}  // namespace reknit
