#include <fmt/format.h>

#include <algorithm>

#include "base/errors.hpp"
#include "coordinator/inputs/ring_order.hpp"
#include "tools/chaos/draw_inputs.hpp"
#include "tools/chaos/planned_network.hpp"
#include "tools/chaos/register_writes.hpp"
#include "tools/chaos/searches.hpp"

namespace reknit::chaos {
namespace {

using enum Step::Kind;

constexpr std::uint64_t kMostFaults = 10;
constexpr std::uint64_t kMostNodesInStep = 48;
constexpr int kGraphAttempts = 100;

// If `family` is not empty, the graph is of that family.
// The sparse families are the larger ones: only they have nodes beyond the radius bound.
std::string draw_graph(const std::string& family, RandomStream& random) {
  const std::uint64_t few = random.between(4, 12);
  const std::uint64_t many = random.between(3, 30);
  if (!family.empty()) return fmt::format("{}:{}", family, random.one_in(2) ? few : many);
  const std::uint64_t small = random.between(1, 3);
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
  return random.pick(families);
}

/// With the delay of a trial's links, which is also the time of its rounds.
LinkModel draw_link(std::chrono::microseconds delay, RandomStream& random) {
  const auto often_none = [&](std::uint64_t most) {
    return random.one_in(2) ? 0 : random.between(1, most);
  };
  const auto percent = [&](std::uint64_t most) {
    return static_cast<double>(often_none(most)) / 100;
  };
  return {delay, delay * often_none(3), percent(30), percent(20), percent(5)};
}

/// For a network that has lost no node.
bool is_connected(const Topology& network) {
  std::vector<NodeId> reached{0};
  for (std::size_t next = 0; next < reached.size(); ++next) {
    for (const NodeId other : network.neighbors(reached[next])) {
      if (std::ranges::count(reached, other) == 0) reached.push_back(other);
    }
  }
  return reached.size() == network.node_count();
}

/// Draws steps that fit a trial's network as the earlier ones have left it.
class FaultDrawer {
 public:
  FaultDrawer(const Subject& subject, Trial& trial, RandomStream& random)
      : random_(random), steps_(trial.scenario.steps), planned_(subject, trial) {}

  /// Draws new inputs for about half of the nodes and edges. Throws InputError for a graph on which
  /// tokens could not meet.
  void prepare_drawn_graph() {
    if (has_token_ && !is_connected(network_)) throw InputError("the graph is not connected");
    for (NodeId node = 0; node < network_.id_limit(); ++node) {
      const Step step{.kind = kSetInput,
                      .nodes = {network_.name(node)},
                      .settings = draw_inputs(instance_, random_)};
      if (!step.settings.empty() && random_.one_in(2)) add(step);
      for (Port port = 0; has_edge_inputs() && port < network_.degree(node); ++port) {
        if (random_.one_in(4)) set_edge_inputs(node, network_.neighbors(node)[port]);
      }
    }
  }

  /// Adds one step, or the few that change a ring or the root.
  void add_fault() {
    constexpr Step::Kind kKinds[] = {
        kCorrupt,    kCorrupt, kCorrupt,    kSetOutput,   kSetOutput,   kRewire,   kAddEdge,
        kRemoveEdge, kAddNode, kRemoveNode, kSetRegister, kSetRegister, kSetInput, kSetInput};
    for (const std::size_t before = steps_.size(); steps_.size() == before;) {
      const Step::Kind kind = random_.pick(kKinds);
      if (has_edge_inputs() && random_.one_in(4)) {
        if (const NodeId node = pick(); network_.degree(node) > 0)
          set_edge_inputs(node, any_neighbor(node));
      } else if (kind == kSetInput) {
        change_input();
      } else if (planned_.needs_path() && kind >= kAddEdge) {
        change_path(kind);
      } else if (planned_.needs_ring() && kind >= kAddEdge) {
        change_ring(kind);
      } else if (const std::optional<Step> step = draw(kind)) {
        add(*step);
      }
    }
  }

