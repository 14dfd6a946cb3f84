#pragma once

#include "node/core/ordered_links.hpp"
#include "node/core/peer_barrier.hpp"
#include "node/host/tcp_transport.hpp"
#include "node/net/acceptor.hpp"
#include "node/process/output_printer.hpp"

namespace reknit {

/// A node process's side of a coordinator's network, under one Welcome. It makes the edits that it
/// is sent, and runs rounds: each on a Go or, under the peer barrier, by itself up to the horizon.
class Shard {
 public:
  /// `printer` may be null. Throws InputError if this process cannot run the algorithm.
  Shard(EventLoop& loop, const Catalog& catalog, const pb::Welcome& welcome, Link& coordinator,
        Acceptor& acceptor, OutputPrinter* printer);

  /// Obeys a command about the shard. Throws SystemError for one that makes no sense.
  void obey(const pb::Command& command);
  /// Does what needs no command. Returns false if it can do no more until something happens.
  bool work(Deadline time);
  Deadline due() const { return crossed_ ? actors_->patrol_due() : kNever; }

  /// Takes the connection with this token from the acceptor, once both it and its order have come.
  void admit(std::uint64_t token);
  /// Whether the kernel has taken all mail.
  bool all_sent() const { return !links_.has_unsent() && transport_.all_sent(); }
  /// Empty if no link to that process was ordered.
  std::string address_of(ProcessId peer) const;

  const pb::Welcome& welcome() const { return welcome_; }
  /// Whether its actors have been loaded and had their first edits, and so are worth keeping.
  bool has_crossed() const { return crossed_; }
  const std::shared_ptr<Actors>& actors() const { return actors_; }

 private:
  static constexpr std::size_t kMaxEdits = std::size_t{1} << 28;
  /// Under the peer barrier, up to so many rounds that are alike go into one report.
  static constexpr unsigned kRoundsPerReport = 64;

  static constexpr std::uint64_t kSmallShard = 1024;
  static constexpr int kTurnsAtOnce = 16;

  void learn(const pb::Directory& entry);
  void cross_barrier(const pb::Go& go);
  void collect_mail(const pb::Go& go, pb::Arrival& arrival);
  bool run_with_peers();
  void note_round();
  void begin_arrival();
  void count_mail();
  void arrive();
  void send_arrival(std::span<const OutputChange> changes);
  void report_patrol(Deadline time);

  EventLoop& loop_;
  pb::Welcome welcome_;
  Link& coordinator_;
  Acceptor& acceptor_;
  OutputPrinter* printer_;
  std::shared_ptr<Actors> actors_;
  Engine& engine_;
  Timing timing_{.deadline = Milliseconds(welcome_.deadline_ms())};
  LinkTable table_{engine_, actors_->instance, timing_, Delivery::kReliable, nullptr, now()};
  TcpTransport transport_;
  MailExchange mail_;
  OrderedLinks links_;
  PeerBarrier barrier_{mail_};

  bool crossed_ = false;
  /// A peer whose own patrol keeps finding something sends no audit, and is not waited for longer.
  Deadline audits_due_;
  ShardChunk chunk_;
  std::vector<Edit> edits_;
  std::vector<pb::Directory> renamed_;
  pb::Report arrival_;
  /// Whether `arrival_` holds rounds that have not been reported.
  bool has_unsent_rounds_ = false;
  std::string frames_;
};

}  // namespace reknit
