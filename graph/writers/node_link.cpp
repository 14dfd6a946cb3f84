#include "base/text/markup.hpp"
#include "graph/write.hpp"
#include "graph/writing.hpp"

namespace reknit {

void write_node_link(std::ostream& out, const Graph& graph, const Outputs* outputs) {
  Writing writing(graph, outputs);
  const auto id = [&](NodeId node) { return json_string(graph.names.name(node)); };
  writing.name_attributes(Labels::kNodes, {"id", "label", "x", "y"});
  writing.name_attributes(Labels::kEdges, {"source", "target"});
  const auto close_item = [&](Labels on, Color output,
                              const std::vector<Attributes::Value>& values) {
    for (const Attributes::Value& value : values) {
      fmt::print(out, ", {}: {}", json_string(writing.name_of(value)),
                 value.type == Attribute::Type::kText ? json_string(value.text) : value.text);
    }
    if (!writing.has_outputs(on)) return fmt::print(out, "}}");
    if (output == kUndecided) return fmt::print(out, R"(, "output": null}})");
    fmt::print(out, R"(, "output": {}}})", output);
  };

  fmt::print(out, R"({{"directed": false, "multigraph": false, "graph": {{}}, "nodes": [)");
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    fmt::print(out, "{}\n{{\"id\": {}", node == 0 ? "" : ",", id(node));
    if (!graph.label(node).empty()) {
      fmt::print(out, R"(, "label": {})", json_string(graph.label(node)));
    }
    if (const auto at = graph.position(node))
      fmt::print(out, R"(, "x": {}, "y": {})", at->x, at->y);
    if (writing.has_values()) {
      const std::string value = writing.node_value(node);
      fmt::print(out, R"(, "value": {})", value.empty() ? "null" : value);
    }
    close_item(Labels::kNodes, writing.node_output(node), writing.values_of(node));
  }
  fmt::print(out, "\n], \"edges\": [");
  std::string_view separator;
  writing.for_each_edge([&](NodeId a, NodeId b, Color output, const auto& values) {
    fmt::print(out, "{}\n{{\"source\": {}, \"target\": {}", separator, id(a), id(b));
    close_item(Labels::kEdges, output, values);
    separator = ",";
  });
  fmt::print(out, "\n]}}\n");
}

}  // namespace reknit
