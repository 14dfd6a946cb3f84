#include "base/text/utf8.hpp"
#include "graph/writers.hpp"
#include "graph/writing.hpp"

namespace reknit {
namespace {

std::string json_string(std::string_view text) {
  std::string json = "\"";
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    if (length == 0) {
      json += "\\ufffd";
    } else if (static_cast<unsigned char>(text[0]) < ' ') {
      json += fmt::format("\\u{:04x}", static_cast<int>(text[0]));
    } else {
      if (text[0] == '"' || text[0] == '\\') json += '\\';
      json += text.substr(0, length);
    }
    text.remove_prefix(length == 0 ? 1 : length);
  }
  return json + '"';
}

}  // namespace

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