  /// Freezes a node, at times past the deadline, or makes its links or one of them worse. No link
  /// is cut for good, since the network could then not heal.
  void add_link_trouble(const LinkModel& usual) {
    const NodeId node = pick();
    if (random_.one_in(2)) {
      const auto milliseconds =
          static_cast<double>(random_.between(1, random_.one_in(3) ? 9000 : 500));
      return add({.kind = kFreeze, .nodes = {network_.name(node)}, .seconds = milliseconds / 1000});
    }
    Step step{kSetLink, {network_.name(node)}};
    if (network_.degree(node) > 0 && random_.one_in(2)) name_once(step, any_neighbor(node));
    step.settings = {{"delay", fmt::format("{}us", usual.delay.count() * random_.between(1, 8))},
                     {"loss", fmt::format("{}%", 10 * random_.below(5))}};
    add(step);
  }

  Step corrupt_everything() const { return {.kind = kCorrupt, .count = network_.node_count()}; }

  /// Most waits are short, so that the next fault lands in the middle of a recovery.
  Step draw_wait() {
    if (random_.one_in(4)) return {kWaitLegal};
    return {.kind = kWaitRounds, .count = random_.between(1, random_.one_in(4) ? 40 : 6)};
  }

 private:
  void add(const Step& step) {
    planned_.follow(steps_.emplace_back(step));
    focus_ = network_.find(step.nodes[0]);
    if (step.kind == kRemoveNode) removed_ = focus_;
  }
  void add(Step::Kind kind, NodeId one, NodeId other) {
    add({kind, {network_.name(one), network_.name(other)}});
  }
  NodeId add_node_beside(NodeId neighbor) {
    add({.kind = kAddNode,
         .nodes = {name_for_new_node(), network_.name(neighbor)},
         .settings = draw_inputs(instance_, random_)});
    return *focus_;
  }
  void set_input(NodeId node, const std::string& name, const std::string& text) {
    add({.kind = kSetInput, .nodes = {network_.name(node)}, .settings = {{name, text}}});
  }
  void set_edge_inputs(NodeId one, NodeId other) {
    add({.kind = kSetWeight,
         .nodes = {network_.name(one), network_.name(other)},
         .settings = draw_edge_inputs(instance_, random_)});
  }

  bool has_edge_inputs() const { return instance_.edge_inputs().bytes() > 0; }
  bool has_room(NodeId node) const {
    return !spec_.degree_capped || network_.degree(node) < spec_.max_degree;
  }
  NodeId any_neighbor(NodeId node) { return random_.pick(network_.neighbors(node)); }
  NodeId any_node() {
    for (;;) {
      const auto node = static_cast<NodeId>(random_.below(network_.id_limit()));
      if (network_.is_present(node)) return node;
    }
  }

  /// Faults that meet are the interesting ones, so most fall close to the one before.
  NodeId pick() {
    if (!focus_ || !network_.is_present(*focus_) || random_.one_in(4))
      return *(focus_ = any_node());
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
    if (removed_ && !network_.is_present(*removed_) && random_.one_in(2))
      return network_.name(*removed_);
    for (unsigned number = 1;; ++number) {
      if (std::string name = fmt::format("new{}", number); !network_.find(name)) return name;
    }
  }

  std::optional<NodeId> holder_of(const Field& input, std::uint32_t value) const {
    for (NodeId node = 0; node < network_.id_limit(); ++node) {
      if (network_.is_present(node) && record_of(network_.inputs(node))[input] == value)
        return node;
    }
    return std::nullopt;
  }

  void change_input() {
    using enum Inputs::Declared::Kind;
    const std::vector<Inputs::Declared>& declared = instance_.inputs().inputs().declared();
    if (declared.empty()) return;
    const Inputs::Declared input = random_.pick(declared);
    const NodeId node = pick();
    if (input.kind == kRoot) {
      if (planned_.needs_path() && network_.degree(node) != 1) return;
      if (const auto root = holder_of(input.field, 1)) set_input(*root, input.name, "false");
      set_input(node, input.name, "true");
    } else if (input.kind == kId) {
      const auto id = static_cast<std::uint32_t>(random_.between(0, input.field.max));
      if (!holder_of(input.field, id)) set_input(node, input.name, std::to_string(id));
    } else if (input.kind != kRingPlace) {
      set_input(node, input.name, draw_input(spec_, input, random_));
    }
  }

