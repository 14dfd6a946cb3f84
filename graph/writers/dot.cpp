#include "graph/writers.hpp"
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
  Writing writing(out, graph, outputs);
  const auto id = [&](NodeId node) { return dot_string(graph.names.name(node), false); };

  writing.print("graph {{\n");
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    std::string attributes;
    if (!graph.label(node).empty()) attributes += ", label=" + dot_string(graph.label(node), true);
    if (const auto at = graph.position(node)) {
      attributes += fmt::format(", pos=\"{},{}\"", at->x, at->y);
    }
    if (const Color output = writing.node_output(node); output != kUndecided) {
      attributes +=
          fmt::format(", output={}, style=filled, fillcolor={}", output, hsv(output, "0.45 1.0"));
    }
    writing.print("  {}{};\n", id(node),
                  attributes.empty() ? "" : " [" + attributes.substr(2) + "]");
  }
  writing.for_each_edge([&](NodeId a, NodeId b, Color output) {
    writing.print("  {} -- {}", id(a), id(b));
    if (output != kUndecided) {
      writing.print(" [output={}, penwidth=2, color={}]", output, hsv(output, "0.85 0.8"));
    }
    writing.print(";\n");
  });
  writing.print("}}\n");
  writing.flush();
}

}  // namespace reknit
