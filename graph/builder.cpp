#include "graph/builder.hpp"

#include <algorithm>
#include <numeric>

#include "base/text/reject.hpp"
#include "base/text/utf8.hpp"

namespace reknit {
namespace {

/// Where `text` has a character that XML cannot hold or a text file would not give back.
std::size_t find_unwritable(std::string_view text, std::size_t from = 0) {
  for (std::size_t at = from; at < text.size(); ++at) {
    const auto byte = static_cast<unsigned char>(text[at]);
    if (byte < ' ' && byte != '\t' && byte != '\n') return at;
    if (byte != 0xef) continue;
    if (text.substr(at, 3) == "\uFFFE" || text.substr(at, 3) == "\uFFFF") return at;
  }
  return std::string_view::npos;
}

}  // namespace

void GraphBuilder::check_node_count(std::uint64_t count) const {
  if (count > limits_.nodes) reject("more nodes than the limit of {}", limits_.nodes);
}

void GraphBuilder::check_edge_count(std::uint64_t count) const {
  if (count > limits_.edges) reject("more edges than the limit of {}", limits_.edges);
}

void GraphBuilder::number_nodes(std::uint64_t count, NodeId first) {
  check_node_count(count);
  graph_.names = NodeNames::numbered(static_cast<NodeId>(count), first);
}

NodeId GraphBuilder::add_node(const NodeNames::Lookup& lookup) {
  const std::string_view name = lookup.name;
  if (name.size() > limits_.name_bytes) {
    reject("the name {} is longer than the limit of {} bytes", excerpt(name), limits_.name_bytes);
  }
  const NodeId known = graph_.names.size();
  const NodeId node = graph_.names.intern(lookup);
  if (node == known) {
    check_node_count(std::uint64_t{known} + 1);
    if (name.empty()) reject("a node has an empty name");
    if (find_unwritable(name) != std::string_view::npos) {
      reject("the name {} holds a control character", excerpt(name));
    }
  }
  return node;
}

void GraphBuilder::set_label(NodeId node, std::string_view label) {
  if (label.empty()) return;
  if (node >= graph_.labels.size()) graph_.labels.resize(node + 1);
  std::string& kept = graph_.labels[node];
  kept = label.substr(0, valid_utf8_prefix(label.substr(0, limits_.name_bytes)));
  for (std::size_t at = 0; (at = find_unwritable(kept, at)) != std::string::npos;) {
    kept.replace(at, utf8_length(std::string_view(kept).substr(at)), " ");
  }
}

void GraphBuilder::set_position(NodeId node, Position position) {
  if (node >= graph_.positions.size()) graph_.positions.resize(node + 1);
  // Adding zero turns -0 into 0, which is what JSON would give back.
  graph_.positions[node] = {position.x + 0.0, position.y + 0.0};
}

void GraphBuilder::reserve_edges(std::uint64_t count) {
  check_edge_count(count);
  edges_.reserve(count);
}

Graph GraphBuilder::build() {
  fill_adjacency();
  sort_and_merge();
  if (!graph_.labels.empty()) graph_.labels.resize(graph_.node_count());
  if (!graph_.positions.empty()) graph_.positions.resize(graph_.node_count());
  return std::move(graph_);
}

// A counting sort in two steps: by block of nodes, then by node within each block. One step would
// write all over a large graph's memory, and spend most of the load waiting for it.
void GraphBuilder::fill_adjacency() {
  constexpr NodeId kBlock = 4096;
  const NodeId nodes = graph_.names.size();
  std::vector<std::uint32_t> cursors(nodes / kBlock + 2);
  for (const auto& [a, b] : edges_) {
    ++cursors[a / kBlock + 1];
    ++cursors[b / kBlock + 1];
  }
  std::partial_sum(cursors.begin(), cursors.end(), cursors.begin());
  std::vector<NodeId>& adjacent = graph_.adjacent;
  adjacent.resize(2 * edges_.size());
  std::vector<std::uint16_t> owners(adjacent.size());
  const auto place = [&](NodeId owner, NodeId neighbor) {
    const std::uint32_t at = cursors[owner / kBlock]++;
    adjacent[at] = neighbor;
    owners[at] = owner % kBlock;
  };
  for (const auto& [a, b] : edges_) {
    place(a, b);
    place(b, a);
  }
  edges_ = decltype(edges_)();

  graph_.offsets.assign(std::size_t{nodes} + 1, static_cast<std::uint32_t>(adjacent.size()));
  std::vector<NodeId> unsorted;
  for (std::uint32_t first = 0, begin = 0; first < nodes; first += kBlock) {
    const std::uint32_t end = cursors[first / kBlock];
    // Each offset starts at the end of its node's range, and is counted down to the start.
    const std::span offsets(&graph_.offsets[first], std::min(kBlock, nodes - first));
    std::fill(offsets.begin(), offsets.end(), 0);
    offsets[0] = begin;
    for (std::uint32_t at = begin; at < end; ++at) ++offsets[owners[at]];
    std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
    unsorted.assign(adjacent.begin() + begin, adjacent.begin() + end);
    for (std::uint32_t at = end; at-- > begin;)
      adjacent[--offsets[owners[at]]] = unsorted[at - begin];
    begin = end;
  }
}

void GraphBuilder::sort_and_merge() {
  NodeId* const adjacent = graph_.adjacent.data();
  std::uint32_t kept = 0;
  for (NodeId node = 0; node < graph_.node_count(); ++node) {
    NodeId* const begin = adjacent + graph_.offsets[node];
    NodeId* const end = adjacent + graph_.offsets[node + 1];
    if (!std::is_sorted(begin, end)) std::sort(begin, end);
    const std::uint32_t start = graph_.offsets[node] = kept;
    for (const NodeId* neighbor = begin; neighbor != end; ++neighbor) {
      if (kept == start || adjacent[kept - 1] != *neighbor) adjacent[kept++] = *neighbor;
    }
    if (kept - start > limits_.degree) {
      reject("node {} has more neighbours than the limit of {}", excerpt(graph_.names.name(node)),
             limits_.degree);
    }
  }
  repeated_edges_ = (graph_.adjacent.size() - kept) / 2;
  graph_.offsets.back() = kept;
  graph_.adjacent.resize(kept);
  if (repeated_edges_ > kept / 8) graph_.adjacent.shrink_to_fit();
}

Graph make_graph(NodeId nodes, const std::vector<std::pair<NodeId, NodeId>>& edges) {
  GraphBuilder builder;
  builder.number_nodes(nodes);
  for (const auto& [a, b] : edges) {
    if (a >= nodes || b >= nodes) reject("edge {}-{} is out of range for {} nodes", a, b, nodes);
    builder.add_edge(a, b);
  }
  return builder.build();
}

}  // namespace reknit
