#include "tools/web/answers.hpp"

#include <nlohmann/json.hpp>

#include "tools/ui/report/scene.hpp"

namespace reknit {

static void to_json(Json& json, const Layout::Reading& field) {
  json = {{"name", field.name}, {"value", field.value}};
}

namespace {

Json brief_status(const Session& session, const LiveNetwork::Pace& pace) {
  const Observer& observer = session.observer();
  return {{"round", session.round()},
          {"legal", is_legal(session)},
          {"stuck", session.legal() && session.is_stuck()},
          {"started", session.started()},
          {"nodes", session.topology().node_count()},
          {"edges", session.topology().edge_count() - session.topology().seam_count()},
          {"processes", std::ranges::count(session.cluster().processes(), true, &ProcessInfo::up)},
          {"nodes_down", session.topology().parked_count()},
          {"edges_down", session.cluster().down_edges().size()},
          {"spares", session.cluster().spares()},
          {"digest", to_hex(observer.digest())},
          {"undecided", observer.configuration().undecided()},
          {"uncontent", observer.configuration().uncontent()},
          {"episode_count", observer.episode_count()},
          {"paused", pace.paused},
          {"interval_seconds", std::chrono::duration<double>(pace.interval).count()}};
}

Json members(const Session& session) {
  Json list = Json::array();
  for (const ProcessInfo& process : session.cluster().processes()) {
    list.push_back({{"process", list.size()},
                    {"name", process.name},
                    {"up", process.up},
                    {"address", process.address},
                    {"pid", process.pid},
                    {"failure", process.failure},
                    {"left", process.left}});
  }
  return list;
}

Json whole_status(const Session& session, const LiveNetwork& network, std::size_t episodes) {
  const Observer& observer = session.observer();
  const Spec& spec = session.instance().spec();
  Json status = brief_status(session, network.pace());
  status["algorithm"] = spec.algorithm;
  status["line_graph"] = spec.line_graph;
  status["sync"] = to_string(spec.sync);
  status["barrier"] = session.setup().links          ? "local"
                      : session.setup().peer_barrier ? "peers"
                                                     : "coordinator";
  if (session.setup().links) status["link"] = session.setup().links->to_string();
  status["colors"] = spec.colors;
  status["distance"] = spec.distance;
  if (!spec.palette.empty()) {
    status["palette"] = spec.palette;
    status["off"] = observer.configuration().off();
  }
  if (const std::optional<double> cost = observer.configuration().interference())
    status["interference"] = *cost;
  if (const auto retuned = retuned_since_start(session)) status["retuned"] = *retuned;
  if (session.instance().protocol() != nullptr) status["params"] = spec.params;
  if (const std::optional<Effort> effort = observer.effort()) {
    status["daemon"] = to_string(spec.daemon.kind);
    if (!session.setup().watched) add_effort(status, *effort);
  }
  status["outputs_on"] = session.topology().labels() == Labels::kNodes ? "nodes" : "edges";
  status["seed"] = session.setup().seed;
  status["startup_rounds"] = observer.startup_rounds() ? Json(*observer.startup_rounds()) : Json();
  status["messages"] = session.totals().messages;
  status["tcp_bytes"] = session.totals().tcp_bytes;
  status["members"] = members(session);
  status["pinned_conflicts"] = pinned_conflicts(session);
  status["cut_links"] = session.topology().outages.cut_links;
  status["down_edges"] = Json::array();
  for (const auto& [one, other] : session.cluster().down_edges()) {
    status["down_edges"].push_back(
        Json::array({session.topology().name(one), session.topology().name(other)}));
  }
  status["troubled_links"] = Json::array();
  for (const TroubledLink& link : session.cluster().troubled_links()) {
    status["troubled_links"].push_back({{"node", link.node},
                                        {"neighbor", link.neighbor},
                                        {"link", link.state},
                                        {"cause", link.cause.empty() ? Json() : Json(link.cause)}});
  }
  if (network.trace() != nullptr) status["trace"] = *network.trace();

  const auto& kept = observer.episodes();
  status["episodes"] = Json::array();
  for (std::size_t age = std::min(episodes, kept.size()); age > 0; --age) {
    status["episodes"].push_back(
        numbered_episode(observer.episode_count() + 1 - age, kept[kept.size() - age], observer));
  }
  const std::optional<Episode> open = observer.open_episode();
  status["open_episode"] =
      open ? numbered_episode(observer.episode_count() + 1, *open, observer) : Json();
  status["violations"] = observer.violations();
  return status;
}

void add_output(Json& json, const Configuration& configuration, NodeId node, Port port) {
  constexpr std::array kNames{"undecided", "content", "uncontent"};
  const Color output = configuration.output(node, port);
  json["output"] = output == kUndecided ? Json() : Json(output);
  if (const Spec& spec = configuration.instance().spec(); !spec.palette.empty())
    json["value"] = spec.value_of(output) ? Json(*spec.value_of(output)) : Json();
  json["state"] = kNames.at(static_cast<std::size_t>(configuration.status(node, port)));
}

void add_inputs(Json& json, const InputCodec& codec, std::string_view packed) {
  for (const Inputs::Declared& input : codec.inputs().declared()) {
    if (input.kind != Inputs::Declared::Kind::kRingPlace)
      json["inputs"][input.name] = Json::parse(codec.to_json(packed, input));
  }
}

std::string inspection_json(const Session& session, const std::string& name,
                            const Inspection& state) {
  const Topology& topology = session.topology();
  const std::optional<NodeId> node = topology.find(name);
  if (!node || !topology.is_present(*node)) return "";
  const Configuration& configuration = session.observer().configuration();
  const bool on_nodes = topology.labels() == Labels::kNodes;
  Json actor{{"id", name},
             {"label", topology.label(*node)},
             {"round", session.round()},
             {"process", topology.owner(*node)},
             {"degree", topology.degree(*node)}};
  if (on_nodes) add_output(actor, configuration, *node, 0);
  add_inputs(actor, session.instance().inputs(), topology.inputs(*node));
  if (const std::string_view rule = enabled_rule(session, *node); !rule.empty())
    actor["rule"] = rule;
  std::vector<Layout::Reading> registers = state.registers;
  if (const ProtocolWatch* watch = configuration.watch()) {
    for (const auto& [pointer, target] : watch->arrows(*node)) {
      actor["pointers"][pointer] = target ? Json(topology.name(*target)) : Json();
      const auto shown = std::ranges::find(registers, pointer, &Layout::Reading::name);
      if (shown != registers.end()) shown->value = target ? topology.name(*target) : "none";
    }
  }
  actor["registers"] = registers;
  actor["ports"] = Json::array();
  for (Port port = 0; port < std::min<std::size_t>(state.ports.size(), topology.degree(*node));
       ++port) {
    Json entry{{"port", port}, {"neighbor", topology.name(topology.neighbors(*node)[port])}};
    if (!on_nodes) add_output(entry, configuration, *node, port);
    add_inputs(entry, session.instance().edge_inputs(), topology.edge_inputs(*node, port));
    entry["registers"] = state.ports[port].registers;
    entry["inbox"] = state.ports[port].inbox;
    actor["ports"].push_back(std::move(entry));
  }
  return dump(actor);
}

}  // namespace

Json numbered_episode(std::uint64_t number, const Episode& episode, const Observer& observer) {
  Json json = to_json(episode, observer.guarantees().radius_bound);
  json["episode"] = number;
  return json;
}

bool is_legal(const Session& session) {
  const bool nobody_there = session.topology().node_count() == 0 &&
                            (session.topology().parked_count() > 0 || session.setup().watched);
  return session.started() && session.legal() && !session.is_stuck() && !nobody_there;
}

std::optional<std::uint64_t> retuned_since_start(const Session& session) {
  const std::span<const Color> plan = session.start_plan();
  if (plan.empty()) return std::nullopt;
  std::uint64_t count = 0;
  for (NodeId node = 0; node < plan.size(); ++node) {
    if (plan[node] == kUndecided || !session.topology().is_present(node)) continue;
    const Color output = session.observer().configuration().output(node);
    count += output != kUndecided && output != plan[node];
  }
  return count;
}

std::string brief_status_json(LiveNetwork& network) {
  return dump(network.read([&](const Session& now) { return brief_status(now, network.pace()); }));
}

std::string status_json(LiveNetwork& network, std::size_t episodes) {
  return dump(
      network.read([&](const Session& now) { return whole_status(now, network, episodes); }));
}

std::string receipt_json(const Receipt& receipt) {
  Json applied = Json::array();
  for (const Receipt::Applied& step : receipt.applied) {
    applied.push_back({{"kind", key_of(step.kind)}, {"round", step.round}, {"nodes", step.nodes}});
    if (step.kind >= Step::Kind::kKill) applied.back()["process"] = step.process;
  }
  Json json{{"round", applied.empty() ? Json() : applied.front()["round"]},
            {"applied", applied},
            {"applied_count", receipt.applied_count},
            {"finished", receipt.finished}};
  if (!receipt.error.empty()) json["error"] = receipt.error;
  return dump(json);
}

std::string actor_json(LiveNetwork& network, const std::string& name) {
  const std::optional<Inspection> state = network.inspect(name);
  if (!state) return "";
  return network.read([&](const Session& now) { return inspection_json(now, name, *state); });
}

}  // namespace reknit
