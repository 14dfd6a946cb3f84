#pragma once

#include <utility>

#include "node/core/mesh.hpp"
#include "node/host/actors.hpp"
#include "node/host/tcp_transport.hpp"

namespace reknit {

/// Actors that heal with no coordinator: a Mesh on real sockets and the real clock, and the patrol.
class PeerHost {
 public:
  PeerHost(EventLoop& loop, std::shared_ptr<Actors> actors, Mesh::Options options);

  /// Takes a connection that came in, if its first frame is an introduction.
  void on_greeting(Link& link, std::string_view frame);
  /// Does what is due, and runs a round if it can. Returns false if it can do no more until
  /// something happens. The caller clears the engine's changes.
  bool work(Deadline time);
  Deadline due() const { return std::min(mesh_.due(), actors_->patrol_due()); }
  /// Says goodbye to its peers.
  void leave();

  Actors& actors() const { return *actors_; }
  const Instance& instance() const { return actors_->instance; }
  Engine& engine() const { return actors_->engine; }
  Mesh& mesh() { return mesh_; }
  /// Whether the patrol has found corruption since the last call.
  bool take_finding() { return std::exchange(found_corruption_, false); }

 private:
  EventLoop& loop_;
  std::shared_ptr<Actors> actors_;
  TcpTransport transport_;
  Mesh mesh_;
  bool found_corruption_ = false;
};

}  // namespace reknit
