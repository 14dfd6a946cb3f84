#include "base/text/rows.hpp"
#include "base/text/words.hpp"
#include "graph/write.hpp"
#include "graph/writing.hpp"

namespace reknit {
namespace {

std::string cell(std::string_view text) {
  const std::string guard = needs_formula_guard(text) ? "'" : "";
  // Bare, a name could also pass for a comment, a byte-order mark, the header over again, or
  // the rule below a header.
  const bool bare = text.find_first_of("\",;|\t\r\n#%") == text.npos && trim(text) == text &&
                    !text.starts_with("\uFEFF") && text != "source" &&
                    !(text.starts_with(':') && text.find_first_not_of("-=:") == text.npos);
  if (bare) return guard + std::string(text);
  return quote_cell(guard + std::string(text));
}

std::string cell(Color output) {
  return output == kUndecided ? "" : std::to_string(output);
}

/// A cell for each of `columns`, each after a comma. A negative number is no formula.
std::string cells(const std::vector<Writing::Column>& columns,
                  const std::vector<Attributes::Value>& values) {
  std::string row;
  auto value = values.begin();
  for (const Writing::Column& column : columns) {
    row += ',';
    if (value == values.end() || value->key != column.key) continue;
    const bool is_number =
        value->type == Attribute::Type::kInteger || value->type == Attribute::Type::kReal;
    row += is_number ? value->text : cell(value->text);
    ++value;
  }
  return row;
}

}  // namespace

void write_csv(std::ostream& out, const Graph& graph, const Outputs* outputs) {
  Writing writing(graph, outputs);
  const bool labelled = !graph.labels.empty();
  fmt::print(out, "source,target{}{}{}{}{}", writing.has_outputs(Labels::kEdges) ? ",output" : "",
             writing.has_outputs(Labels::kNodes) ? ",source_output,target_output" : "",
             writing.has_values() ? ",source_value,target_value" : "",
             labelled ? ",source_label,target_label" : "",
             writing.has_positions() ? ",source_x,source_y,target_x,target_y" : "");
  const auto of_nodes = writing.name_attributes(Labels::kNodes, {"label", "x", "y"});
  std::set<std::string> taken = {"source", "target"};
  for (const std::string end : {"source_", "target_"}) {
    taken.insert({end + "output", end + "label", end + "x", end + "y"});
    if (writing.has_values()) taken.insert(end + "value");
    for (const Writing::Column& column : of_nodes) {
      taken.insert(end + column.name);
      fmt::print(out, ",{}", cell(end + column.name));
    }
  }
  const auto of_edges = writing.name_attributes(Labels::kEdges, taken);
  for (const Writing::Column& column : of_edges) fmt::print(out, ",{}", cell(column.name));
  fmt::print(out, "\n");

  const auto row = [&](NodeId a, std::optional<NodeId> b, Color output,
                       const std::vector<Attributes::Value>& values) {
    fmt::print(out, "{},{}", cell(graph.names.name(a)), b ? cell(graph.names.name(*b)) : "");
    if (writing.has_outputs(Labels::kEdges)) fmt::print(out, ",{}", cell(output));
    if (writing.has_outputs(Labels::kNodes)) {
      fmt::print(out, ",{},{}", cell(writing.node_output(a)),
                 b ? cell(writing.node_output(*b)) : "");
    }
    if (writing.has_values())
      fmt::print(out, ",{},{}", writing.node_value(a), b ? writing.node_value(*b) : "");
    if (labelled) fmt::print(out, ",{},{}", cell(graph.label(a)), b ? cell(graph.label(*b)) : "");
    if (writing.has_positions()) {
      for (const auto& at : {graph.position(a), b ? graph.position(*b) : std::nullopt}) {
        at ? fmt::print(out, ",{},{}", at->x, at->y) : fmt::print(out, ",,");
      }
    }
    fmt::print(out, "{}{}{}\n", cells(of_nodes, writing.values_of(a)),
               b ? cells(of_nodes, writing.values_of(*b)) : cells(of_nodes, {}),
               cells(of_edges, values));
  };
  writing.for_each_edge(row);
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    if (graph.neighbors(node).empty()) row(node, std::nullopt, kUndecided, {});
  }
}

}  // namespace reknit