  /// Makes the path one node longer or shorter, at the end that is not its root.
  void change_path(Step::Kind kind) {
    const Field& root = instance_.inputs().inputs().find(Inputs::Declared::Kind::kRoot)->field;
    const NodeId first = start_of_path(network_, holder_of(root, 1).value(), network_.id_limit());
    const NodeId last = path_order(network_, first).back();
    const NodeId size = network_.node_count();
    if (kind == kRemoveNode && planned_.admits(size - 1)) add({kind, {network_.name(last)}});
    if (kind == kAddNode && planned_.admits(size + 1)) add_node_beside(last);
  }

  /// Takes nodes out, puts nodes in, or turns a stretch round; a ring is left each time.
  void change_ring(Step::Kind kind) {
    const std::vector<NodeId> ring = ring_order(network_, pick());
    const auto size = static_cast<NodeId>(ring.size());
    if (kind == kAddEdge || kind == kRemoveEdge) {
      if (size < 4) return;
      const std::size_t far = random_.between(2, size - 2);
      add(kRemoveEdge, ring[0], ring[1]);
      add(kRemoveEdge, ring[far], ring[far + 1]);
      add(kAddEdge, ring[0], ring[far]);
      return add(kAddEdge, ring[1], ring[far + 1]);
    }
    const auto count = static_cast<NodeId>(random_.between(1, 2));
    if (!planned_.admits(kind == kAddNode ? size + count : size - count)) return;
    NodeId loose_end = ring[0];
    if (kind == kAddNode) add(kRemoveEdge, ring[0], ring[1]);
    for (NodeId i = 1; i <= count; ++i) {
      if (kind == kRemoveNode) add({kind, {network_.name(ring[i])}});
      if (kind == kAddNode) loose_end = add_node_beside(loose_end);
    }
    add(kAddEdge, loose_end, ring[kind == kAddNode ? 1 : count + 1]);
  }

  /// A field of the node, or of one of its ports.
  std::optional<Step> draw_write(NodeId node) {
    const std::optional<NodeId> neighbor = network_.degree(node) > 0 && random_.one_in(2)
                                               ? std::optional(any_neighbor(node))
                                               : std::nullopt;
    const std::vector<Layout::Place> places = places_of(instance_.program(), neighbor.has_value());
    if (places.empty()) return std::nullopt;
    const Layout::Place place = random_.pick(places);
    return write_step(network_, instance_.program(), node, neighbor, place,
                      random_.between(0, place.max));
  }

  std::optional<Step> draw(Step::Kind kind) {
    const NodeId node = pick();
    if (kind == kSetRegister) return draw_write(node);
    // Tokens in separate parts of a network could never meet.
    if (has_token_ && (kind == kRemoveEdge || kind == kRemoveNode)) return std::nullopt;
    Step step{kind, {network_.name(node)}};
    if (kind == kCorrupt && random_.one_in(5)) {  // On a small graph this is all nodes, or nearly.
      for (std::uint64_t i = 1; i < kMostNodesInStep; ++i) name_once(step, any_node());
    } else if (kind == kCorrupt || kind == kRewire) {
      for (auto more = random_.below(4); more > 0; --more) name_once(step, pick());
    } else if (kind == kRemoveEdge ||
               (kind == kSetOutput && instance_.labels() == Labels::kEdges)) {
      if (network_.degree(node) == 0) return std::nullopt;
      name_once(step, any_neighbor(node));
    } else if (kind == kAddEdge) {
      const NodeId other = pick();
      if (other == node || network_.port_to(node, other)) return std::nullopt;
      if (!has_room(node) || !has_room(other)) return std::nullopt;
      name_once(step, other);
      step.settings = draw_edge_inputs(instance_, random_);
    } else if (kind == kAddNode) {
      if (!planned_.admits(network_.node_count() + 1)) return std::nullopt;
      step.nodes = {name_for_new_node()};
      step.settings = draw_inputs(instance_, random_);
      const std::uint32_t most = spec_.degree_capped ? std::min(4U, spec_.max_degree) : 4;
      for (auto more = random_.below(most + 1); more > 0; --more) {
        if (const NodeId neighbor = pick(); has_room(neighbor)) name_once(step, neighbor);
      }
      if (has_token_ && step.nodes.size() == 1) return std::nullopt;
    } else if (kind == kRemoveNode && !planned_.admits(network_.node_count() - 1)) {
      return std::nullopt;
    }
    step.silent = (kind == kCorrupt || kind == kSetOutput) && random_.one_in(6);
    if (kind == kSetOutput) {
      step.value =
          static_cast<Color>(random_.one_in(8) ? random_.next() : random_.below(spec_.colors + 2));
    }
    return step;
  }

