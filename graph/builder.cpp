#include "graph/builder.hpp"

#include <algorithm>
#include <numeric>

#include "base/huge_pages.hpp"
#include "base/text/reject.hpp"
#include "base/text/utf8.hpp"

namespace reknit {
namespace {

constexpr std::string_view kTooManyNodes = "more nodes than the limit of {}";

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

void GraphBuilder::check_edge_count(std::uint64_t count) const {
  if (count > limits_.edges) reject("more edges than the limit of {}", limits_.edges);
}

void GraphBuilder::number_nodes(std::uint64_t count, NodeId first) {
  if (count > limits_.nodes) reject(kTooManyNodes, limits_.nodes);
  graph_.names = NodeNames::numbered(static_cast<NodeId>(count), first);
}

void GraphBuilder::check_new_node(std::string_view name) const {
  if (name.size() > limits_.name_bytes) {
    reject("the name {} is longer than the limit of {} bytes", excerpt(name), limits_.name_bytes);
  }
  if (graph_.names.size() > limits_.nodes) reject(kTooManyNodes, limits_.nodes);
  if (name.empty()) reject("a node has an empty name");
  if (find_unwritable(name) != std::string_view::npos) {
    reject("the name {} holds a control character", excerpt(name));
  }
}

void GraphBuilder::set_label(NodeId node, std::string_view label) {
  if (label.empty()) return;
  if (node >= graph_.labels.size()) graph_.labels.resize(node + 1);
  std::string& kept = graph_.labels[node];
  kept = label.substr(0, valid_utf8_prefix(label.substr(0, limits_.name_bytes)));
  for (std::size_t at = 0; (at = find_unwritable(kept, at)) != std::string::npos;) {
    kept.replace(at, kept[at] == '\xef' ? 3 : 1, " ");
  }
}

void GraphBuilder::set_position(NodeId node, Position position) {
  if (node >= graph_.positions.size()) graph_.positions.resize(node + 1);
  // Adding zero turns -0 into 0, which is what JSON would give back.
  graph_.positions[node] = {position.x + 0.0, position.y + 0.0};
}

void GraphBuilder::reserve_edges(std::uint64_t count) {
  check_edge_count(count);
  reserve_huge_pages(edges_, count);
}

Graph GraphBuilder::build() {
  fill_adjacency();
  sort_and_merge();
  if (!graph_.labels.empty()) graph_.labels.resize(graph_.node_count());
  if (!graph_.positions.empty()) graph_.positions.resize(graph_.node_count());
  return std::move(graph_);
}

// A counting sort. Each offset starts at the end of its node's range, and is counted down.
void GraphBuilder::fill_adjacency() {
  std::vector<std::uint32_t>& offsets = graph_.offsets;
  reserve_huge_pages(offsets, graph_.names.size() + 1);
  offsets.resize(graph_.names.size() + 1);
  for (const auto& [a, b] : edges_) {
    ++offsets[a];
    ++offsets[b];
  }
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  reserve_huge_pages(graph_.adjacent, offsets.back());
  graph_.adjacent.resize(offsets.back());
  for (std::size_t left = edges_.size(); left-- > 0;) {
    if (left >= 16) __builtin_prefetch(graph_.adjacent.data() + offsets[edges_[left - 16].second]);
    const auto [a, b] = edges_[left];
    graph_.adjacent[--offsets[a]] = b;
    graph_.adjacent[--offsets[b]] = a;
  }
  edges_ = decltype(edges_)();
}

void GraphBuilder::sort_and_merge() {
  NodeId* const adjacent = graph_.adjacent.data();
  std::uint32_t kept = 0;
  for (NodeId node = 0; node < graph_.node_count(); ++node) {
    const std::span listed(adjacent + graph_.offsets[node], adjacent + graph_.offsets[node + 1]);
    if (!std::ranges::is_sorted(listed)) std::ranges::sort(listed);
    const std::uint32_t start = graph_.offsets[node] = kept;
    for (NodeId last = node; const NodeId neighbor : listed) {
      if (std::exchange(last, neighbor) != neighbor) adjacent[kept++] = neighbor;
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
