#include "node/host/tcp_transport.hpp"

#include <algorithm>

#include "node/core/timing.hpp"
#include "proto/framing.hpp"

namespace reknit {

Link::Handlers TcpTransport::handlers_for(ConnectionId id) {
  return {.on_frame =
              [this, id, socket = &sockets_[id]](std::string_view frame) {
                ++events_;
                socket->last_frame_bytes = kFrameHeaderBytes + frame.size();
                parse(frame, incoming_) ? receiver_.on_frame(id, incoming_)
                                        : on_close(id, "it sent a malformed frame");
              },
          .on_close = [this, id](const std::string& reason) { on_close(id, reason); }};
}

void TcpTransport::on_close(ConnectionId id, const std::string& reason) {
  const CloseCause cause = sockets_.extract(id).mapped().link.close_cause();
  ++events_;
  receiver_.on_close(id, cause == CloseCause::kOtherSecret ? "it has another secret" : reason,
                     cause);
}

ConnectionId TcpTransport::adopt(Link link) {
  const ConnectionId id = ++last_id_;
  link.trust();
  link.set_handlers(handlers_for(id));
  sockets_[id].link = std::move(link);
  return id;
}

ConnectionId TcpTransport::dial(const std::string& address) {
  const ConnectionId id = ++last_id_;
  const Address peer = Address::parse(address);
  sockets_[id].link = Link::connect(loop_, peer, handlers_for(id));
  return id;
}

std::size_t TcpTransport::send(ConnectionId id, const pb::PeerFrame& frame) {
  const auto found = sockets_.find(id);
  return found == sockets_.end() ? 0 : reknit::send(found->second.link, frame);
}

bool TcpTransport::is_looking_up(ConnectionId id) const {
  const auto found = sockets_.find(id);
  return found != sockets_.end() && found->second.link.is_looking_up();
}

void TcpTransport::close(ConnectionId id) {
  auto entry = sockets_.extract(id);
  if (entry.empty()) return;
  Link& link = entry.mapped().link;
  if (link.queued_bytes() == 0 || !link.is_connected()) return;
  link.set_handlers({});
  loop_.call_after(Timing::kLinger, [kept = std::make_shared<Link>(std::move(link))] {});
}

bool TcpTransport::all_sent() const {
  return std::ranges::all_of(
      sockets_, [](const auto& entry) { return entry.second.link.queued_bytes() == 0; });
}

void TcpTransport::receive(ConnectionId id) {
  if (const auto found = sockets_.find(id); found != sockets_.end()) found->second.link.receive();
}

bool TcpTransport::await(ConnectionId id, bool spin) {
  constexpr int kPolls = 200;  // About as long as it takes to be put to sleep and woken.
  const auto found = sockets_.find(id);
  if (found == sockets_.end() || !found->second.link.is_connected()) return false;
  Socket& socket = found->second;  // Any event may destroy it.
  const std::uint64_t before = events_;
  for (int poll = 0; spin && poll < kPolls && events_ == before; ++poll) socket.link.receive();
  // A peer that is ahead has sent two frames. To read both would have the kernel send a segment
  // just to acknowledge them, where this process's next frame is about to do that for nothing.
  if (events_ == before) socket.link.await_input(socket.last_frame_bytes);
  if (events_ == before) socket.link.receive();
  return events_ != before;
}

}  // namespace reknit
