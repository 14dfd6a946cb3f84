#include "node/agent/agent_api.hpp"

#include <algorithm>
#include <utility>

#include "base/text/reject.hpp"
#include "base/text/utf8.hpp"
#include "node/agent/status_json.hpp"
#include "node/http/metrics.hpp"

namespace reknit {
namespace {

std::string peer_in_path(const HttpRequest& request) {
  const std::string name = request.path.substr(std::string_view("/v1/peers/").size());
  const auto is_control = [](unsigned char byte) { return byte < ' ' || byte == 0x7f; };
  if (valid_utf8_prefix(name) != name.size() || std::ranges::any_of(name, is_control))
    reject("a neighbour's name must be text in UTF-8, without control characters");
  return name;
}

}  // namespace

AgentApi::AgentApi(EventLoop& loop, const HttpOptions& options, PeerNode& node,
                   const ChangeHook* hook, const Discovery* discovery)
    : node_(node),
      hook_(hook),
      discovery_(discovery),
      requests_(loop, /*at_once=*/false, "the node is stopping"),
      server_(options, routes()) {
  node.on_status([this](const NodeStatus& status) { publish(status); });
}

AgentApi::~AgentApi() {
  requests_.close();
  log_.wake();
}

std::vector<HttpRoute> AgentApi::routes() {
  const auto health = [this](const HttpRequest&) {
    return on_loop([] { return HttpAnswer{.type = "text/plain", .body = "ok\n"}; });
  };
  const auto put_inputs = [this](const HttpRequest& request) {
    const TextsByName inputs = inputs_in_request(request.body, node_.instance().inputs());
    return status_after([&] { node_.set_inputs(inputs); });
  };
  const auto put_peer = [this](const HttpRequest& request) {
    const std::string name = peer_in_path(request);
    const PeerRequest asked = peer_in_request(request.body, node_.instance().edge_inputs());
    return status_after([&] {
      if (!asked.address.empty()) return node_.add_peer(name, asked.address, asked.inputs);
      if (!node_.measure(name, asked.inputs))
        throw HttpError(404, "there is no neighbour " + excerpt(name) + "; give its address too");
    });
  };
  const auto delete_peer = [this](const HttpRequest& request) {
    const std::string name = peer_in_path(request);
    return status_after([&] {
      if (!node_.remove_peer(name)) throw HttpError(404, "there is no neighbour " + excerpt(name));
    });
  };
  const auto status_event = [this] {
    try {
      return event_text("status", status_after().body);
    } catch (const Unavailable&) {
      return std::string();
    }
  };
  return {
      {.method = "GET", .path = "/healthz", .handle = health, .open = true},
      {"GET", "/v1/status", [this](const HttpRequest&) { return status_after(); }},
      {"GET", "/v1/events",
       [=, this](const HttpRequest&) { return log_.stream(false, status_event); }},
      {"GET", "/metrics",
       [this](const HttpRequest&) { return on_loop([&] { return metrics(); }); }},
      {.method = "PUT", .path = "/v1/inputs", .handle = put_inputs, .takes_body = true},
      {.method = "PUT", .path = "/v1/peers/*", .handle = put_peer, .takes_body = true},
      {"DELETE", "/v1/peers/*", delete_peer},
  };
}

HttpAnswer AgentApi::on_loop(const std::function<HttpAnswer()>& task) {
  HttpAnswer answer;
  requests_.call([&] { answer = task(); });
  return answer;
}

HttpAnswer AgentApi::status_after(const std::function<void()>& task) {
  return on_loop([&] {
    task();
    return HttpAnswer{.body = status_json(node_)};
  });
}

void AgentApi::publish(const NodeStatus& status) {
  for (const NeighborStatus& neighbor : status.neighbors) {
    const auto old = std::ranges::find(published_.neighbors, neighbor.name, &NeighborStatus::name);
    if (old == published_.neighbors.end() || old->link != neighbor.link)
      log_.publish(event_text("link", neighbor_json(node_, neighbor)));
  }
  if (!status.has_outputs_of(published_)) {
    ++output_changes_;
    log_.publish(event_text("output", decision_json(node_)));
  }
  if (status.settled && !(last_settled_ && status.has_outputs_of(*last_settled_))) {
    ++settled_changes_;
    last_settled_ = status;
    log_.publish(event_text("settled", decision_json(node_)));
  }
  published_ = status;
  log_.wake();
}

HttpAnswer AgentApi::metrics() const {
  using enum NeighborStatus::State;
  const NodeStatus& status = node_.status();
  std::map<std::string, double> states;
  for (const auto state : {OutputState::kPending, OutputState::kDecided, OutputState::kOff})
    states[to_string(state)] = state == status.state ? 1 : 0;
  std::map<std::string, double> links;
  for (const auto link : {kUp, kSlow, kDown, kRefused}) links[to_string(link)] = 0;
  std::map<std::string, double> round_trips;
  std::map<std::string, double> weights;
  for (const NeighborStatus& neighbor : status.neighbors) {
    ++links[to_string(neighbor.link)];
    if (neighbor.inputs.contains("weight")) weights[neighbor.name] = neighbor.inputs.at("weight");
    if (neighbor.round_trip)
      round_trips[neighbor.name] = std::chrono::duration<double>(*neighbor.round_trip).count();
  }

  Metrics all;
  all.add("node_state", "state", states, "1 for the state that the node is in.");
  if (status.output != kUndecided) all.add("node_output", status.output, "The node's output.");
  if (status.value) all.add("node_value", *status.value, "The node's value in the palette.");
  all.add("node_settled", status.settled, "1 if its decision has stood for --settle.");
  all.add("node_vouched", status.vouched, "1 if it has decided, all links are up, none clashes.");
  all.add("node_clashes", status.clashes.size(), "Neighbours whose outputs clash with its own.");
  all.add("node_neighbors", "link", links, "Neighbours, by the state of their links.");
  all.add("node_rtt_seconds", "neighbor", round_trips, "The round trip of each link.");
  if (!weights.empty()) all.add("node_weight", "neighbor", weights, "The weight of each edge.");
  all.add("node_output_changes_total", output_changes_, "Changes of output, passing ones too.");
  all.add("node_settled_changes_total", settled_changes_, "New settled values.");
  if (const LocalRounds* rounds = node_.mesh().local_rounds()) {
    const LocalRounds::Counts& counts = rounds->counts();
    all.add("node_rounds_total", counts.rounds, "Rounds that it has run.");
    all.add("node_frames_total", counts.frames, "Frames sent, without heartbeats.");
    all.add("node_skips_total", counts.skips, "Times that it went on without a slow neighbour.");
    all.add("node_invalid_frames_total", counts.invalid_frames, "Frames that it dropped.");
  }
  if (hook_ != nullptr) {
    all.add("node_hook_runs_total", hook_->counts().runs, "Runs of --on-change.");
    all.add("node_hook_failures_total", hook_->counts().failures, "Those that failed or hung.");
  }
  if (discovery_ != nullptr) {
    const Discovery::Counts& counts = discovery_->counts();
    all.add("discovery_neighbors", discovery_->neighbor_count(), "Nodes that it has discovered.");
    all.add("discovery_lost_neighbors_total", counts.lost_neighbors, "Those no longer seen.");
    all.add("discovery_foreign_packets_total", counts.foreign_packets, "Packets of strangers.");
    all.add("discovery_refused_addresses_total", counts.refused_addresses,
            "Times that it had no room for an address.");
  }
  return all.answer();
}

}  // namespace reknit
