#pragma once

#include <map>
#include <optional>

#include "node/runtime/engine.hpp"
#include "proto/cluster.pb.h"

namespace reknit {

/// The mail between one engine and those of other processes, under either barrier: it turns batches
/// into frames, and keeps those that come until their round. It knows no socket and no clock.
class MailExchange {
 public:
  /// Returns the bytes that the frame took.
  using Send = std::function<std::size_t(ProcessId, const pb::PeerFrame&)>;

  /// The rounds below `limit` may run. Of two, the one with the higher serial counts.
  struct Horizon {
    std::uint64_t serial = 0;
    Round limit = UINT64_MAX;
  };

  /// How far a peer has come, as its frames tell.
  struct Peer {
    /// Its next round, once a whole round's mail has said so.
    std::optional<Round> at;
    /// The last round that it jumped to.
    Round jumped_to = 0;
    /// What it was last told of this process's round.
    std::optional<Round> told;

    /// The first `waiting` hold mail. The others are kept for their memory.
    std::vector<pb::Batch> batches;
    std::size_t waiting = 0;
    std::size_t waiting_bytes = 0;
    unsigned waiting_rounds = 0;
    /// The mailboxes that it fills have been compared since forget_audits().
    bool audited = false;
  };

  MailExchange(Engine& engine, Send send) : engine_(engine), send_(std::move(send)) {}

  Engine& engine() { return engine_; }
  Peer& peer(ProcessId process) { return peers_[process]; }
  /// For a link that is closed or new.
  void forget(ProcessId process) { peers_.erase(process); }

  const Horizon& horizon() const { return horizon_; }
  void learn(const Horizon& horizon) {
    if (horizon.serial > horizon_.serial) horizon_ = horizon;
  }

  /// Sends what the engine has for its recipients.
  void send_mail(bool jump = false);
  /// Tells a peer the engine's round, with no mail.
  void send_round(ProcessId process, bool jump, bool again = false);
  /// Lets every peer compare its mailboxes with what was last sent.
  void send_audits();
  /// The bytes of mail that were sent since the last call.
  std::uint64_t take_sent_bytes();

  /// Takes the content of `batch`. Returns false if the peer is further ahead than any can be.
  [[nodiscard]] bool accept(ProcessId process, pb::Batch& batch);
  /// Whether all of one round's mail from the peer waits, for the engine's round or an earlier one.
  bool has_mail(const Peer& peer) const;
  /// Delivers that. Returns false if it breaks the message bound or is malformed.
  [[nodiscard]] bool deliver(ProcessId process);

  /// The nodes whose mailboxes audits found wrong, since the caller last cleared them.
  std::vector<NodeId>& suspects() { return suspects_; }
  /// Whether every peer's mailboxes have been compared since forget_audits(). The dense schedule
  /// fills them anew in each round, and needs no audit.
  bool all_audited();
  void forget_audits();

 private:
  /// A peer is at most one round ahead, and may have spoken. After a jump, each may be twice that.
  static constexpr unsigned kMaxWaitingRounds = 4;
  static constexpr std::size_t kMaxWaitingBytes = std::size_t{1} << 30;

  pb::Batch& encode(const Batch& batch);
  void audit(ProcessId process, const pb::Batch& batch);

  Engine& engine_;
  Send send_;
  std::map<ProcessId, Peer> peers_;
  Horizon horizon_;
  pb::PeerFrame outgoing_;
  std::uint64_t sent_bytes_ = 0;
  std::vector<NodeId> suspects_;
};

}  // namespace reknit
