#pragma once

#include "node/core/handshake.hpp"

namespace reknit {

/// Keeps a connection under each link of a LinkTable, with no coordinator. It dials, accepts,
/// shakes hands, dials again after a back-off, and removes a link that neither end wants. The
/// frames of rounds are left to a synchronizer.
class Connections {
 public:
  using Link = LinkTable::Link;

  struct RefusedCaller {
    std::string cause;
    Instant forget_at;
  };

  /// `on_end` is told when a link's connection is gone. All references must outlive this object.
  Connections(const MeshOptions& options, LinkTable& links, Transport& transport,
              std::function<void(ProcessId)> on_end)
      : options_(options), links_(links), transport_(transport), on_end_(std::move(on_end)) {}

  /// For a single node: the link of that name, which is made if there is none.
  Link& link_to(const std::string& name, Instant now);
  /// Sets whether this end names the peer, and tells the peer.
  void set_wanted(Link& link, bool wanted, Instant now);
  /// Sends a frame, if the link's handshake is over. Returns the bytes that it took.
  std::size_t send(const Link& link, const pb::PeerFrame& frame);
  void send_heartbeat(Link& link, Instant now);
  /// Under the peer barrier, tells the peer this end's measurement. Each heartbeat repeats it.
  void send_measurement(const Link& link);

  /// Handles the frames that concern connections. Returns the link if the synchronizer must see the
  /// frame too: an introduction that was accepted, or a frame of rounds.
  Link* on_frame(ConnectionId id, const pb::PeerFrame& frame, Instant now);
  void on_close(ConnectionId id, const std::string& reason, CloseCause cause, Instant now);

  /// Closes a connection that may only have been reset. The peer keeps its edges while it is dialed
  /// again.
  void reconnect(Link& link, const std::string& reason, Instant now);
  /// Closes the connection of a peer that is gone or broke the rules, and drops its edges at once.
  void disconnect(Link& link, const std::string& reason, Instant now);
  /// Says goodbye to the peer, and closes the connection.
  void say_goodbye(Link& link);

  /// The nodes that name this one and were lately refused, by name. They have no link.
  const std::map<std::string, RefusedCaller>& refused_callers() const { return refused_callers_; }

  /// Dials, gives up on silent connections and sends heartbeats, as is due. `stall` is a time in
  /// which this process did not run.
  void tick(Instant now, Duration stall);
  Instant due() const { return due_; }
  /// Has tick() look at the links again, after a change to one.
  void wake(Instant now) { due_ = now; }

 private:
  /// Bounds the peers that dial this process without being named by it.
  static constexpr std::size_t kMaxLinks = 16384;
  static constexpr std::size_t kMaxRefusedCallers = 64;

  Link* link_of(ConnectionId id);
  void attach(Link& link, ConnectionId id, Instant now);
  void detach(Link& link);
  void back_off(Link& link, Instant now);
  void remove(Link& link);
  Instant give_up_at(const Link& link) const;
  Link* on_introduction(ConnectionId id, const pb::Introduction& other, Instant now);
  std::string lack_of_room(const Link* link) const;
  void refuse(ConnectionId id, const pb::Introduction& other, Link* link, const std::string& reason,
              Instant now);

  const MeshOptions& options_;
  const Timing& timing_ = options_.timing;
  LinkTable& links_;
  const Spec& spec_ = links_.instance().spec();
  Transport& transport_;
  std::function<void(ProcessId)> on_end_;

  std::map<ConnectionId, ProcessId> numbers_;
  Coins jitter_{options_.instance, 0, 0, 0};
  Instant due_;
  /// By the peer's name, so that each refusal is reported only once.
  std::map<std::string, std::string> last_refusals_;
  std::map<std::string, RefusedCaller> refused_callers_;
};

}  // namespace reknit
