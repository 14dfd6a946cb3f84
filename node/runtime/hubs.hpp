#pragma once

#include <map>

#include "node/runtime/actor_table.hpp"
#include "node/runtime/port_tally.hpp"

namespace reknit {

/// What lets an actor of high degree gain or lose an edge without passing over all its other ports.
/// It is a cache, which any other edit of the actor drops. A wrong entry can only keep an actor at
/// rest, and the patrol, which does not use it, finds that.
class Hubs {
 public:
  struct Hub {
    PortTally heard;
    /// The ports below this all hold the message that the actor last sent.
    Port told = 0;
  };

  Hubs(const Program& program, const ActorTable& actors) : program_(program), actors_(actors) {}

  bool empty() const { return hubs_.empty(); }
  /// Null unless the actor has an entry. Threads may call it side by side.
  Hub* find(ActorIndex actor);

  /// Gives the actor an entry if it is a hub. That takes time in its degree, so call it once after
  /// all edits.
  void admit(ActorIndex actor);
  /// The actor has new last ports.
  void on_new_ports(ActorIndex actor);
  /// The slot's port is about to be dropped.
  void on_dropping(Slot slot);
  /// The slot's mailbox may have changed.
  void on_mail(Slot slot);
  void forget(ActorIndex actor);
  void forget_all() { hubs_.clear(); }

 private:
  const Program& program_;
  const ActorTable& actors_;
  std::map<ActorIndex, Hub> hubs_;
};

}  // namespace reknit
