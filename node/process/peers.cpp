#include "node/process/peers.hpp"

#include <algorithm>

#include "base/errors.hpp"
#include "proto/framing.hpp"

namespace reknit {
namespace {

void greet(Link& link, std::uint64_t id) {
  pb::PeerFrame greeting;
  greeting.set_link(id);
  send(link, greeting);
}

}  // namespace

Peers::Peers(EventLoop& loop, const Address& listen, OnLinkState on_link_state)
    : loop_(loop),
      on_link_state_(std::move(on_link_state)),
      doorway_(loop, listen, kMaxEarlyCallers,
               [this](Link& link, std::string_view frame) { on_greeting(link, frame); }) {}

void Peers::replace(const pb::Peer& order) {
  peers_.erase(order.process());
  if (order.link() == 0) return;
  Peer& peer = peers_[order.process()];
  peer.process = order.process();
  peer.id = order.link();
  peer.dials = !order.address().empty();
  if (peer.dials) {
    peer.link = Link::connect(loop_, Address::parse(order.address()), handlers_for(peer));
    return greet(peer.link, peer.id);
  }
  const auto caller = std::ranges::find(early_callers_, peer.id, &EarlyCaller::id);
  if (caller == early_callers_.end()) return;
  if (caller->link.is_open()) adopt(peer, std::move(caller->link));
  early_callers_.erase(caller);
}

void Peers::close_all() {
  peers_.clear();
}

void Peers::on_greeting(Link& link, std::string_view frame) {
  pb::PeerFrame greeting;
  if (!parse(frame, greeting) || greeting.link() == 0) return;
  for (auto& [process, peer] : peers_) {
    if (peer.id != greeting.link()) continue;
    if (!peer.dials && !peer.greeted && !peer.broken) adopt(peer, std::move(link));
    return;
  }
  std::erase_if(early_callers_, [](const EarlyCaller& caller) {
    return !caller.link.is_open() || caller.deadline < now();
  });
  if (early_callers_.size() == kMaxEarlyCallers) early_callers_.pop_front();
  EarlyCaller& caller = early_callers_.emplace_back(
      EarlyCaller{greeting.link(), now() + Doorway::kGreetingTimeout, std::move(link)});
  // A real peer says nothing more until it is answered.
  caller.link.set_handlers({.on_frame = [&caller](std::string_view) { caller.link = {}; }});
}

void Peers::adopt(Peer& peer, Link link) {
  peer.link = std::move(link);
  peer.link.trust();
  peer.link.set_handlers(handlers_for(peer));
  greet(peer.link, peer.id);
  open(peer);
}

void Peers::open(Peer& peer) {
  peer.greeted = true;
  for (const pb::PeerFrame& frame : std::exchange(peer.unsent, {})) send(peer.link, frame);
}

Link::Handlers Peers::handlers_for(Peer& peer) {
  return {.on_frame = [this, &peer](std::string_view frame) { on_frame(peer, frame); },
          .on_close = [this, &peer](const std::string& reason) { break_off(peer, reason); }};
}

void Peers::on_frame(Peer& peer, std::string_view frame) {
  if (peer.waiting == peer.frames.size()) peer.frames.emplace_back();
  pb::PeerFrame& message = peer.frames[peer.waiting];
  if (!parse(frame, message)) return break_off(peer, "it sent a malformed frame");
  if (!peer.greeted) {
    if (message.link() != peer.id) return break_off(peer, "something else answers at that address");
    open(peer);
    return tell(peer, true, "");
  }
  peer.waiting_bytes += message.batch().payload().size() + sizeof(pb::Batch);
  if (!message.has_batch() || peer.waiting_rounds == kMaxWaitingRounds ||
      peer.waiting_bytes > kMaxWaitingBytes) {
    return break_off(peer, "it sent frames out of turn");
  }
  ++peer.waiting;
  peer.waiting_rounds += message.batch().last();
}

void Peers::break_off(Peer& peer, const std::string& reason) {
  if (std::exchange(peer.broken, true)) return;
  peer.link = {};
  peer.unsent.clear();
  tell(peer, false, reason);
}

void Peers::tell(const Peer& peer, bool up, const std::string& reason) {
  pb::LinkState state;
  state.set_peer(peer.process);
  state.set_link(peer.id);
  state.set_up(up);
  state.set_reason(reason);
  on_link_state_(state);
}

std::uint64_t Peers::send_mail(Engine& engine, Round round) {
  struct {
    Round round;
    Peer* peer;
    std::uint64_t bytes;
  } mail{round, nullptr, 0};
  for (const ProcessId process : engine.recipients()) {
    const auto found = peers_.find(process);
    if (found == peers_.end()) throw SystemError("there are edges to a process, but no link");
    mail.peer = &found->second;
    engine.send_batches(process, [this, &mail](const Batch& batch) {
      pb::Batch& message = *outgoing_.mutable_batch();
      message.set_round(mail.round);
      message.set_message_bits(batch.message_bits);
      message.set_count(batch.count);
      message.mutable_channels()->Assign(batch.channels.begin(), batch.channels.end());
      message.set_first_channel(batch.first_channel);
      message.mutable_payload()->assign(batch.payload);
      message.set_last(batch.last);
      if (mail.peer->greeted) {
        mail.bytes += send(mail.peer->link, outgoing_);
      } else if (!mail.peer->broken) {
        mail.bytes += kFrameHeaderBytes + mail.peer->unsent.emplace_back(outgoing_).ByteSizeLong();
      }
    });
  }
  return mail.bytes;
}

void Peers::deliver_mail(Engine& engine, Round round, std::span<const ProcessId> senders,
                         Deadline deadline, std::vector<ProcessId>& unheard) {
  for (const ProcessId sender : senders) {
    const auto found = peers_.find(sender);
    if (found == peers_.end()) throw SystemError("mail is due from a process without a link");
    Peer& peer = found->second;
    if (peer.waiting_rounds == 0) peer.link.receive();  // It was sent before the Go.
    loop_.run_until([&peer] { return peer.waiting_rounds > 0 || peer.broken; }, deadline);
    const bool came = peer.waiting_rounds > 0;
    if (came && deliver(engine, round, peer)) continue;
    break_off(peer, came ? "its mail breaks the message bound or is out of order"
                         : "its mail did not come in time");
    engine.lose_mail(sender);
    unheard.push_back(sender);
  }
  // Nothing is written while the round computes, so what others wait for must be out by then.
  loop_.run_until([this] { return all_sent(); }, deadline);
}

bool Peers::all_sent() const {
  return std::ranges::all_of(peers_, [](const auto& entry) {
    return entry.second.unsent.empty() && entry.second.link.queued_bytes() == 0;
  });
}

bool Peers::deliver(Engine& engine, Round round, Peer& peer) {
  std::size_t taken = 0;
  bool valid = true;
  for (bool last = false; !last; ++taken) {
    const pb::Batch& batch = peer.frames[taken].batch();
    last = batch.last();
    peer.waiting_bytes -= batch.payload().size() + sizeof(pb::Batch);
    const std::span channels(batch.channels().data(), batch.channels().size());
    valid = valid && batch.round() == round &&
            engine.deliver(peer.process, {batch.message_bits(), batch.count(), channels,
                                          batch.first_channel(), batch.payload(), last});
  }
  for (std::size_t i = taken; i < peer.waiting; ++i) peer.frames[i - taken].Swap(&peer.frames[i]);
  peer.waiting -= taken;
  --peer.waiting_rounds;
  return valid;
}

}  // namespace reknit
