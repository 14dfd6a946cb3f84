#include "tools/chaos/draw.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/errors.hpp"

namespace reknit::chaos {
namespace {

using enum Step::Kind;

constexpr std::uint64_t kMostFaults = 10;
constexpr std::uint64_t kMostNodesInStep = 48;
constexpr std::size_t kMostSteps = 40;
constexpr int kGraphAttempts = 100;

std::uint64_t between(RandomStream& random, std::uint64_t least, std::uint64_t most) {
  return least + random.below(most - least + 1);
}

// The sparse families are the larger ones: only they have nodes beyond the radius bound.
std::string draw_graph(RandomStream& random) {
  const std::uint64_t few = between(random, 4, 12);
  const std::uint64_t many = between(random, 3, 30);
  const std::uint64_t small = between(random, 1, 3);
  const std::string families[] = {fmt::format("path:{}", many - 2),
                                  fmt::format("ring:{}", many),
                                  fmt::format("tree:{}", many),
                                  fmt::format("star:{}", few - 2),
                                  fmt::format("complete:{}", few / 2),
                                  fmt::format("grid:{}x{}", small, few / 2 + 1),
                                  fmt::format("regular:{},{}", few / 2 * 2 + 2, small + 1),
                                  fmt::format("gnp:{},0.{}", few, small + 1),
                                  fmt::format("geometric:{},0.{}", few, small + 1),
                                  fmt::format("powerlaw:{},{}", few, 1 + small / 3)};
  return families[random.below(std::size(families))];
}

/// Follows a trial's graph through its steps, and draws steps that fit it as it then is.
class Saboteur {
 public:
  Saboteur(const Subject& subject, const Trial& trial, RandomStream& random)
      : random_(random),
        network_(make_topology(graph_of(subject, trial), 1, Labels::kNodes)),
        spec_(subject.catalog.resolve(trial.request, network_.max_degree())),
        on_edges_(spec_.line_graph ||
                  subject.catalog.find(spec_.algorithm).algorithm.labels() == Labels::kEdges) {}

  void follow(const Step& step) {
    if (step.kind == kAddNode) network_.add_node(step.nodes[0], 0);
    if (step.nodes.empty()) return;
    const auto id = [&](std::size_t index) { return network_.find(step.nodes[index]).value(); };
    const NodeId node = id(0);
    focus_ = node;
    if (step.kind == kAddNode || step.kind == kAddEdge) {
      for (std::size_t i = 1; i < step.nodes.size(); ++i) network_.connect(node, id(i));
    } else if (step.kind == kRemoveEdge) {
      network_.disconnect(node, network_.port_to(node, id(1)).value());
    } else if (step.kind == kRemoveNode) {
      while (network_.degree(node) > 0) network_.disconnect(node, network_.degree(node) - 1);
      network_.remove_node(node, Topology::Presence::kRemoved);
      removed_ = node;
    }
  }

  Step draw_fault() {
    constexpr Step::Kind kKinds[] = {kCorrupt, kCorrupt, kCorrupt,    kSetOutput, kSetOutput,
                                     kRewire,  kAddEdge, kRemoveEdge, kAddNode,   kRemoveNode};
    for (;;) {
      if (auto step = draw(kKinds[random_.below(std::size(kKinds))])) return *std::move(step);
    }
  }

  Step corrupt_everything() const { return {.kind = kCorrupt, .count = network_.node_count()}; }

  /// Mostly short, so that the next fault lands in the middle of a recovery.
  Step draw_wait() {
    if (one_in(4)) return {kWaitLegal};
    return {.kind = kWaitRounds, .count = between(random_, 1, one_in(4) ? 40 : 6)};
  }

 private:
  bool one_in(std::uint64_t odds) { return random_.below(odds) == 0; }
  bool has_room(NodeId node) const {
    return !spec_.degree_capped || network_.degree(node) < spec_.max_degree;
  }
  NodeId any_neighbor(NodeId node) {
    return network_.neighbors(node)[random_.below(network_.degree(node))];
  }
  NodeId any_node() {
    for (;;) {
      const auto node = static_cast<NodeId>(random_.below(network_.id_limit()));
      if (network_.is_present(node)) return node;
    }
  }

  /// Faults that meet are the interesting ones, so most fall close to the one before.
  NodeId pick() {
    if (!focus_ || !network_.is_present(*focus_) || one_in(4)) return *(focus_ = any_node());
    NodeId node = *focus_;
    for (auto hops = random_.below(4); hops > 0 && network_.degree(node) > 0; --hops) {
      node = any_neighbor(node);
    }
    return node;
  }

