// Mesh: who the peers are, whether they live, and the rounds.

#include "node/sync/mesh.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/invariant.hpp"

namespace reknit {

using enum Mesh::Stage;

Mesh::Mesh(Engine& engine, const Instance& instance, Options options, Network& network, Time now)
    : engine_(engine),
      instance_(instance),
      options_(std::move(options)),
      network_(network),
      post_(engine,
            [this](ProcessId number, const pb::PeerFrame& frame) {
              const Peer& peer = peers_.at(number);
              return peer.stage == kUp ? network_.send(peer.call, frame) : 0;
            }),
      border_(engine, instance.goal(), instance.labels()),
      jitter_(options_.instance, 0, 0, 0),
      due_(now),
      ticked_at_(now) {}

Mesh::Peer* Mesh::find(const std::string& name) {
  for (auto& entry : peers_) {
    if (entry.second.name == name) return &entry.second;
  }
  return nullptr;
}

Mesh::Peer& Mesh::add(const std::string& name) {
  REKNIT_ASSERT(is_solo());
  if (Peer* known = find(name)) return *known;
  ProcessId number = 1;
  while (peers_.contains(number)) ++number;
  border_.remember(number, {{0, number, kUndecided}});
  border_.touched().push_back(0);
  return peers_[number] = {.number = number, .name = name};
}

void Mesh::await(Peer& peer, bool patient, Time now) {
  peer.stage = kAwaited;
  peer.patient = patient;
  peer.awaited_until = now + options_.deadline;
  due_ = now;
}

void Mesh::expect(ProcessId number, const std::string& address, Time now) {
  await(peers_[number] = {number, std::to_string(number), address, kDown, true}, false, now);
}

void Mesh::name_neighbors(const std::map<std::string, std::string>& addresses, Time now) {
  for (auto& [number, peer] : peers_) peer.wanted = false;
  for (const auto& [name, address] : addresses) {
    Peer& peer = add(name);
    peer.wanted = true;
    if (!address.empty() && address != peer.address) {
      peer.address = address;
      peer.dial_at = now;
    }
    // So that a newcomer chooses with its neighbours in sight, and upsets none of them.
    if (!has_run_ && peer.stage == kDown && !peer.address.empty()) await(peer, false, now);
  }
  for (auto& [number, peer] : peers_) {
    if (peer.stage == kUp) beat(peer, now);
    if (peer.stage == kDown) peer.wants_us = false;  // If it does, it will call.
  }
  due_ = now;
}

void Mesh::recall(const std::string& name, const std::string& address, Color edge_output,
                  Time now) {
  Peer& peer = add(name);
  if (peer.address.empty()) peer.address = address;
  peer.wants_us = true;
  border_.forget(peer.number);
  const HeldOutput edge{0, peer.number, edge_output};
  await(peer, true, now);
  engine_.connect_to(peer.number, {&edge, 1});
  post_.send_mail();  // To nobody; the link begins with a speech of its own.
}

void Mesh::leave() {
  pb::PeerFrame goodbye;
  goodbye.set_goodbye(true);
  for (auto& [number, peer] : peers_) {
    if (peer.introduced) network_.send(peer.call, goodbye);
    end_call(peer);
  }
}

void Mesh::complain(std::string& last, const std::string& news) {
  if (news != last) network_.tell(true, last = news);
}

// A link that breaks may only have been reset, so the peer keeps its edges while it is called
// again. The back-off shrinks only after a link has lasted, which damps one that flaps.
void Mesh::lose(Peer& peer, const std::string& reason, bool for_sure, Time now) {
  if (peer.stage == kUp) {
    if (now - peer.up_since > options_.deadline) peer.backoff = Span(0);
    await(peer, false, now);
  }
  end_call(peer);
  peer.dial_at = now + peer.backoff / 2 + Span(jitter_.below(peer.backoff.count() / 2 + 1));
  peer.backoff = std::clamp(2 * peer.backoff, kFirstBackoff, kLongestBackoff);
  due_ = now;
  if (peer.stage == kAwaited && (for_sure || (peer.address.empty() && !peer.patient))) {
    peer.stage = kDown;
    border_.park(peer.number);
  }
  if (peer.stage == kAwaited) return;
  complain(peer.last_trouble,
           fmt::format("no link to '{}'{}: {}. Going on without it, and calling again", peer.name,
                       peer.address.empty() ? "" : " at " + peer.address, reason));
}

void Mesh::beat(Peer& peer, Time now) {
  pb::PeerFrame frame;
  frame.set_beat(peer.wanted);
  network_.send(peer.call, frame);
  peer.beat_at = now + peer.beat_interval;
}

void Mesh::tick(Time now) {
  // Time in which this process did not run is no evidence against a peer.
  const auto stall = now - std::max(due_, ticked_at_);
  const bool stalled = stall > options_.deadline / 8;
  ticked_at_ = now;
  Time due = now + options_.deadline / 4;
  for (auto next = peers_.begin(); next != peers_.end();) {
    Peer& peer = (next++)->second;
    if (stalled) {
      peer.heard_at = std::min(now, peer.heard_at + stall);
      peer.awaited_until += stall;
    }
    if (!peer.wanted && !peer.wants_us) {
      part(peer);
      continue;
    }
    if (network_.is_looking_up(peer.call)) {
      if (now >= peer.heard_at + options_.deadline / 4) {
        complain(peer.last_trouble,
                 fmt::format("looking up {} is slow; check the name servers", peer.address));
      }
      peer.heard_at = std::max(peer.heard_at, now - options_.deadline / 4);
    }
    if (peer.call != 0 && now >= peer.heard_at + options_.deadline) {
      lose(peer, fmt::format("it gave no answer for {} ms", options_.deadline.count()), true, now);
    }
    if (peer.stage == kAwaited && now >= peer.awaited_until) {
      peer.stage = kDown;
      border_.park(peer.number);
      complain(peer.last_trouble, fmt::format("no link to '{}' within {} ms. Going on without it",
                                              peer.name, options_.deadline.count()));
    }
    if (peer.call == 0 && !peer.address.empty() && now >= peer.dial_at) dial(peer, now);
    if (peer.stage == kUp && now >= peer.beat_at) beat(peer, now);

    if (peer.call != 0) due = std::min(due, peer.heard_at + options_.deadline);
    if (peer.call == 0 && !peer.address.empty()) due = std::min(due, peer.dial_at);
    if (peer.stage == kAwaited) due = std::min(due, peer.awaited_until);
    if (peer.stage == kUp) due = std::min(due, peer.beat_at);
  }
  due_ = due;
}

// Neither end names the other any more.
void Mesh::part(Peer& peer) {
  pb::PeerFrame goodbye;
  goodbye.set_goodbye(true);
  if (peer.introduced) network_.send(peer.call, goodbye);
  end_call(peer);
  border_.forget(peer.number);
  border_.touched().push_back(0);
  peers_.erase(ProcessId{peer.number});
}

// Only a wrong round number leads here, and the peers may have followed it. For a while, each that
// is still up there is told to do the same; otherwise that number could go round a cycle for ever.
void Mesh::start_over(Time now) {
  engine_.skip_to(0);
  wary_until_ = now + 2 * options_.deadline + kLongestBackoff;
  for (auto& [number, peer] : peers_) {
    if (peer.stage == kUp) lose(peer, "a round number was wrong", false, now);
  }
}

PeerBarrier::Turn Mesh::step(Time now) {
  using enum PeerBarrier::Turn::Kind;
  if (engine_.round() >= PeerBarrier::kLastRound - 1) start_over(now);
  const auto awaited = [](const auto& entry) { return entry.second.stage == kAwaited; };
  if (std::ranges::any_of(peers_, awaited)) return {kHeld};
  const PeerBarrier::Turn turn = barrier_.step();
  if (turn.kind == kWronged) lose(peers_.at(turn.peer), "its mail is malformed", true, now);
  has_run_ |= turn.ran();
  return turn;
}

void Mesh::rouse(std::span<const NodeId> nodes) {
  std::vector<Edit> edits;
  for (const NodeId node : nodes) edits.push_back({Edit::Kind::kWake, node});
  engine_.apply(edits);
  engine_.found().clear();
  for (const auto& bundle : engine_.bundles()) {
    const bool jumped = post_.peer(bundle.first).told != engine_.round();
    post_.send_round(bundle.first, jumped, true);
  }
}

}  // namespace reknit
