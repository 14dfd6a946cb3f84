#include "node/host/peer_node.hpp"

#include <fmt/ranges.h>
#include <xxhash.h>

#include <algorithm>
#include <utility>

#include "base/text/reject.hpp"
#include "base/text/utf8.hpp"
#include "node/catalog/value_lists.hpp"
#include "node/core/barrier_choice.hpp"
#include "node/core/codec.hpp"
#include "node/core/measurement.hpp"
#include "node/core/node_inputs.hpp"

namespace reknit {
namespace {

constexpr std::size_t kMostAddedPeers = 16384;

/// One seed for all nodes must still give each its own coins.
std::shared_ptr<Actors> one_actor(const Catalog& catalog, const Spec& spec,
                                  const PeerNode::Options& options) {
  if (options.name.empty()) reject("a node needs a name");
  const std::uint64_t seed = XXH3_64bits_withSeed(options.name.data(), options.name.size(),
                                                  options.seed.value_or(random_number()));
  auto actors = std::make_shared<Actors>(catalog, spec, EngineOptions{seed}, 0);
  const std::string inputs =
      pack_inputs(actors->instance.inputs(), options.name, options.configuration.inputs);
  actors->engine.load({.nodes = {PeerNode::kNode}, .degrees = {0}, .inputs = inputs});
  actors->engine.finish_loading();
  actors->engine.apply(std::span<const Edit>());
  actors->directory.entries[PeerNode::kNode].name = options.name;
  return actors;
}

/// Those of the listed values that are in the palette.
std::string within_palette(const std::string& list, const Spec& spec) {
  std::vector<std::uint32_t> values = parse_values(list);
  std::erase_if(values, [&](auto value) { return std::ranges::count(spec.palette, value) == 0; });
  return "[" + values_to_text(values) + "]";
}

}  // namespace

PeerNode::PeerNode(EventLoop& loop, const Catalog& catalog, const Spec& spec,
                   const Options& options)
    : PeerNode(loop, one_actor(catalog, spec, options), options) {}

PeerNode::PeerNode(EventLoop& loop, const std::shared_ptr<Actors>& actors, const Options& options)
    : PeerHost(loop, actors,
               {.name = options.name,
                .address = options.address ? options.address->to_string() : "",
                .instance = random_number(),
                .timing = options.timing,
                .local_rounds = choose_local_rounds(actors->instance, options.local_rounds),
                .notify = options.notify}),
      options_(options) {
  const Spec& spec = instance().spec();
  if (!options_.state.empty()) {
    stored_ = state_.emplace(options_.state, options_.notify).read(name(), spec);
    stored_.set_node(name());
    stored_.clear_spec();
    encode(spec, *stored_.mutable_spec());
    settings_ = {Overrides(stored_.inputs()), Overrides(stored_.peers()),
                 Overrides(stored_.measurements())};
    fit_stored_inputs();
  }
  configure(options_.configuration);
  apply_inputs(pack_inputs(instance().inputs(), name(), settings_.inputs.merged()));
  restore_outputs();
  // A neighbour that names this node may be between two calls, and may have the value that this
  // node takes at first. A node that was here before knows its neighbours, and waits for them.
  if (options_.address && stored_.neighbors().empty()) {
    const Instant known = now() + options_.timing.longest_backoff + options_.timing.least_patience;
    tracker_.hold_until(known);
    if (LocalRounds* rounds = mesh().local_rounds()) rounds->give_way_until(known);
  }
}

// The palette may have lost values since. A list keeps the rest, so that a ban is not forgotten.
void PeerNode::fit_stored_inputs() {
  const InputCodec& codec = instance().inputs();
  std::string packed = codec.usual();
  for (auto& [input, entry] : std::exchange(settings_.inputs.entries, {})) {
    try {
      try {
        codec.set(packed, input, entry.text());
      } catch (const InputError& error) {
        options_.notify(true, fmt::format("the stored input {}", error.what()));
        entry.set_text(within_palette(entry.text(), instance().spec()));
        codec.set(packed, input, entry.text());
      }
      settings_.inputs.entries[input] = entry;
    } catch (const InputError&) {
      options_.notify(true, fmt::format("the stored input '{}' is dropped", input));
    }
  }
  std::erase_if(settings_.measurements.entries, [&](const auto& entry) {
    try {
      measurements_in({{entry.first, entry.second.text()}});
      return false;
    } catch (const InputError& error) {
      options_.notify(true, fmt::format("a stored input of an edge is dropped: {}", error.what()));
      return true;
    }
  });
}

void PeerNode::restore_outputs() {
  const Spec& spec = instance().spec();
  if (instance().labels() == Labels::kNodes && stored_.held_case() != pb::NodeState::HELD_NOT_SET) {
    const Edit resume{
        .kind = Edit::Kind::kSetOutput, .node = kNode, .value = state_->output_in(stored_, spec)};
    engine().apply({&resume, 1});
  }
  std::uint32_t room = spec.degree_capped ? spec.max_degree : UINT32_MAX;
  for (const pb::NodeState::Neighbor& neighbor : stored_.neighbors()) {
    if (room-- == 0) break;
    Color output = neighbor.output();
    if (output > spec.colors) {
      options_.notify(
          true, fmt::format(
                    "the stored output {} to '{}' is past the last, {}, so the edge chooses again",
                    output, neighbor.name(), spec.colors));
      output = kUndecided;
    }
    mesh().restore_neighbor(neighbor.name(), neighbor.address(), output, now());
  }
}

bool PeerNode::work(Deadline time) {
  const bool more = PeerHost::work(time);
  refresh_status();
  return more;
}

void PeerNode::refresh_status() {
  // Neighbours that have given up on a suspended process may have taken its value.
  const Timing& timing = options_.timing;
  const Deadline time = now();
  if (time - std::exchange(refreshed_at_, time) > timing.heartbeat() + timing.deadline)
    tracker_.hold_until(time + timing.settle);

  std::vector<NodeId>& touched = mesh().peer_edges().touched();
  if (mesh().has_run() && !(touched.empty() && engine().changes().empty())) {
    touched.clear();
    engine().changes().clear();
    record_outputs();
  }
  std::vector<NeighborStatus> refused;
  for (const auto& [caller, refusal] : mesh().connections().refused_callers()) {
    if (mesh().links().find(caller) == nullptr)
      refused.push_back({caller, "", NeighborStatus::State::kRefused, refusal.cause});
  }
  if (!tracker_.update(mesh().has_run(), time, refused)) return;
  actors().directory.stale.insert(kNode);
  for (const auto& listener : listeners_) listener(status());
}

void PeerNode::record_outputs() {
  const LinkTable& links = mesh().links();
  auto& known = actors().directory.entries[kNode].neighbors;
  known.clear();
  for (const auto& [number, link] : links.all()) known.emplace_back(number, link.name);
  actors().directory.stale.insert(kNode);
  if (!state_) return;

  const bool on_nodes = instance().labels() == Labels::kNodes;
  const std::vector<HeldOutput> held = engine().held_outputs();
  if (on_nodes) store_output(held[0].value, instance().spec(), stored_);
  stored_.clear_neighbors();
  for (const NodeId number : engine().neighbors(kNode)) {
    const Color output = on_nodes ? kUndecided : held[stored_.neighbors_size()].value;
    pb::NodeState::Neighbor& neighbor = *stored_.add_neighbors();
    neighbor.set_name(links.at(number).name);
    neighbor.set_address(links.at(number).connection.address);
    neighbor.set_output(output);
  }
  state_->write_or_warn(stored_);
}

void PeerNode::set_hook_record(std::string record) {
  stored_.set_hook_record(std::move(record));
  if (state_) state_->write_or_warn(stored_);
}

void PeerNode::commit(Settings settings, bool must_store) {
  pb::NodeState next = stored_;
  settings.inputs.store(*next.mutable_inputs());
  settings.peers.store(*next.mutable_peers());
  settings.measurements.store(*next.mutable_measurements());
  if (state_ && must_store) {
    state_->write(next);
  } else if (state_ && next.SerializeAsString() != stored_.SerializeAsString()) {
    state_->write_or_warn(next);
  }
  stored_ = std::move(next);
  settings_ = std::move(settings);
  mesh().set_measurements(measurements_in(settings_.measurements.merged()));
}

void PeerNode::configure(Configuration configuration) {
  // These throw before anything has changed.
  pack_inputs(instance().inputs(), name(), configuration.inputs);
  measurements_in(configuration.measurements);
  for (auto& [peer, address] : configuration.peers) address = checked_address(peer, address);

  Settings next = settings_;
  const auto update = [&](Overrides& overrides, const TextsByName& texts, std::string_view kind) {
    const std::vector<std::string> ended = overrides.configure(texts);
    if (ended.empty()) return;
    options_.notify(false,
                    fmt::format("the configuration has changed for the {} '{}', and replaces "
                                "what was set at run time",
                                kind, fmt::join(ended, "', '")));
  };
  update(next.inputs, configuration.inputs, "input");
  update(next.measurements, configuration.measurements, "edge's input");
  update(next.peers, configuration.peers, "peer");
  if (const TextsByName inputs = next.inputs.merged(); inputs != settings_.inputs.merged())
    apply_inputs(pack_inputs(instance().inputs(), name(), inputs));
  commit(std::move(next), false);
  mesh().set_neighbors(named_peers(), now());
}

void PeerNode::apply_inputs(std::string_view packed) {
  const std::string_view held = packed_inputs();
  if (packed.size() == held.size() && packed != held)
    engine().apply(edits_of_inputs(kNode, packed));
}

void PeerNode::set_inputs(const TextsByName& inputs) {
  std::string packed(packed_inputs());
  Settings changed = settings_;
  for (const auto& [input, text] : inputs) {
    instance().inputs().set(packed, input, text);
    changed.inputs.set(input, text);
  }
  commit(std::move(changed));
  apply_inputs(packed);
  refresh_status();
}

/// By neighbour. Throws InputError.
std::map<std::string, Measurement> PeerNode::measurements_in(const TextsByName& texts) const {
  std::map<std::string, Measurement> measurements;
  for (const auto& [key, text] : texts) {
    const std::size_t at = key.find('@');
    set_measured(instance().edge_inputs(), measurements[key.substr(at + 1)], key.substr(0, at),
                 text);
  }
  return measurements;
}

PeerNode::Settings PeerNode::with_measurements(const std::string& peer,
                                               const TextsByName& inputs) const {
  Settings changed = settings_;
  Measurement trial;
  for (const auto& [input, text] : inputs) {
    set_measured(instance().edge_inputs(), trial, input, text);
    changed.measurements.set(edge_input_name(input, peer), text);
  }
  if (changed.measurements.entries.size() > kMostAddedPeers)
    reject("there are too many edges' inputs already");
  return changed;
}

bool PeerNode::measure(const std::string& peer, const TextsByName& inputs) {
  if (mesh().links().find(peer) == nullptr) return false;
  commit(with_measurements(peer, inputs));
  refresh_status();
  return true;
}

/// The address in its usual spelling. Throws InputError if it or the name will not do.
std::string PeerNode::checked_address(const std::string& peer, const std::string& address) const {
  if (peer.empty() || peer.size() > kMaxPeerTextBytes)
    reject("a neighbour's name must have 1 to {} bytes", kMaxPeerTextBytes);
  if (peer == name()) reject("node '{}' cannot be its own neighbour", peer);
  if (address.size() > kMaxPeerTextBytes) reject("the address {} is too long", excerpt(address));
  return address.empty() ? "" : Address::parse(address).to_string();
}

void PeerNode::add_peer(const std::string& peer, const std::string& address,
                        const TextsByName& inputs) {
  Settings changed = with_measurements(peer, inputs);
  changed.peers.set(peer, checked_address(peer, address));
  if (changed.peers.entries.size() > kMostAddedPeers) reject("there are too many peers already");
  commit(std::move(changed));
  mesh().add_neighbor(peer, named_peers().at(peer), now());
  refresh_status();
}

bool PeerNode::remove_peer(const std::string& peer) {
  if (mesh().links().find(peer) == nullptr) return false;
  Settings changed = settings_;
  changed.peers.entries.erase(peer);
  if (changed.peers.merged(discovered_).contains(peer)) changed.peers.set(peer, std::nullopt);
  for (const std::string& input : instance().edge_inputs().names())
    changed.measurements.entries.erase(edge_input_name(input, peer));
  commit(std::move(changed));
  mesh().remove_neighbor(peer, now());
  return true;
}

void PeerNode::set_discovered(TextsByName peers) {
  for (auto& [peer, address] : peers) address = checked_address(peer, address);
  const TextsByName before = named_peers();
  discovered_ = std::move(peers);
  const TextsByName named = named_peers();
  for (const auto& entry : before) {
    if (!named.contains(entry.first)) mesh().remove_neighbor(entry.first, now());
  }
  for (const auto& [peer, address] : named) {
    if (!before.contains(peer) || before.at(peer) != address)
      mesh().add_neighbor(peer, address, now());
  }
}

void PeerNode::locate(const std::string& peer, const std::string& address) {
  const TextsByName named = named_peers();
  if (named.contains(peer) && named.at(peer).empty())
    mesh().add_neighbor(peer, checked_address(peer, address), now());
}

}  // namespace reknit