  void name_once(Step& step, NodeId node) const {
    std::string name = network_.name(node);
    if (std::ranges::count(step.nodes, name) == 0) step.nodes.push_back(std::move(name));
  }

  std::string name_for_new_node() {
    if (removed_ && !network_.is_present(*removed_) && one_in(2)) return network_.name(*removed_);
    for (unsigned number = 1;; ++number) {
      if (std::string name = fmt::format("new{}", number); !network_.find(name)) return name;
    }
  }

  std::optional<Step> draw(Step::Kind kind) {
    const NodeId node = pick();
    Step step{kind, {network_.name(node)}};
    if (kind == kCorrupt && one_in(5)) {  // On a small graph this is all nodes, or nearly.
      for (std::uint64_t i = 1; i < kMostNodesInStep; ++i) name_once(step, any_node());
    } else if (kind == kCorrupt || kind == kRewire) {
      for (auto more = random_.below(4); more > 0; --more) name_once(step, pick());
    } else if (kind == kRemoveEdge || (kind == kSetOutput && on_edges_)) {
      if (network_.degree(node) == 0) return std::nullopt;
      name_once(step, any_neighbor(node));
    } else if (kind == kAddEdge) {
      const NodeId other = pick();
      if (other == node || network_.port_to(node, other)) return std::nullopt;
      if (!has_room(node) || !has_room(other)) return std::nullopt;
      name_once(step, other);
    } else if (kind == kAddNode) {
      step.nodes = {name_for_new_node()};
      for (auto more = random_.below(std::min(4U, spec_.max_degree) + 1); more > 0; --more) {
        if (const NodeId neighbor = pick(); has_room(neighbor)) name_once(step, neighbor);
      }
    } else if (kind == kRemoveNode && network_.node_count() == 1) {
      return std::nullopt;
    }
    step.silent = (kind == kCorrupt || kind == kSetOutput) && one_in(6);
    if (kind == kSetOutput) {
      step.value = static_cast<Color>(one_in(8) ? random_.next() : random_.below(spec_.colors + 2));
    }
    return step;
  }

  RandomStream& random_;
  Topology network_;
  Spec spec_;
  bool on_edges_;
  std::optional<NodeId> focus_;
  std::optional<NodeId> removed_;
};

Trial draw_on(const Subject& subject, const std::string& graph, Aim aim, RandomStream& random) {
  Trial trial{graph, random.below(1'000'000'000), subject.request};
  Request& request = trial.request;
  if (subject.graph.empty() && !request.max_degree && random.below(2) == 0) {
    // Where the palette follows the degree, a regular graph would otherwise never gain an edge.
    request.max_degree = graph_of(subject, trial).max_degree() + 1;
  }
  Saboteur saboteur(subject, trial, random);
  std::vector<Step>& steps = trial.scenario.steps;
  for (auto left = between(random, 1, kMostFaults); left > 0; --left) {
    saboteur.follow(steps.emplace_back(saboteur.draw_fault()));
    if (aim == Aim::kSlowness) {
      steps.insert(steps.end(), {saboteur.corrupt_everything(), {kWaitLegal}});
    } else if (left > 1 && random.below(3) != 0) {
      steps.push_back(saboteur.draw_wait());
    }
  }
  return trial;
}

}  // namespace

Trial draw_trial(const Subject& subject, Aim aim, RandomStream& random) {
  if (!subject.graph.empty()) return draw_on(subject, subject.graph, aim, random);
  for (int attempt = 0; attempt < kGraphAttempts; ++attempt) {
    try {
      return draw_on(subject, draw_graph(random), aim, random);
    } catch (const InputError&) {
      continue;  // Its degree may be too high for --colors or --max-degree.
    }
  }
  return draw_on(subject, "path:2", aim, random);
}

Trial mutate(const Subject& subject, const Trial& parent, RandomStream& random) {
  Trial child = parent;
  std::vector<Step>& steps = child.scenario.steps;
  const std::size_t at = random.below(steps.size() + 1);
  const auto place = [&] { return steps.begin() + static_cast<std::ptrdiff_t>(at); };
  Saboteur saboteur(subject, parent, random);
  for (std::size_t i = 0; i < at; ++i) saboteur.follow(steps[i]);

  const bool drops = at < steps.size() && random.below(2) == 0;
  if (drops) steps.erase(place());
  if (steps.size() < kMostSteps && (!drops || random.below(2) == 0)) {
    steps.insert(place(), random.below(4) == 0 ? saboteur.draw_wait() : saboteur.draw_fault());
  }
  return child;
}

}  // namespace reknit::chaos
