#include "base/text/markup.hpp"
#include "base/text/reject.hpp"
#include "base/text/utf8.hpp"
#include "graph/write.hpp"
#include "graph/writing.hpp"

namespace reknit {
namespace {

std::string xml_text(std::string_view text) {
  std::string xml;
  for (const char c : text) {
    // An attribute's tabs and line ends would be read back as spaces.
    if (std::string_view("&<>\"\t\n\r").find(c) != std::string_view::npos) {
      xml += fmt::format("&#{};", static_cast<int>(c));
    } else if (static_cast<unsigned char>(c) < ' ') {
      reject("GraphML cannot hold the control character in {}; write JSON", excerpt(text));
    } else {
      xml += c;
    }
  }
  return xml;
}

std::string_view graphml_type(Attribute::Type type) {
  if (type == Attribute::Type::kInteger) return "long";
  if (type == Attribute::Type::kReal) return "double";
  return type == Attribute::Type::kBoolean ? "boolean" : "string";
}

}  // namespace

void write_graphml(std::ostream& out, const Graph& graph, const Outputs* outputs) {
  Writing writing(graph, outputs);
  const auto id = [&](NodeId node) { return xml_text(graph.names.name(node)); };
  const auto key = [&](std::string_view name, std::string_view type, Labels on = Labels::kNodes,
                       const std::string& key_id = "") {
    fmt::print(out, "  <key id=\"{}\" for=\"{}\" attr.name=\"{}\" attr.type=\"{}\"/>\n",
               key_id.empty() ? name : key_id, on == Labels::kNodes ? "node" : "edge",
               escape_markup(name), type);
  };
  const auto data = [&](std::string_view name, const auto& value) {
    fmt::print(out, "<data key=\"{}\">{}</data>", name, value);
  };
  const auto describe = [&](const std::vector<Attributes::Value>& values) {
    for (const Attributes::Value& value : values)
      data(fmt::format("d{}", value.key), escape_markup(value.text));
  };

  fmt::print(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
  fmt::print(out, "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n");
  if (!graph.labels.empty()) key("label", "string");
  if (writing.has_positions()) {
    key("x", "double");
    key("y", "double");
  }
  if (outputs != nullptr) key("output", "int", outputs->on);
  if (writing.has_values()) key("value", "long");
  for (const Labels on : {Labels::kNodes, Labels::kEdges}) {
    std::set<std::string> taken;
    if (on == Labels::kNodes) taken = {"label", "x", "y"};
    for (const Writing::Column& column : writing.name_attributes(on, taken))
      key(column.name, graphml_type(column.type), on, fmt::format("d{}", column.key));
  }
  fmt::print(out, "  <graph edgedefault=\"undirected\">\n");
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    fmt::print(out, "    <node id=\"{}\">", id(node));
    if (!graph.label(node).empty()) data("label", xml_text(graph.label(node)));
    if (const auto at = graph.position(node)) {
      data("x", at->x);
      data("y", at->y);
    }
    describe(writing.values_of(node));
    if (writing.node_output(node) != kUndecided) data("output", writing.node_output(node));
    if (const std::string value = writing.node_value(node); !value.empty()) data("value", value);
    fmt::print(out, "</node>\n");
  }
  writing.for_each_edge([&](NodeId a, NodeId b, Color output, const auto& values) {
    fmt::print(out, "    <edge source=\"{}\" target=\"{}\">", id(a), id(b));
    describe(values);
    if (output != kUndecided) data("output", output);
    fmt::print(out, "</edge>\n");
  });
  fmt::print(out, "  </graph>\n</graphml>\n");
}

}  // namespace reknit
