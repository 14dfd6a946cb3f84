#include "coordinator/inputs/given_inputs.hpp"

#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <set>
#include <unordered_map>

#include "base/text/input.hpp"
#include "base/text/reject.hpp"
#include "base/text/utf8.hpp"
#include "base/text/words.hpp"
#include "coordinator/inputs/ring_order.hpp"
#include "coordinator/inputs/usual_ids.hpp"
#include "graph/attributes.hpp"
#include "graph/node_cells.hpp"
#include "node/api/ring.hpp"
#include "node/catalog/value_lists.hpp"
#include "node/runtime/edit.hpp"

namespace reknit {
namespace {

using Kind = Inputs::Declared::Kind;

/// What the graph's attributes and then the table say of each node.
class Sources {
 public:
  Sources(const Graph& graph, const GivenInputs& given, const Inputs& inputs)
      : graph_(graph), given_(given), inputs_(inputs), names_(names_of(inputs)) {
    for (const NodeCell& cell : given.cells) {
      const std::optional<NodeId> node = graph.names.find(cell.node);
      if (!node)
        reject("{}:{}: the graph has no node '{}'", given.file, cell.line, printable(cell.node));
      rows_[*node].push_back(cell);
    }
    for (const Attributes::Key& key :
         graph.attributes ? graph.attributes->keys() : std::vector<Attributes::Key>()) {
      wanted_.push_back(key.on == Labels::kNodes && std::ranges::count(names_, key.name) > 0);
    }
    if (std::ranges::count(wanted_, true) == 0) wanted_.clear();
  }

  /// The cells from attributes have line 0, and come first. A cell that the table overrules is left
  /// out.
  std::vector<NodeCell> of(NodeId node) const {
    const auto found = rows_.find(node);
    const std::span<const NodeCell> row =
        found == rows_.end() ? std::span<const NodeCell>() : found->second;
    std::vector<NodeCell> cells;
    const std::string name = wanted_.empty() ? "" : graph_.names.name(node);
    for (Attributes::Value& value : wanted_.empty() ? std::vector<Attributes::Value>()
                                                    : graph_.attributes->of_node(name).values) {
      const std::string& key = graph_.attributes->keys()[value.key].name;
      const auto overrules = [&](const NodeCell& cell) {
        return cell.key == key && !InputCodec::is_blank(inputs_, cell);
      };
      if (wanted_[value.key] && std::ranges::none_of(row, overrules))
        cells.push_back({name, key, std::move(value.text)});
    }
    cells.insert(cells.end(), row.begin(), row.end());
    return cells;
  }

  /// Runs `work`, and adds the file, the line and the node to any InputError.
  template <typename Work>
  void in_context(NodeId node, std::string_view key, const Work& work) const {
    try {
      work();
    } catch (const InputError& error) {
      reject("{}node '{}': {}", place_of(node, key), printable(graph_.names.name(node)),
             error.what());
    }
  }

 private:
  std::string place_of(NodeId node, std::string_view key) const {
    const std::vector<NodeCell> cells = of(node);
    const auto cell = std::ranges::find(cells, key, &NodeCell::key);
    if (cell == cells.end()) return given_.file.empty() ? "" : given_.file + ": ";
    if (cell->line > 0) return fmt::format("{}:{}: ", given_.file, cell->line);
    if (given_.graph_file.empty() || given_.graph_file == "-") return "";
    try {  // Attributes do not keep their lines, so the file is read again.
      for (const NodeCell& other : read_node_cells(given_.graph_file, names_).cells) {
        if (other.node == cell->node && other.key == key && other.line > 0)
          return fmt::format("{}:{}: ", given_.graph_file, other.line);
      }
    } catch (const InputError&) {
      // The file is in a format that only the graph's own reader knows.
    }
    return given_.graph_file + ": ";
  }

  const Graph& graph_;
  const GivenInputs& given_;
  const Inputs& inputs_;
  std::vector<std::string> names_;
  std::unordered_map<NodeId, std::vector<NodeCell>> rows_;
  /// By key of the attributes; empty if none is.
  std::vector<bool> wanted_;
};

std::vector<NodeId> require_path(const std::string& algorithm, const Graph& graph,
                                 std::optional<NodeId> root) {
  const NodeId nodes = graph.node_count();
  const NodeId start = nodes == 0 ? 0 : start_of_path(graph, root.value_or(0), nodes);
  std::vector<NodeId> order = path_order(graph, start);
  if (order.empty())
    reject("{} needs a path of 3 or more nodes, and this graph is none", algorithm);
  if (root && root != start) {
    reject("{} needs its root at an end of the path, and '{}' is none", algorithm,
           printable(graph.names.name(*root)));
  }
  return order;
}

std::vector<NodeId> require_ring(const std::string& algorithm, const Graph& graph, NodeId root) {
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    if (graph.neighbors(node).size() == 2) continue;
    reject("{} needs a ring, and this graph is none: node '{}' has degree {}", algorithm,
           printable(graph.names.name(node)), graph.neighbors(node).size());
  }
  std::vector<NodeId> order =
      graph.node_count() == 0 ? std::vector<NodeId>() : ring_order(graph, root);
  if (order.empty()) reject("{} needs one ring, and this graph is not connected", algorithm);
  return order;
}

void mark_ring(const Instance& instance, const Graph& graph, std::optional<NodeId> root,
               std::string& all) {
  const std::string& algorithm = instance.spec().algorithm;
  const std::vector<NodeId> order = instance.inputs().inputs().on_path()
                                        ? require_path(algorithm, graph, root)
                                        : require_ring(algorithm, graph, root.value_or(0));
  const Field& place = instance.inputs().inputs().find(Kind::kRingPlace)->field;
  for (NodeId position = 0; position < order.size(); ++position) {
    writable(all)
        .at({0, 8 * instance.inputs().bytes()}, order[position])
        .set(place, Ring::mark(position, graph.node_count()));
  }
}

}  // namespace

