#include "graph/solution.hpp"

#include <cmath>
#include <unordered_map>

#include "base/text/input.hpp"
#include "base/text/table.hpp"
#include "graph/archive.hpp"
#include "graph/formats.hpp"

namespace reknit {
namespace {

/// The columns of a node or an edge, and of its output.
struct OutputColumns {
  std::size_t node = 0;
  Column neighbor;
  std::size_t output = 1;
};

bool is_output(const std::string& cell) {
  return is_number(cell) || means_missing(cell);
}

/// A row without numbers is a header if it names the nodes, the edges or the outputs.
std::optional<ColumnPair> find_output_header(const ColumnNames& names) {
  if (names.size() - std::ranges::count(names, "") < 2 || std::ranges::any_of(names, is_output))
    return {};
  if (const auto ends = find_end_columns(names); ends && names.size() > 2)
    return ColumnPair{ends->first, ends->second};
  const Column nodes = find_column(names, kNodeColumns);
  const Column outputs = find_column(names, "output value");
  if (!nodes && !outputs) return {};
  return ColumnPair{nodes.value_or(outputs == 0U), outputs.value_or(nodes == 0U)};
}

/// Of the columns that no known name explains, the outputs are in the one with numbers, and the
/// nodes in the first.
OutputColumns choose_output_columns(const Table& table, Labels on, const std::string& key) {
  FreeColumns left = table.columns();
  const auto holds_numbers = [&](std::size_t at) {
    return any_in_column(table.sample(), at, is_number);
  };
  if (table.header().empty()) {
    if (left.size() > 3)
      reject("{} columns, and none is named \"{}\"; add a header", left.size(), key);
    const bool has_edges =
        table.sample()[0].cells.size() > 2 && (holds_numbers(2) || on == Labels::kEdges);
    return has_edges ? OutputColumns{0, 1, 2} : OutputColumns{};
  }
  const auto ends = left.size() > 2 ? find_end_columns(table.header()) : std::nullopt;
  Column node = left.take(ends ? ends->first : table.column(kNodeColumns));
  Column neighbor = ends ? left.take(ends->second) : Column();
  Column output = left.take(table.column(key));
  if (!node && (output || std::ranges::all_of(left, holds_numbers))) node = left.take_first();
  if (!output && std::ranges::count_if(left, holds_numbers) > 1) {
    output = left.take(table.column("channel colour color slot"));
    if (!output) reject("several columns hold numbers; call the right one \"{}\"", key);
  }
  if (!output) output = left.take_if(holds_numbers);
  if (!output && !left.empty()) output = left.take(left.back());
  if (!node) node = left.take_first();
  if (!neighbor && on == Labels::kEdges) neighbor = left.take_first();
  if (!node || !output) reject("expected a column of nodes, and one named \"{}\"", key);
  return {*node, neighbor, *output};
}

/// Collects what one file has under `key`, which is "output" or "value".
struct SolutionReader {
  std::vector<GivenOutput> read(std::string_view text, const std::string& origin,
                                const GraphLimits& limits = {}) {
    Reading reading(text, {.limits = limits});
    reading.on_attribute = [&](NodeId source, NodeId target, const Attribute& attribute) {
      if (attribute.key != key) return;
      const NodeNames& names = reading.builder.names();
      expect(source == target ? Labels::kNodes : Labels::kEdges);
      add(names.name(source), source == target ? "" : names.name(target), attribute.text,
          reading.line);
    };
    const Reader marked = marked_reader(text);
    reading.read(origin, [&] { marked != nullptr ? marked(reading) : read_table(reading); });
    if (given.empty() && !only_if_named)
      reject("{}: it holds no outputs; name a file that --output wrote in a run", origin);
    if (!given.empty()) reading.tell_notes(origin);
    return std::move(given);
  }

