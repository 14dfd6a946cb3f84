#pragma once

#include <chrono>

#include "node/catalog/instance.hpp"
#include "node/sync/border.hpp"
#include "node/sync/peer_barrier.hpp"

namespace reknit {

/// Keeps one engine healing with nobody in charge: calls its peers, agrees with each on their
/// edges, runs the peer barrier, drops the edges of a peer that is gone, and calls it again.
///
/// It is told the time and what the network did, and touches neither a clock nor a socket, so a
/// simulation runs the very same code.
class Mesh {
 public:
  using Time = std::chrono::steady_clock::time_point;
  using Span = std::chrono::milliseconds;
  /// One connection. Never 0, and never used twice.
  using Call = std::uint64_t;

  /// None of these may call back into the mesh.
  class Network {
   public:
    virtual ~Network() = default;
    /// Frames can be sent at once.
    virtual void dial(Call call, const std::string& address) = 0;
    /// Returns the bytes that it took.
    virtual std::size_t send(Call call, const pb::PeerFrame& frame) = 0;
    /// Whether the call still waits for a name server, which is not held against the peer.
    virtual bool is_looking_up(Call /*call*/) const { return false; }
    /// What was sent still goes out, if it can. Nothing more is heard of the call.
    virtual void hang_up(Call call) = 0;
    virtual void tell(bool is_trouble, const std::string& news) = 0;
  };

  struct Options {
    std::string name;
    /// Where peers can call it; may be empty.
    std::string address;
    /// Random, and the same for as long as the process lives.
    std::uint64_t instance = 0;
    /// For a share of a coordinator's graph, that network. With 0 the engine has the one node 0,
    /// anybody may call, and each peer is a neighbour whose node has the peer's number.
    std::uint64_t network = 0;
    Span deadline{5000};
  };

  enum class Stage : std::uint8_t {
    kAwaited,  ///< There is no link, but rounds wait for one, until the deadline.
    kUp,
    kDown,  ///< Its edges are parked.
  };

  struct Peer {
    ProcessId number = 0;
    std::string name;
    std::string address;
    Stage stage = Stage::kDown;
    /// This side names the other, or the other this one. Either makes an edge.
    bool wanted = false;
    bool wants_us = false;

    Call call = 0;
    bool introduced = false;
    std::uint64_t instance = 0;
    Call their_call = 0;
    std::vector<HeldOutput> our_edges;
    std::vector<HeldOutput> their_edges;

    /// When the call began, or it was last heard.
    Time heard_at;
    Time up_since;
    Time awaited_until;
    /// It is awaited even while its host says that nothing listens.
    bool patient = false;
    Time dial_at;
    Span backoff{0};
    Span beat_interval{0};
    Time beat_at;
    std::string last_trouble;
  };

  Mesh(Engine& engine, const Instance& instance, Options options, Network& network, Time now);

  /// For a share: a peer that the engine has edges to.
  void expect(ProcessId number, const std::string& address, Time now);
  /// For one node: the neighbours that it names from now on, with their addresses if it knows them.
  void name_neighbors(const std::map<std::string, std::string>& addresses, Time now);
  /// For one node, before its first round: a neighbour that it had before a restart.
  void recall(const std::string& name, const std::string& address, Color edge_output, Time now);
  /// Says goodbye to all peers.
  void leave();

  /// Numbers a connection that has come in.
  Call answer() { return ++calls_; }
  void on_frame(Call call, pb::PeerFrame& frame, Time now);
  /// `refused`: the host said that nothing listens there.
  void on_close(Call call, const std::string& reason, bool refused, Time now);
  /// Does what is due. What has arrived must be handled first.
  void tick(Time now);
  Time due() const { return due_; }

  /// Runs one round, if it can and should. It is held while a peer is awaited.
  PeerBarrier::Turn step(Time now);
  /// Has these nodes and their neighbours send everything again, as after corruption.
  void rouse(std::span<const NodeId> nodes);

  const std::map<ProcessId, Peer>& peers() const { return peers_; }
  Post& post() { return post_; }
  Border& border() { return border_; }
  /// Whether a round has run since it began.
  bool has_run() const { return has_run_; }

 private:
  static constexpr Span kFirstBackoff{50};
  static constexpr Span kLongestBackoff{2000};
  /// For those that nobody here names.
  static constexpr std::size_t kMaxPeers = 16384;

  bool is_solo() const { return options_.network == 0; }
  Peer* find(const std::string& name);
  Peer& add(const std::string& name);
  void await(Peer& peer, bool patient, Time now);
  void dial(Peer& peer, Time now);
  void introduce(const Peer& peer);
  void on_introduction(Call call, const pb::Introduction& caller, Time now);
  std::string objection_to(const pb::Introduction& other, const Peer* peer) const;
  void refuse(Call call, const std::string& name, const std::string& reason);
  void on_edges(Peer& peer, const pb::Outputs& piece, Time now);
  void end_call(Peer& peer);
  void lose(Peer& peer, const std::string& reason, bool for_sure, Time now);
  void start_over(Time now);
  void on_batch(Peer& peer, pb::Batch& batch, Time now);
  void part(Peer& peer);
  void beat(Peer& peer, Time now);
  void complain(std::string& last, const std::string& news);

  Engine& engine_;
  const Instance& instance_;
  Options options_;
  Network& network_;
  Post post_;
  PeerBarrier barrier_{post_};
  Border border_;

  std::map<ProcessId, Peer> peers_;
  std::map<Call, ProcessId> by_call_;
  Call calls_ = 0;
  Coins jitter_;
  Time due_;
  Time ticked_at_;
  Time wary_until_;
  bool has_run_ = false;
  /// By caller, so that each is turned away aloud only once.
  std::map<std::string, std::string> last_refusals_;
};

}  // namespace reknit
