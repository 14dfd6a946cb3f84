#include "node/core/ordered_links.hpp"

#include <utility>

#include "node/core/codec.hpp"
#include "proto/framing.hpp"

namespace reknit {

LinkTable::Link* OrderedLinks::usable(ProcessId process) {
  const auto found = links_.all().find(process);
  return found == links_.all().end() || found->second.is_down() ? nullptr : &found->second;
}

ConnectionId OrderedLinks::connection_to(ProcessId process) {
  const Link* link = usable(process);
  return link == nullptr ? 0 : link->connection.id;
}

void OrderedLinks::replace(const pb::Peer& order, Instant now) {
  if (Link* old = usable(order.process())) detach(*old);
  links_.all().erase(order.process());
  mail_.forget(order.process());
  if (order.link() == 0) return;
  Link& link = links_.add(order.process(), "", now);
  links_.await(link, Instant::max());
  link.connection = {.address = order.address(), .token = order.link()};
  if (order.dials()) attach(link, transport_.dial(order.address()));
}

LinkTable::Link* OrderedLinks::awaiting(std::uint64_t token) {
  for (auto& [number, link] : links_.all()) {
    if (link.connection.token == token && link.connection.id == 0 && !link.is_down()) return &link;
  }
  return nullptr;
}

void OrderedLinks::accept(Link& link, ConnectionId id) {
  attach(link, id);
  open(link);
}

void OrderedLinks::attach(Link& link, ConnectionId id) {
  peers_[link.connection.id = id] = &link;
  transport_.send(id, holding(&pb::PeerFrame::set_link, link.connection.token));
}

void OrderedLinks::detach(Link& link) {
  transport_.close(link.connection.id);
  peers_.erase(std::exchange(link.connection.id, 0));
  unsent_.erase(link.number);
  link.stage = LinkTable::Stage::kDown;
}

void OrderedLinks::open(Link& link) {
  link.stage = LinkTable::Stage::kUp;
  for (const pb::PeerFrame& frame : unsent_[link.number])
    transport_.send(link.connection.id, frame);
  unsent_.erase(link.number);
}

void OrderedLinks::on_frame(ConnectionId id, pb::PeerFrame& frame, Instant now) {
  Link& link = *peers_.at(id);
  link.detector.heard(now);
  if (link.is_up()) {
    if (!frame.has_beat() &&
        !(frame.has_batch() && mail_.accept(link.number, *frame.mutable_batch())))
      break_off(link.number, "it sent frames out of turn");
  } else if (frame.link() == link.connection.token) {
    open(link);
    report(link, "");
  } else {
    break_off(link.number, "something else answers at that address");
  }
}

void OrderedLinks::break_off(ProcessId process, const std::string& reason) {
  Link* link = usable(process);
  if (link == nullptr) return;
  detach(*link);
  report(*link, reason);
}

void OrderedLinks::report(const Link& link, const std::string& reason) {
  pb::LinkState state;
  state.set_peer(link.number);
  state.set_link(link.connection.token);
  state.set_up(link.is_up());
  state.set_reason(reason);
  report_(state);
}

std::size_t OrderedLinks::send(ProcessId process, const pb::PeerFrame& frame) {
  const Link* link = usable(process);
  if (link == nullptr) return 0;
  if (link->is_up()) return transport_.send(link->connection.id, frame);
  return kFrameHeaderBytes + unsent_[process].emplace_back(frame).ByteSizeLong();
}

void OrderedLinks::send_heartbeats(bool judges, Instant now) {
  const pb::PeerFrame frame = holding(&pb::PeerFrame::set_beat, true);
  for (auto& [number, link] : links_.all()) {
    if (link.is_up()) transport_.send(link.connection.id, frame);
    link.detector.expect_answer(now);
    if (judges && link.detector.unanswered_for(now) > links_.timing().ordered_link_silence())
      break_off(number, "it has gone silent");
  }
}

}  // namespace reknit
