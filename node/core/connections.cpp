#include "node/core/connections.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/invariant.hpp"
#include "node/core/codec.hpp"

namespace reknit {
namespace {

std::string at_address(const LinkTable::Link& link) {
  return link.connection.address.empty() ? "" : " at " + link.connection.address;
}

}  // namespace

LinkTable::Link& Connections::link_to(const std::string& name, Instant now) {
  REKNIT_ASSERT(options_.is_single_node());
  if (Link* known = links_.find(name)) return *known;
  return links_.add_neighbor(links_.free_number(), name, now);
}

LinkTable::Link* Connections::link_of(ConnectionId id) {
  const auto found = numbers_.find(id);
  return found == numbers_.end() ? nullptr : &links_.at(found->second);
}

void Connections::set_wanted(Link& link, bool wanted, Instant now) {
  link.connection.wanted = wanted;
  if (link.connection.established) {
    send_heartbeat(link, now);
  } else if (link.is_down()) {
    link.connection.wants_us = false;  // If the peer still does, it will dial.
  }
  wake(now);
}

std::size_t Connections::send(const Link& link, const pb::PeerFrame& frame) {
  return link.connection.established ? transport_.send(link.connection.id, frame) : 0;
}

void Connections::send_heartbeat(Link& link, Instant now) {
  send(link, holding(&pb::PeerFrame::set_beat, link.connection.wanted));
  send_measurement(link);
  link.connection.heartbeat_at = now + link.connection.heartbeat_interval;
}

void Connections::send_measurement(const Link& link) {
  if (options_.local_rounds || !options_.is_single_node() ||
      links_.instance().edge_inputs().bytes() == 0)
    return;
  pb::PeerFrame frame;
  frame.set_edge_inputs(LinkFrame{.state = {.measurement = link.measurement}}.serialize());
  send(link, frame);
}

void Connections::attach(Link& link, ConnectionId id, Instant now) {
  numbers_[id] = link.number;
  link.connection.id = id;
  link.connection.opened_at = now;
  pb::PeerFrame frame;
  *frame.mutable_introduction() = introduce(options_, spec_, link);
  transport_.send(id, frame);
}

void Connections::detach(Link& link) {
  if (link.connection.id != 0) transport_.close(link.connection.id);
  numbers_.erase(std::exchange(link.connection.id, 0));
  link.connection.established = false;
  on_end_(link.number);
}

// The back-off is reset only after a connection has lasted, which damps one that flaps.
void Connections::back_off(Link& link, Instant now) {
  LinkTable::Connection& connection = link.connection;
  if (connection.established && now - connection.opened_at > timing_.deadline) {
    connection.backoff.reset();
    link.last_trouble.clear();
  }
  detach(link);
  connection.refused = false;
  connection.dial_at = now + connection.backoff.next(timing_, jitter_);
  if (const Instant last_call = link.detector.last_call_at(); connection.opened_at < last_call)
    connection.dial_at = std::min(connection.dial_at, last_call);
  wake(now);
}

void Connections::reconnect(Link& link, const std::string& reason, Instant now) {
  if (link.is_down() || (link.connection.address.empty() && !link.connection.restored))
    return disconnect(link, reason, now);
  const bool was_established = link.connection.established;
  back_off(link, now);
  if (!options_.local_rounds && link.is_up()) links_.await(link, link.detector.gone_at());
  if (options_.local_rounds && was_established)
    links_.complain(link,
                    fmt::format("calling '{}' again{}: {}", link.name, at_address(link), reason));
}

void Connections::disconnect(Link& link, const std::string& reason, Instant now) {
  back_off(link, now);
  // Under the peer barrier the end of a connection never counts as a flap.
  if (!options_.local_rounds && link.is_up()) links_.await(link, now);
  links_.drop(link, reason, now, at_address(link));
}

void Connections::on_close(ConnectionId id, const std::string& reason, CloseCause cause,
                           Instant now) {
  Link* link = link_of(id);
  if (link == nullptr) return;
  const bool may_return = cause == CloseCause::kBroken || cause == CloseCause::kNoHandshake ||
                          link->connection.restored;
  may_return ? reconnect(*link, reason, now) : disconnect(*link, reason, now);
  link->connection.refused = cause == CloseCause::kOtherSecret;
}

void Connections::say_goodbye(Link& link) {
  send(link, holding(&pb::PeerFrame::set_goodbye, true));
  detach(link);
}

void Connections::remove(Link& link) {
  say_goodbye(link);
  links_.remove(link.number);
}

// A connection from before an outage is given up at the last call, so that one more can be tried.
Instant Connections::give_up_at(const Link& link) const {
  const Instant last_call = link.detector.last_call_at();
  const Instant unanswered = link.connection.opened_at + timing_.deadline;
  if (link.connection.established) return last_call;
  return link.connection.opened_at < last_call ? std::min(last_call, unanswered) : unanswered;
}

void Connections::tick(Instant now, Duration stall) {
  std::erase_if(refused_callers_, [&](const auto& entry) { return now >= entry.second.forget_at; });
  Instant due = now + timing_.heartbeat();
  for (auto next = links_.all().begin(); next != links_.all().end();) {
    Link& link = (next++)->second;
    LinkTable::Connection& connection = link.connection;
    connection.opened_at = std::min(now, connection.opened_at + stall);
    if (!connection.wanted && !connection.wants_us) {
      remove(link);
      continue;
    }
    if (transport_.is_looking_up(connection.id)) {
      if (now >= connection.opened_at + timing_.slow_lookup()) {
        links_.complain(
            link, fmt::format("looking up {} is slow; check the name servers", connection.address));
      }
      connection.opened_at = std::max(connection.opened_at, now - timing_.slow_lookup());
    } else if (connection.id != 0 && now >= give_up_at(link)) {
      reconnect(link, "it gives no answer", now);
    }
    if (connection.id == 0 && !connection.address.empty()) {
      if (now >= connection.dial_at) attach(link, transport_.dial(connection.address), now);
      if (now < connection.dial_at) due = std::min(due, connection.dial_at);
    }
    if (connection.id != 0 && !transport_.is_looking_up(connection.id))
      due = std::min(due, give_up_at(link));
    if (!options_.local_rounds && link.is_up()) {  // Local rounds have heartbeats of their own.
      if (now >= connection.heartbeat_at) send_heartbeat(link, now);
      due = std::min(due, connection.heartbeat_at);
    }
  }
  due_ = due;
}

/// Why there is no room for one more neighbour, which has `link` if it is known; empty if there is.
std::string Connections::lack_of_room(const Link* link) const {
  const auto takes_a_port = [&](const auto& entry) {
    return &entry.second != link &&
           (entry.second.connection.established || links_.engine().bundles().contains(entry.first));
  };
  if (options_.is_single_node() && spec_.degree_capped &&
      std::ranges::count_if(links_.all(), takes_a_port) >= spec_.max_degree) {
    return fmt::format("'{}' has {} neighbours already; give all nodes a larger --max-degree",
                       options_.name, spec_.max_degree);
  }
  const bool fits = link != nullptr || links_.all().size() < kMaxLinks;
  return fits ? "" : "there are too many peers already";
}

void Connections::refuse(ConnectionId id, const pb::Introduction& other, Link* link,
                         const std::string& reason, Instant now) {
  pb::PeerFrame frame;
  frame.set_refusal(reason);
  transport_.send(id, frame);
  const std::string name = other.name().substr(0, kMaxPeerTextBytes);
  if (last_refusals_.size() == kMaxLinks) last_refusals_.clear();
  if (std::exchange(last_refusals_[name], reason) != reason)
    links_.notify(true, "refused a link: " + reason);

  numbers_.contains(id) ? disconnect(*link, reason, now) : transport_.close(id);
  if (link == nullptr && other.wanted() && other.addressee() == options_.name &&
      (refused_callers_.size() < kMaxRefusedCallers || refused_callers_.contains(name))) {
    refused_callers_[name] = {reason, now + 2 * timing_.longest_backoff};
  } else if (link != nullptr && link->is_down() && !link->connection.established) {
    link->cause = reason;
    link->connection.refused = true;
  }
}

LinkTable::Link* Connections::on_introduction(ConnectionId id, const pb::Introduction& other,
                                              Instant now) {
  const bool we_dialed = numbers_.contains(id);
  if (!we_dialed && other.addressee().empty()) {  // Discovery only asks who listens here.
    pb::PeerFrame answer;
    answer.mutable_introduction()->set_name(options_.name);
    answer.mutable_introduction()->set_instance(options_.instance);
    if (options_.is_single_node()) transport_.send(id, answer);
    transport_.close(id);
    return nullptr;
  }
  Link* link = we_dialed ? link_of(id) : links_.find(other.name());
  std::string objection = objection_to(other, options_, spec_, link);
  if (objection.empty()) objection = lack_of_room(link);
  if (objection.empty() && we_dialed && other.name() != link->name)
    objection = "it is another node";
  if (!objection.empty()) {
    refuse(id, other, link, objection, now);
    return nullptr;
  }

  if (link == nullptr) link = &link_to(other.name(), now);
  LinkTable::Connection& connection = link->connection;
  if (!we_dialed) {
    const bool outdated = connection.established && connection.instance == other.instance() &&
                          other.connection() < connection.their_id;
    // Of two connections that cross, the one that the lower name dialed is kept.
    const bool crossed = connection.id != 0 && !connection.established &&
                         options_.name < other.name() &&
                         now < connection.opened_at + timing_.crossing;
    if (outdated || crossed) {
      transport_.close(id);
      return nullptr;
    }
    if (!options_.local_rounds && link->is_up()) links_.await(*link, now + timing_.deadline);
    detach(*link);
    attach(*link, id, now);
    if (!other.address().empty() && (!connection.wanted || connection.address.empty()))
      connection.address = other.address();
  }
  connection.established = true;
  connection.restored = connection.refused = false;
  connection.wants_us = other.wanted();
  connection.their_id = other.connection();
  const Timing theirs{.deadline = std::chrono::milliseconds(std::max(4U, other.deadline_ms()))};
  connection.heartbeat_interval = std::min(timing_.heartbeat(), theirs.heartbeat());
  if (std::exchange(connection.instance, other.instance()) != other.instance())
    link->flaps = 0;  // The peer has restarted, which is not the link's fault.
  link->detector.heard(now);
  last_refusals_.erase(link->name);
  refused_callers_.erase(link->name);
  wake(now);
  return link;
}

LinkTable::Link* Connections::on_frame(ConnectionId id, const pb::PeerFrame& frame, Instant now) {
  Link* link = link_of(id);
  const bool established = link != nullptr && link->connection.established;
  if (frame.has_introduction() && !established)
    return on_introduction(id, frame.introduction(), now);
  if (established) link->detector.heard(now);

  if (link == nullptr) {
    transport_.close(id);
  } else if (frame.has_refusal()) {
    disconnect(*link, frame.refusal().substr(0, kMaxPeerTextBytes), now);
    link->connection.refused = true;
  } else if (frame.has_goodbye()) {
    link->connection.wants_us = false;
    link->connection.wanted ? disconnect(*link, "it has left", now) : remove(*link);
  } else if (!established || frame.has_introduction()) {
    disconnect(*link, "it sent a frame out of turn", now);
  } else if (frame.has_beat()) {
    link->connection.wants_us = frame.beat();
    if (!link->connection.wanted && !link->connection.wants_us) wake(now);
  } else {
    return link;
  }
  return nullptr;
}

}  // namespace reknit
