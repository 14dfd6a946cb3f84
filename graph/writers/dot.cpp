#include "graph/write.hpp"
#include "graph/writing.hpp"

namespace reknit {
namespace {

/// A name keeps its characters; a label is drawn, so "&" and line ends are spelled out in it.
std::string dot_string(std::string_view text, bool is_label) {
  std::string dot = "\"";
  for (const char c : text) {
    if (is_label && (c == '&' || c == '\n')) {
      dot += c == '&' ? "&amp;" : "\\n";
      continue;
    }
    if (c == '"' || c == '\\') dot += '\\';
    dot += c;
  }
  return dot + '"';
}

/// Hue, saturation and value. Steps of the golden ratio keep the hues of small outputs far apart.
std::string hsv(Color output, std::string_view saturation_and_value) {
  return fmt::format("\"0.{:03} {}\"", std::uint64_t{output} * 618 % 1000, saturation_and_value);
}

}  // namespace

void write_dot(std::ostream& out, const Graph& graph, const Outputs* outputs) {
  Writing writing(graph, outputs);
  const auto id = [&](NodeId node) { return dot_string(graph.names.name(node), false); };
  using Names = std::set<std::string>;
  writing.name_attributes(Labels::kNodes, writing.has_outputs(Labels::kNodes)
                                              ? Names{"label", "pos", "style", "fillcolor"}
                                              : Names{"label", "pos"});
  writing.name_attributes(
      Labels::kEdges, writing.has_outputs(Labels::kEdges) ? Names{"penwidth", "color"} : Names{});
  const auto close_statement = [&](std::string list, const std::vector<Attributes::Value>& values) {
    for (const Attributes::Value& value : values) {
      const std::string& name = writing.name_of(value);
      list +=
          fmt::format(", {}={}", dot_string(name, false), dot_string(value.text, name == "label"));
    }
    fmt::print(out, "{};\n", list.empty() ? "" : " [" + list.substr(2) + "]");
  };

  fmt::print(out, "graph {{\n");
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    std::string list;
    if (!graph.label(node).empty()) list += ", label=" + dot_string(graph.label(node), true);
    if (const auto at = graph.position(node)) list += fmt::format(", pos=\"{},{}\"", at->x, at->y);
    if (const Color output = writing.node_output(node); output != kUndecided) {
      list +=
          fmt::format(", output={}, style=filled, fillcolor={}", output, hsv(output, "0.45 1.0"));
    }
    if (const std::string value = writing.node_value(node); !value.empty())
      list += ", value=" + value;
    fmt::print(out, "  {}", id(node));
    close_statement(list, writing.values_of(node));
  }
  writing.for_each_edge([&](NodeId a, NodeId b, Color output, const auto& values) {
    fmt::print(out, "  {} -- {}", id(a), id(b));
    close_statement(output == kUndecided ? ""
                                         : fmt::format(", output={}, penwidth=2, color={}", output,
                                                       hsv(output, "0.85 0.8")),
                    values);
  });
  fmt::print(out, "}}\n");
}

}  // namespace reknit