  RandomStream& random_;
  std::vector<Step>& steps_;
  PlannedNetwork planned_;
  const Topology& network_ = planned_.network();
  const Instance& instance_ = planned_.instance();
  const Spec& spec_ = instance_.spec();
  bool has_token_ = instance_.protocol() != nullptr && token_of(*instance_.protocol());
  std::optional<NodeId> focus_;
  std::optional<NodeId> removed_;
};

/// Fills in what the user has left open, for a trial on a drawn graph.
void draw_parameters(const Subject& subject, Trial& trial, RandomStream& random) {
  constexpr std::array kOverlaps{"1", "1,0.5", "wifi-2.4", "0.25,0,1"};
  constexpr std::array kMoveCosts{0.0, 0.0, 0.01, 1.0};
  constexpr std::array kEfforts{0U, 1U, 5U, 20U, 60U};
  Request& request = trial.request;
  // Where the palette follows the degree, a regular graph would otherwise never gain an edge.
  if (!request.max_degree && random.one_in(2))
    request.max_degree = graph_of(subject, trial).max_degree() + 1;
  const CatalogEntry& entry = subject.catalog.find(request.algorithm);
  if (entry.takes_palette && request.palette.empty() && !request.colors)
    request.palette = fmt::format("1-{}", random.between(1, 8));
  if (!entry.takes_objective) return;
  if (request.overlap.empty()) request.overlap = random.pick(kOverlaps);
  if (!request.move_cost) request.move_cost = random.pick(kMoveCosts);
  if (!request.effort) request.effort = random.pick(kEfforts);
}

Trial draw_on(const Subject& subject, const std::string& graph, Aim aim, RandomStream& random) {
  Trial trial{graph, random.below(kTrialSeeds), subject.request};
  if (subject.graph.empty()) draw_parameters(subject, trial, random);
  if (subject.local_rounds) {
    const std::chrono::milliseconds delay(random.between(5, 50));
    trial.link = subject.link ? *subject.link : draw_link(delay, random);
  }
  FaultDrawer drawer(subject, trial, random);
  if (subject.graph.empty()) drawer.prepare_drawn_graph();
  std::vector<Step>& steps = trial.scenario.steps;
  if (aim == Aim::kSlowness && !subject.graph.empty() &&
      trial.request.daemon.value_or(Daemon::Kind::kSynchronous) != Daemon::Kind::kSynchronous) {
    // The graph and the inputs stay, so that the result is a lower bound for `explore`'s.
    steps = {drawer.corrupt_everything()};
    return trial;
  }
  for (auto left = random.between(1, kMostFaults); left > 0; --left) {
    if (trial.link && random.one_in(2)) drawer.add_link_trouble(*trial.link);
    drawer.add_fault();
    if (aim == Aim::kSlowness) {
      steps.insert(steps.end(), {drawer.corrupt_everything(), {kWaitLegal}});
    } else if (left > 1 && !random.one_in(3)) {
      steps.push_back(drawer.draw_wait());
    }
  }
  return trial;
}

}  // namespace

Trial draw_trial(const Subject& subject, Aim aim, RandomStream& random) {
  if (!subject.graph.empty()) return draw_on(subject, subject.graph, aim, random);
  const Inputs inputs = subject.catalog.inputs_of(subject.request);
  const bool in_line = inputs.find(Inputs::Declared::Kind::kRingPlace) != nullptr;
  const std::string family = !in_line ? "" : inputs.on_path() ? "path" : "ring";
  for (int attempt = 0; attempt < kGraphAttempts; ++attempt) {
    try {
      return draw_on(subject, draw_graph(family, random), aim, random);
    } catch (const InputError&) {
      continue;  // The degree may be too high for --colors, or the size wrong for a protocol.
    }
  }
  return draw_on(subject, family.empty() ? "path:2" : family + ":3", aim, random);
}

}  // namespace reknit::chaos
