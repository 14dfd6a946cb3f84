#pragma once

#include "node/core/autonomous_barrier.hpp"
#include "node/core/local_rounds.hpp"

namespace reknit {

/// The core of a process that heals with no coordinator, over connections. It joins a LinkTable,
/// the Connections under it, and a synchronizer: LocalRounds or AutonomousBarrier.
///
/// Its host tells it the time and what the transport did. It touches no clock and no socket, so the
/// simulation runs the same code as reknit-node.
class Mesh {
 public:
  using Options = MeshOptions;

  Mesh(Engine& engine, const Instance& instance, Options options, Transport& transport,
       Instant now);

  /// For a shard: a peer that the engine has edges to.
  void expect(ProcessId number, const std::string& address, Instant now);

  // For a single node. An edge exists while either of its ends names the other.

  /// Names a neighbour, or gives it a new address. With no address, the neighbour must dial.
  void add_neighbor(const std::string& name, const std::string& address, Instant now);
  /// Stops naming a neighbour. Does nothing for an unknown name.
  void remove_neighbor(const std::string& name, Instant now);
  /// Names these neighbours and no others. The map is from name to address.
  void set_neighbors(const std::map<std::string, std::string>& addresses, Instant now);
  /// Replaces what this end says of its edges' inputs, by neighbour.
  void set_measurements(std::map<std::string, Measurement> measurements);
  /// Before the first round: a neighbour that the node had before a restart.
  void restore_neighbor(const std::string& name, const std::string& address, Color edge_output,
                        Instant now);

  /// Says goodbye to all peers.
  void leave();

  /// A connection that came in is first seen here, with its first frame.
  void on_frame(ConnectionId id, pb::PeerFrame& frame, Instant now);
  void on_close(ConnectionId id, const std::string& reason, CloseCause cause, Instant now) {
    connections_.on_close(id, reason, cause, now);
  }
  /// Does what is due. The frames that have arrived must be handled first.
  void tick(Instant now) { connections_.tick(now, links_.tick(now)); }
  Instant due() const;

  /// Runs the rounds that it can and should, or one under the peer barrier. Returns whether any
  /// ran.
  bool step(Instant now);
  /// Has these nodes and their neighbours send everything again, as after corruption.
  void wake(std::span<const NodeId> nodes);

  const Options& options() const { return options_; }
  LinkTable& links() { return links_; }
  const LinkTable& links() const { return links_; }
  const Connections& connections() const { return connections_; }
  PeerEdges& peer_edges() { return links_.peer_edges(); }
  MailExchange& mail() { return mail_; }
  /// Null under the peer barrier.
  LocalRounds* local_rounds() { return local_ ? &*local_ : nullptr; }
  /// Whether a round has run since it began.
  bool has_run() const { return local_ ? local_->has_run() : barrier_.has_run(); }

 private:
  bool on_local_frame(LinkTable::Link& link, const pb::PeerFrame& frame, Instant now);

  Engine& engine_;
  Options options_;
  LinkTable links_;
  Connections connections_;
  MailExchange mail_;
  /// It stays idle under local rounds.
  AutonomousBarrier barrier_{mail_, options_, links_, connections_};
  std::optional<LocalRounds> local_;
};

}  // namespace reknit