GivenInputs GivenInputs::read(const Catalog& catalog, const Request& request,
                              const std::string& file, const std::string& graph_file) {
  if (file.empty()) return {"", {}, graph_file};
  const std::vector<std::string> names = names_of(catalog.inputs_of(request));
  if (names.empty()) reject("{} has no inputs, so it has no use for --inputs", request.algorithm);
  NodeTable table = read_node_cells(file, names);
  if (table.cells.empty())
    reject("{}: it gives no node any of {}", origin_of(file), fmt::join(names, ", "));
  for (const std::string& note : table.notes) spdlog::warn("{}: {}", origin_of(file), note);
  if (!table.ignored.empty()) {
    spdlog::warn("{}: ignoring {}; the inputs of {} are {}", origin_of(file),
                 printable(fmt::format("{}", fmt::join(table.ignored, ", "))), request.algorithm,
                 fmt::join(names, ", "));
  }
  return {origin_of(file), std::move(table.cells), graph_file};
}

Spec settle(const Catalog& catalog, Request request, const Graph& graph, const GivenInputs& given,
            std::uint32_t later_degree) {
  const CatalogEntry& entry = catalog.find(request.algorithm);
  Survey survey{std::max(graph.max_degree(), later_degree), graph.node_count()};
  if (!entry.is_protocol() && !entry.takes_palette) return catalog.resolve(request, survey);

  const Inputs inputs = catalog.inputs_of(request);
  const Sources sources(graph, given, inputs);
  const bool from_lists = entry.takes_palette && request.palette.empty() && !request.colors;
  if (inputs.find(Kind::kId) != nullptr)
    survey.ids = graph.node_count() == 0 ? 0 : std::ranges::max(UsualIds(graph).ids) + 1;
  std::set<std::uint32_t> named;
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    for (const NodeCell& cell : sources.of(node)) {
      const Kind kind =
          std::ranges::find(inputs.declared(), cell.key, &Inputs::Declared::name)->kind;
      const bool has_values = from_lists && (kind == Kind::kValue || kind == Kind::kValues);
      if ((kind != Kind::kId && !has_values) || InputCodec::is_blank(cell.text) ||
          InputCodec::means_all(cell.text))
        continue;
      sources.in_context(node, cell.key, [&] {
        const std::vector<std::uint32_t> values = parse_values(cell.text);
        if (kind == Kind::kValue && values.size() > 1)
          reject("'{}': expected one number, and found {}", cell.key, excerpt(cell.text));
        if (has_values) return named.insert(values.begin(), values.end());
        if (values.empty()) reject("'{}': the list is empty", cell.key);
        if (values[0] > kLargestId) reject("'id': {} is more than {}", values[0], kLargestId);
        survey.ids = std::max(survey.ids, values[0] + 1);
      });
    }
  }
  if (from_lists) request.palette = values_to_text(std::vector(named.begin(), named.end()));
  return catalog.resolve(request, survey);
}

std::string pack_inputs(const Instance& instance, const Graph& graph, const GivenInputs& given) {
  const InputCodec& codec = instance.inputs();
  if (codec.bytes() == 0) return "";
  const Sources sources(graph, given, codec.inputs());
  const Inputs::Declared* id = codec.inputs().find(Kind::kId);
  const Inputs::Declared* root = codec.inputs().find(Kind::kRoot);
  const auto usual = id != nullptr ? std::optional<UsualIds>(graph) : std::nullopt;
  std::unordered_map<std::uint32_t, NodeId> holders;
  std::optional<NodeId> the_root;

  std::string all;
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    const std::vector<NodeCell> cells = sources.of(node);
    std::string packed = codec.usual();
    const auto row =
        std::ranges::find_if(cells, [](const NodeCell& cell) { return cell.line > 0; });
    for (const NodeCell& cell : std::span(cells.begin(), row)) {
      sources.in_context(node, cell.key, [&] { codec.set_row(packed, {&cell, 1}); });
    }
    if (row != cells.end())
      sources.in_context(node, row->key, [&] { codec.set_row(packed, {row, cells.end()}); });
    sources.in_context(node, "", [&] { codec.require(cells); });

    if (id != nullptr)
      sources.in_context(node, "id", [&] {
        const auto gives_id = [](const NodeCell& cell) {
          return cell.key == "id" && !InputCodec::is_blank(cell.text);
        };
        if (std::ranges::none_of(cells, gives_id)) {
          usual->warn_if_ranked();
          codec.set(packed, "id", std::to_string(usual->ids[node]));
        }
        const auto [holder, is_new] = holders.emplace(record_of(packed)[id->field], node);
        if (!is_new)
          reject("the id {} is also that of '{}'", holder->first,
                 printable(graph.names.name(holder->second)));
      });
    if (root != nullptr && record_of(packed)[root->field])
      sources.in_context(node, "root", [&] {
        if (the_root)
          reject("there would be two roots: '{}' is one already",
                 printable(graph.names.name(*the_root)));
        the_root = node;
      });
    all += packed;
  }
  if (root != nullptr && !the_root && !all.empty()) writable(all).set(root->field, true);
  if (codec.inputs().find(Kind::kRingPlace) != nullptr) mark_ring(instance, graph, the_root, all);
  return all;
}

}  // namespace reknit
