#include "tools/ui/report/scene.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "tools/ui/report/protocol_view.hpp"
#include "tools/ui/report/shown_nodes.hpp"

namespace reknit {
namespace {

/// A scene of more nodes has only their outputs, and none of their registers.
constexpr std::size_t kMostDetailedNodes = 5000;

template <typename Item>
std::vector<Item> without(const std::vector<Item>& these, const std::vector<Item>& those) {
  std::vector<Item> rest;
  std::set_difference(these.begin(), these.end(), those.begin(), those.end(),
                      std::back_inserter(rest));
  return rest;
}

/// Lists of numbers are flat, which keeps a patch short.
void append(Json& list, auto... numbers) {
  (list.push_back(numbers), ...);
}

Json ends_of(const std::vector<std::uint64_t>& edges) {
  Json ends = Json::array();
  for (const std::uint64_t edge : edges) append(ends, edge >> 32, static_cast<NodeId>(edge));
  return ends;
}

Json describe(const Topology& topology, NodeId node) {
  Json row = Json::array({node, topology.name(node), topology.label(node)});
  if (const std::optional<Position> position = topology.position(node)) {
    row.push_back(position->x);
    row.push_back(position->y);
  }
  return row;
}

Json describe(const NodeDetail& detail) {
  Json targets = Json::array();
  for (const std::optional<NodeId> target : detail.targets)
    targets.push_back(target ? Json(*target) : Json());
  return Json::array({detail.node, detail.values, targets, detail.rules, detail.role});
}

Json describe_objective(const Spec& spec) {
  return {{"overlap", spec.overlap},
          {"move_cost", spec.move_cost},
          {"effort", spec.effort},
          {"in_dbm", spec.weight.in_dbm}};
}

}  // namespace

std::string_view enabled_rule(const Session& session, NodeId node) {
  const GuardedRules* rules = session.instance().rules();
  if (rules == nullptr) return "";
  std::vector<NodeView> room;
  const auto* rule = rules->enabled(session.observer().configuration().watch()->around(node, room));
  return rule != nullptr ? std::string_view(rule->name) : "";
}

Scene::Scene(const Session& session, const SceneHistory& history)
    : nodes_(shown_nodes(session, history.changed)),
      partial_(nodes_.size() < session.topology().node_count()) {
  const Topology& topology = session.topology();
  const Configuration& configuration = session.observer().configuration();
  const bool is_plan = makes_plans(session);
  std::optional<ProtocolView> protocol;
  if (session.instance().protocol() != nullptr && !is_plan) protocol.emplace(session);
  const auto note_state = [&](std::uint64_t object, NodeId node, Port port) {
    const Color output = protocol ? protocol->output_of(node) : configuration.output(node, port);
    states_.emplace_back(object,
                         output * 4 + static_cast<unsigned>(configuration.status(node, port)));
  };
  const bool on_nodes = topology.labels() == Labels::kNodes;
  const Field* pin = session.instance().inputs().pin();
  for (const NodeId node : nodes_) {
    if (session.observer().manipulated().contains(node)) manipulated_.push_back(node);
    if (pin != nullptr && record_of(topology.inputs(node))[*pin] != kUndecided)
      pinned_.push_back(node);
    if (!enabled_rule(session, node).empty()) enabled_.push_back(node);
    if (protocol && nodes_.size() <= kMostDetailedNodes)
      details_.push_back(protocol->detail_of(node));
    if (on_nodes) note_state(node, node, 0);
    for (Port port = 0; port < topology.degree(node); ++port) {
      const NodeId other = topology.neighbors(node)[port];
      if (other < node || (partial_ && !std::ranges::binary_search(nodes_, other))) continue;
      if (topology.is_seam(node, port)) continue;
      edges_.push_back(std::uint64_t{node} << 32 | other);
      if (is_plan) {
        weights_.emplace_back(edges_.back(), session.instance().edge_inputs().weight_of(
                                                 topology.edge_inputs(node, port)));
      }
      if (!on_nodes) note_state(edges_.back(), node, port);
    }
  }
  if (!std::ranges::is_sorted(edges_)) std::ranges::sort(edges_);
  std::ranges::sort(weights_);
  if (!std::ranges::is_sorted(states_)) std::ranges::sort(states_);
}

const NodeDetail* Scene::detail_of(NodeId node) const {
  const auto found = std::ranges::lower_bound(details_, node, {}, &NodeDetail::node);
  return found != details_.end() && found->node == node ? &*found : nullptr;
}

std::string Scene::shape() const {
  const auto hash = [](const auto& list) {
    return std::hash<std::string_view>()(
        {reinterpret_cast<const char*>(list.data()), list.size() * sizeof list[0]});
  };
  return to_hex((hash(nodes_) * 31 + hash(edges_)) * 31 + hash(weights_));
}

Scene Scene::outline() const {
  Scene bare;
  bare.nodes_ = nodes_;
  bare.edges_ = edges_;
  bare.weights_ = weights_;
  return bare;
}

std::string Scene::patch(const Scene& before, const Session& session,
                         const SceneHistory& history) const {
  const Observer& observer = session.observer();
  const Topology& topology = session.topology();
  const bool healing = observer.startup_rounds() && !observer.legal();
  Json json{{"round", observer.round()},
            {"legal", observer.legal()},
            {"undecided", observer.configuration().undecided()},
            {"uncontent", observer.configuration().uncontent()},
            {"episode", observer.episode_count() + (healing ? 1 : 0)},
            {"total_nodes", topology.node_count()},
            {"shape", shape()}};
  if (before.nodes_.empty()) json["graph"] = session.setup().graph_name;
  if (nodes_ != before.nodes_ || edges_ != before.edges_) {
    json["partial"] = partial_;
    json["grid"] = topology.grid_columns() > 0;
    json["nodes"] = Json::array();
    const std::span<const Color> start = session.start_plan();
    if (!start.empty()) json["start"] = Json::array();
    for (const NodeId node : without(nodes_, before.nodes_)) {
      json["nodes"].push_back(describe(topology, node));
      if (node < start.size() && start[node] != kUndecided)
        append(json["start"], node, start[node]);
    }
    for (std::size_t i = 0; partial_ && !topology.position(nodes_[0]) && i < nodes_.size(); ++i)
      append(json["degrees"], nodes_[i], topology.degree(nodes_[i]));
    json["gone_nodes"] = without(before.nodes_, nodes_);
    json["edges"] = ends_of(without(edges_, before.edges_));
    json["gone_edges"] = ends_of(without(before.edges_, edges_));
  }
  const bool on_nodes = topology.labels() == Labels::kNodes;
  std::vector<std::uint32_t> states;
  for (const auto& [object, state] : without(states_, before.states_)) {
    if (!on_nodes) states.push_back(static_cast<NodeId>(object >> 32));
    states.insert(states.end(), {static_cast<NodeId>(object), state});
  }
  json[on_nodes ? "node_states" : "edge_states"] = states;
  if (manipulated_ != before.manipulated_) json["manipulated"] = manipulated_;
  if (pinned_ != before.pinned_) json["pinned"] = pinned_;
  if (enabled_ != before.enabled_) json["enabled"] = enabled_;
  if (const auto effort = observer.effort(); effort && !session.setup().watched) {
    json["steps"] = effort->steps;
    json["moves"] = effort->moves;
  }
  if (makes_plans(session)) {
    if (before.nodes_.empty()) json["plan"] = describe_objective(session.instance().spec());
    json["interference"] = observer.configuration().interference().value_or(0);
    for (const auto& [edge, weight] : without(weights_, before.weights_))
      append(json["weights"], edge >> 32, static_cast<NodeId>(edge), weight);
  } else if (const ProtocolWatch* watch = observer.configuration().watch()) {
    if (before.nodes_.empty()) json["protocol"] = ProtocolView(session).describe();
    json["step"] = history.step.value_or(observer.effort() ? watch->since_fault.steps
                                                           : observer.rounds_since_fault());
    if (history.after_fault) json["after_fault"] = true;
    for (const auto& [node, rule] : history.moves)
      json["moved"].push_back(Json::array({node, rule}));
    for (const NodeDetail& detail : details_) {
      const NodeDetail* known = before.detail_of(detail.node);
      if (known == nullptr || *known != detail) json["details"].push_back(describe(detail));
    }
  }
  return dump(json);
}

}  // namespace reknit
