// METIS: "<nodes> <edges> [fmt [ncon]]", then a line for each node, which lists its neighbours.

#include <algorithm>

#include "base/text/table.hpp"
#include "graph/readers.hpp"

namespace reknit::readers {
namespace {

Attribute take_weight(std::string key, std::string_view& line) {
  const std::string_view word = take_word(line);
  if (word.empty()) reject("the line ends where the header's format puts a weight");
  if (!is_number(word)) reject("expected a weight, found {}", excerpt(word));
  return {.key = std::move(key), .text = std::string(word)};
}

void read_metis(Reading& reading) {
  std::string_view line = reading.next_content_line("%");
  if (line.empty()) reject("the file ends before the line that gives its size");
  const std::size_t header_line = reading.line;
  const std::uint64_t nodes = Reading::count(take_word(line), "the number of nodes");
  reading.builder.number_nodes(nodes, 1);
  const std::uint64_t edges = Reading::count(take_word(line), "the number of edges");
  reading.builder.check_edge_count(edges);
  const std::string_view format = take_word(line);
  if (format.size() > 3 || format.find_first_not_of("01") != format.npos)
    reject("the METIS format {} is not up to three digits, each 0 or 1", excerpt(format));
  // Its digits say whether nodes have a size, whether they have weights, and whether edges do.
  const std::uint64_t digits = parse_count(format).value_or(0);
  const std::string_view ncon = take_word(line);
  std::uint64_t weights = ncon.empty() ? 1 : Reading::count(ncon, "the number of weights");
  weights = digits / 10 % 10 == 0 ? 0 : std::max<std::uint64_t>(weights, 1);

  // Node v, on line lines[v], lists listed[starts[v]..starts[v+1]).
  std::vector<NodeId> listed;
  std::vector<std::size_t> starts{0}, lines;
  while (reading.next_line(line)) {
    const auto node = static_cast<NodeId>(lines.size());
    if (trim(line).starts_with('%') || (node == nodes && trim(line).empty())) continue;
    if (node == nodes) reject("{} nodes were declared, and this line is one more", nodes);
    if (digits >= 100) reading.describe_node(node, take_weight("size", line));
    for (std::uint64_t nth = 1; nth <= weights; ++nth)
      reading.describe_node(node,
                            take_weight(nth == 1 ? "weight" : fmt::format("weight_{}", nth), line));
    for (std::string_view word; !(word = take_word(line)).empty();) {
      listed.push_back(reading.numbered_node(word));
      if (node <= listed.back()) reading.add_edge(node, listed.back());
      if (digits % 10 == 0) continue;
      const Attribute weight = take_weight("weight", line);
      if (node < listed.back()) reading.describe_edge(node, listed.back(), weight);
    }
    reading.builder.check_edge_count(listed.size() / 2);
    std::sort(listed.data() + starts.back(), listed.data() + listed.size());
    starts.push_back(listed.size());
    lines.push_back(reading.line);
  }
  // Editors strip the blank lines of the last nodes, so missing lines alone prove nothing.
  if (lines.size() < nodes && (listed.size() < 2 * edges || digits >= 10))
    reject("{} nodes were declared and {} found; is the file truncated?", nodes, lines.size());

  const auto listed_by = [&](NodeId node) {
    if (node >= lines.size()) return std::span<NodeId>();
    return std::span(listed).subspan(starts[node], starts[node + 1] - starts[node]);
  };
  for (NodeId node = 0; node < lines.size(); ++node) {
    reading.line = lines[node];
    for (const NodeId other : listed_by(node)) {
      if (!std::ranges::binary_search(listed_by(other), node))
        reject("node {0} lists the edge {0}-{1}, which node {1} does not list", node + 1,
               other + 1);
    }
  }
  // Writers disagree on whether a self-loop counts for nothing, for one end or for two.
  const std::uint64_t loops = reading.builder.self_loops();
  if (2 * edges + loops >= listed.size() && 2 * edges <= listed.size() + loops) return;
  reading.line = header_line;
  reject("{} edges were declared and {} found", edges, (listed.size() + loops) / 2);
}

}  // namespace

void metis(Reading& reading) try { read_metis(reading); } catch (const InputError& error) {
  // People name edge lists ".graph" too.
  const auto is_pair = [](const SampleRow& row) { return row.cells.size() == 2; };
  const std::vector<SampleRow> rows = sample_rows(reading.text, Rows::kWords, 20);
  if (!reading.options.format.empty() || !std::ranges::all_of(rows, is_pair)) throw;
  reject("{}; if this is an edge list and not METIS, pass --format edges", error.what());
}

}  // namespace reknit::readers
