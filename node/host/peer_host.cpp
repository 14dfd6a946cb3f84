#include "node/host/peer_host.hpp"

#include "base/errors.hpp"

namespace reknit {

PeerHost::PeerHost(EventLoop& loop, std::shared_ptr<Actors> actors, Mesh::Options options)
    : loop_(loop),
      actors_(std::move(actors)),
      transport_(loop, {[this](ConnectionId id, pb::PeerFrame& frame) {
                          mesh_.on_frame(id, frame, now());
                        },
                        [this](ConnectionId id, const std::string& reason, CloseCause cause) {
                          mesh_.on_close(id, reason, cause, now());
                        }}),
      mesh_(actors_->engine, actors_->instance, std::move(options), transport_, now()) {
  actors_->engine.become_sparse();
}

void PeerHost::on_greeting(Link& link, std::string_view frame) {
  pb::PeerFrame introduction;
  if (!parse(frame, introduction) || !introduction.has_introduction()) return;
  // A peer that listens on all its interfaces is reached on the one that it dialed from.
  std::string& address = *introduction.mutable_introduction()->mutable_address();
  try {
    Address given = Address::parse(address);
    if (given.is_wildcard()) given.host = link.remote_address().host;
    address = given.to_string();
  } catch (const InputError&) {
    address.clear();
  }
  mesh_.on_frame(transport_.adopt(std::move(link)), introduction, now());
}

void PeerHost::leave() {
  mesh_.leave();
  loop_.poll();
}

bool PeerHost::work(Deadline time) {
  if (time >= mesh_.due()) {
    loop_.poll();
    mesh_.tick(time);
  }
  actors_->patrol(mesh_.mail(), time);
  if (std::vector<NodeId>& suspects = mesh_.mail().suspects(); !suspects.empty()) {
    mesh_.links().notify(true,
                         suspects.size() == 1 ? "found a node corrupted" : "found nodes corrupted");
    mesh_.wake(std::exchange(suspects, {}));
    found_corruption_ = true;
  }
  return mesh_.step(time);
}

}  // namespace reknit