  void read_table(Source& source) {
    Table table(source, {.find_columns = find_output_header});
    if (table.sample().empty()) return;
    // A user's values go by any name, so a row of words above them is a header.
    const SampleRow& top = table.sample()[0];
    const auto is_value = [](auto& cell) { return is_output(cell) || lowercase(cell) == "off"; };
    table.start(top.filled_cells() > 1 && std::ranges::none_of(top.cells, is_value) &&
                (key == "value" || names_nodes(top.cell(0))));
    const Column at_source = table.column("source" + key);
    const Column at_target = table.column("target" + key);
    if (only_if_named && !at_source && !table.column(key)) return;
    const auto ends = find_end_columns(table.header());
    const std::vector<OutputColumns> parts =
        ends && at_source && at_target ? std::vector<OutputColumns>{{ends->first, {}, *at_source},
                                                                    {ends->second, {}, *at_target}}
                                       : std::vector{choose_output_columns(table, on, key)};
    expect(parts[0].neighbor ? Labels::kEdges : Labels::kNodes);

    std::size_t width = table.header().size();
    if (width == 0) width = std::max(table.sample()[0].cells.size(), parts[0].output + 1);
    NumberColumn numbers = table.numbers(parts[0].output, /*is_whole=*/true);
    for (TableRows rows(table); rows.next();) {
      rows.check_width(width, "first row");
      for (const auto& [node, neighbor, output] : parts) {
        // The row of a node without edges has an empty target.
        if (rows.cell(neighbor.value_or(node)).empty() && rows.cell(output).empty()) continue;
        if (neighbor && rows.cell(*neighbor).empty()) reject("an output is given, but no target");
        add(rows.name(node), neighbor ? rows.name(*neighbor) : "", numbers.read(rows.cell(output)),
            source.line, parts.size() > 1);
      }
    }
    numbers.note_doubt(source);
  }

  void expect(Labels found) const {
    if (found == on) return;
    const bool edges = on == Labels::kEdges;
    reject("these are outputs of {}, but the algorithm decides on {}; give {} and output",
           edges ? "nodes" : "edges", edges ? "edges" : "nodes", edges ? "source, target" : "node");
  }

  /// Nothing for undecided. Outputs count from 1, and values from 0.
  std::optional<std::uint32_t> parse(std::string_view text) const {
    const bool is_value = key == "value";
    if (text.empty() || means_missing(text) || (is_value && lowercase(text) == "off")) return {};
    // pandas writes 2.0 in a column that has gaps.
    const double number = parse_real(text).value_or(-1);
    if (number >= (is_value ? 0 : 1) && number <= UINT32_MAX && number == std::floor(number))
      return number;
    reject("the {} {} is not a whole number{}; leave it empty for undecided", key, excerpt(text),
           is_value ? "" : " from 1");
  }

  /// A result in CSV names a node once for each of its edges, so there it `may_repeat`.
  void add(std::string_view node, std::string_view neighbor, std::string_view text,
           std::uint32_t line, bool may_repeat = false) {
    if (node.empty()) reject("an output is given, but no node");
    GivenOutput one{std::string(node), std::string(neighbor), kUndecided, line, parse(text)};
    if (key == "output") one.output = std::exchange(one.value, {}).value_or(kUndecided);
    const auto [low, high] = std::minmax(node, neighbor);
    const auto [place, is_new] =
        places.emplace(name_key(low) + '\r' + name_key(high), given.size());
    if (is_new) return given.push_back(std::move(one));
    const GivenOutput& known = given[place->second];
    if (may_repeat && known.output == one.output && known.value == one.value) return;
    reject("{}{} already has an output on line {}; keep one of them", excerpt(node),
           neighbor.empty() ? "" : " to " + excerpt(neighbor), known.line);
  }

  Labels on = Labels::kNodes;
  std::string key = "output";
  /// If the file does not call anything so, it holds nothing, and that is no error.
  bool only_if_named = false;
  std::vector<GivenOutput> given;
  /// Where each node or edge is in `given`.
  std::unordered_map<std::string, std::size_t> places;
};

}  // namespace

std::vector<GivenOutput> read_solution(const std::string& path, Labels on) {
  return parse_solution(read_bytes(path), origin_of(path), on);
}

std::vector<GivenOutput> read_plan(const std::string& path) {
  const std::string text = unpack_text(read_bytes(path), origin_of(path));
  const auto find = [&](const char* key, bool only_if_named) {
    return SolutionReader{Labels::kNodes, key, only_if_named}.read(text, origin_of(path));
  };
  std::vector<GivenOutput> plan = find("output", /*only_if_named=*/true);
  const std::vector<GivenOutput> values = find("value", /*only_if_named=*/true);
  if (plan.empty() && values.empty()) return find("value", /*only_if_named=*/false);
  // The later entry of a node counts. One that is off has an output, and no value.
  std::ranges::copy_if(values, std::back_inserter(plan),
                       [](const GivenOutput& given) { return given.value.has_value(); });
  return plan;
}

std::vector<GivenOutput> parse_solution(std::string bytes, const std::string& origin, Labels on,
                                        const GraphLimits& limits) {
  return SolutionReader{on}.read(unpack_text(std::move(bytes), origin), origin, limits);
}

}  // namespace reknit
