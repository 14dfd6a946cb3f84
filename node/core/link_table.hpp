#pragma once

#include <functional>
#include <map>

#include "node/catalog/instance.hpp"
#include "node/core/backoff.hpp"
#include "node/core/link_channel.hpp"
#include "node/core/lock_step.hpp"
#include "node/core/peer_edges.hpp"
#include "node/core/transport.hpp"

namespace reknit {

/// What a node knows of one neighbour, for its users.
struct NeighborStatus {
  enum class State : std::uint8_t {
    kUp,
    kSlow,     ///< It is up, but an answer is late.
    kDown,     ///< Also while the first connection is being made.
    kRefused,  ///< One end will not have the other.
  };

  std::string name;
  /// Empty if it is not known, or if the host has no addresses.
  std::string address;
  State link = State::kDown;
  /// Why the link is down or refused, if that is known.
  std::string cause;
  /// Only local rounds measure it.
  std::optional<Duration> round_trip;
  /// What the neighbour shows: its output, or that of its end of the edge. It is known only under
  /// local rounds, while the link is up or slow.
  std::optional<Color> output;
  /// The inputs of the edge as both ends use them, while the link is up or slow.
  std::map<std::string, double> inputs = {};
  /// Those that this end gives.
  std::map<std::string, double> measured = {};
};

/// "up", "slow", "down" or "refused".
const char* to_string(NeighborStatus::State state);

/// The peers of one engine, and which of them it has edges to. It drops the edges of a peer that
/// the failure detector gives up on, damps a link that flaps, and tells each change once. How
/// frames travel and when rounds run is left to others.
class LinkTable {
 public:
  /// Told what an operator should know. It must not call back.
  using Notify = std::function<void(bool is_trouble, const std::string& news)>;

  enum class Stage : std::uint8_t {
    kAwaited,  ///< There is no link, but rounds wait for one.
    kUp,
    kDown,  ///< Its edges are parked.
  };

  /// What a host with connections keeps of a link.
  struct Connection {
    std::string address;
    /// 0 while there is no connection.
    ConnectionId id = 0;
    ConnectionId their_id = 0;
    /// The peer's MeshOptions::instance.
    std::uint64_t instance = 0;
    /// The random number of a link that a coordinator ordered.
    std::uint64_t token = 0;
    Instant opened_at;
    Instant dial_at;
    Backoff backoff;
    /// The handshake is over.
    bool established = false;
    /// The last attempt ended in a refusal, by either end.
    bool refused = false;
    /// This end names the other, or the other names this one. Either makes an edge.
    bool wanted = false;
    bool wants_us = false;
    /// The peer was a neighbour before a restart, so it is awaited even if nothing listens there.
    bool restored = false;
    Duration heartbeat_interval{0};
    Instant heartbeat_at;
  };

  struct Link {
    bool is_up() const { return stage == Stage::kUp; }
    bool is_down() const { return stage == Stage::kDown; }

    ProcessId number;
    std::string name;
    FailureDetector detector;
    LinkChannel channel;
    Stage stage = Stage::kDown;
    /// It is up, but an answer is late.
    bool slow = false;
    Instant awaited_until;
    Instant up_since;
    /// How often it has gone down since it was last steady.
    std::uint8_t flaps = 0;
    /// While it is not up: since when the peer has been heard again.
    std::optional<Instant> back_since;
    /// Why it went down last.
    std::string cause;
    std::string last_trouble;
    Connection connection;
    /// This end's. That of the other end is in `step.theirs`, under either barrier.
    Measurement measurement;

    // For local rounds.
    LockStep step;
    /// The message that the last round read.
    std::string read;
    std::optional<Instant> waited_for_since;
    /// Each skip doubles the patience, until the node has had a rest.
    std::uint8_t skips = 0;
  };

  /// The references must outlive it.
  LinkTable(Engine& engine, const Instance& instance, const Timing& timing, Delivery delivery,
            Notify notify, Instant now);

  /// A peer that the engine has edges to already.
  Link& add(ProcessId number, std::string name, Instant now);
  /// For an engine with the one node 0: a neighbour, whose node has the number of its link.
  Link& add_neighbor(ProcessId number, std::string name, Instant now);
  /// Gives such a neighbour its edge before the first round, with the output that it had before.
  void recall(Link& link, Color edge_output, Instant now);
  void remove(ProcessId number);

  /// Replaces this end's measurements, by neighbour. They hold for links that come later too.
  void set_measurements(std::map<std::string, Measurement> measurements);
  /// For an engine with the one node 0: gives each edge the inputs that follow from its two ends'
  /// measurements, unless it has them. Call it before rounds run.
  void apply_measurements();

  void await(Link& link, Instant until);
  /// Has rounds wait so long for neighbours that are not known yet.
  void await_unknown(Instant until) { unknown_awaited_until_ = until; }
  /// When a link that is heard again may come up. One that flaps must first stay for a while.
  Instant may_join_at(const Link& link) const;
  /// Marks it as up, once its edges are in the engine.
  void mark_up(Link& link, Instant now);
  /// Parks its edges. `place`, such as " at HOST:PORT", follows the name in the report.
  void drop(Link& link, const std::string& cause, Instant now, const std::string& place = "");
  void notify(bool is_trouble, const std::string& news) const {
    if (notify_) notify_(is_trouble, news);
  }
  /// Tells of trouble with a link, unless that was the last thing told of it.
  void complain(Link& link, const std::string& news);

  /// Acts on the failure detectors. What has arrived must be handled first. Returns for how long
  /// this process has evidently not run.
  Duration tick(Instant now);
  Instant due() const;

  bool awaits_any() const;
  /// Of all links, in the order of their numbers.
  std::vector<NeighborStatus> statuses() const;
  /// The lowest number above 0 that no link has.
  ProcessId free_number() const;
  /// Null if no link has that name.
  Link* find(std::string_view name);
  Link& at(ProcessId number) { return links_.at(number); }
  const Link& at(ProcessId number) const { return links_.at(number); }
  std::map<ProcessId, Link>& all() { return links_; }
  const std::map<ProcessId, Link>& all() const { return links_; }
  Engine& engine() const { return engine_; }
  const Instance& instance() const { return instance_; }
  PeerEdges& peer_edges() { return peer_edges_; }
  const Timing& timing() const { return timing_; }

 private:
  void judge(Link& link, Instant now);

  Engine& engine_;
  const Instance& instance_;
  const InputCodec& edge_inputs_ = instance_.edge_inputs();
  const Timing& timing_;
  Delivery delivery_;
  Notify notify_;
  PeerEdges peer_edges_;
  std::map<ProcessId, Link> links_;
  std::map<std::string, Measurement> measurements_;
  Instant ticked_at_;
  Instant unknown_awaited_until_ = Instant::min();
};

}  // namespace reknit
