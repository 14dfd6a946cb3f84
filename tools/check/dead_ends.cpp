#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "tools/check/subject.hpp"

namespace reknit::check {
namespace {

constexpr double kMostExtensions = 400'000;
constexpr std::size_t kObjectsToFill = 100'000;

/// Whether a content configuration has a content one that decides more.
bool can_extend(Labeler& labeler, Case item, const std::vector<Object>& open,
                bool gap_free_and_acyclic) {
  for (const Object object : open) {
    for (Color color = 1; color <= labeler.colors(); ++color) {
      if (labeler.try_color(item, object, color)) return true;
    }
  }
  // Without gaps and cycles, any extension has a new output that needs no other new one, and the
  // loop above would have found that. Otherwise several outputs may have to be added together.
  if (gap_free_and_acyclic) return false;
  if (std::pow(labeler.colors() + 1, open.size()) > kMostExtensions) return true;
  const auto is_content = [&](Object object) {
    return labeler.content(item, item.outputs, object);
  };
  while (next_outputs(item, open, labeler.colors())) {
    if (std::ranges::all_of(open, is_content) && labeler.all_content(item)) return true;
  }
  return false;
}

Result search_graph(const Subject& subject, const Search& search, const Probe& probe) {
  Labeler labeler(*subject.predicate);
  const Graph& graph = *subject.options.graph;
  std::vector<Edge> edges;
  std::vector<std::string> names;
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    names.emplace_back(graph.names.name(node));
    std::set<NodeId> further;
    for (const NodeId neighbor : graph.neighbors(node)) {
      if (node < neighbor) edges.emplace_back(node, neighbor);
      if (subject.spec.distance == 1) continue;
      further.insert(graph.neighbors(neighbor).begin(), graph.neighbors(neighbor).end());
    }
    for (const NodeId neighbor : graph.neighbors(node)) further.erase(neighbor);
    for (const NodeId other : further) {
      if (node < other) edges.emplace_back(node, other);
    }
  }
  Case item(subject.on, graph.node_count(), std::move(edges));
  if (item.objects() == 0) return Result::skipped("graph_dead_ends", "there is nothing to label");

  std::size_t pairs = item.objects();
  for (const std::vector<Object>& neighbors : item.neighbors) pairs += neighbors.size() / 4;
  const std::size_t fillings =
      std::max<std::size_t>(4, kObjectsToFill / pairs) * subject.bounds.effort;
  Result result{
      .name = "graph_dead_ends",
      .scope = fmt::format("{} random ways to fill {}", fillings, subject.options.graph_source)};
  for (std::uint32_t i = 0; i < fillings; ++i) {
    Coins coins(subject.bounds.seed, 1, i);
    std::ranges::fill(item.outputs, kUndecided);
    subject.inputs.draw(item, coins);
    // Of a few objects, the one with the most neighbours is the likeliest dead end.
    Object target = 0;
    for (unsigned draw = 0; draw <= i % 16; ++draw) {
      const auto other = static_cast<Object>(coins.below(item.objects()));
      if (draw == 0 || item.neighbors[other].size() > item.neighbors[target].size()) target = other;
    }
    labeler.constrain(item, coins, target);
    labeler.grow(item, coins);
    if (search.fails(result, item, probe, 1, names)) break;
  }
  return result;
}

}  // namespace

void check_dead_ends(const Subject& subject, const Search& search, Report& report) {
  const bool gap_free_and_acyclic = !report.predicate.gap && report.predicate.cycle.empty();
  Labeler labeler(*subject.predicate);
  const Probe probe = [&](const Case& item, unsigned /*trials*/) -> std::optional<Finding> {
    if (!labeler.all_content(item)) return std::nullopt;
    const std::vector<Object> open = item.undecided();
    if (open.empty() || can_extend(labeler, item, open, gap_free_and_acyclic)) return std::nullopt;
    return Finding{"can never be decided, though all that is decided is content", open[0]};
  };
  report.results.push_back(search.run("dead_ends", Search::Kind::kDeterministic, probe));
  if (subject.options.graph) report.results.push_back(search_graph(subject, search, probe));
}

}  // namespace reknit::check
