#pragma once

#include <deque>

#include "coordinator/barrier/directory.hpp"
#include "coordinator/barrier/peer_links.hpp"

namespace reknit {

/// The round barrier over TCP: one Go out and one Arrival back for each process that has work.
///
/// An arrival says to whom the process sent mail, and the next Go tells each of those whose mail
/// to wait for. So no process waits for a peer that has nothing to say, and one with no mail, no
/// edits and no restless actor is not even woken.
///
/// Under the peer barrier a Go only brings edits. The processes run the rounds by themselves, up to
/// a horizon, and report each one in which they had work. The same bookkeeping says whose reports
/// make a round whole, so a frozen process that has no work holds nothing up.
class RoundBarrier {
 public:
  RoundBarrier(Membership& members, PeerLinks& links, bool among_peers)
      : members_(members), links_(links), among_peers_(among_peers) {}

  /// Sends the edits and the Go. `reports` collects the answers until close().
  void open(const Orders& orders, const NameService& names, Reports& reports);
  /// Under the peer barrier, for a round: moves the horizon on, and takes the reports that are in.
  void follow(const Orders& orders, Reports& reports);
  /// Takes the arrivals that come promptly, at less cost than the event loop, which gets the rest.
  void collect();
  bool all_arrived() const { return awaited_ == 0; }
  std::vector<ProcessId> latecomers() const;
  /// Everyone has arrived or failed.
  void close();

  bool on_arrival(ProcessId process, const pb::Arrival& arrival);
  void on_failure(ProcessId process);

  /// Has the process take part in the next crossing.
  void summon(ProcessId process);
  bool busy() const { return !next_.empty(); }
  /// Whether no process can have run the round after the last crossing.
  bool is_aligned() const { return !among_peers_ || !busy() || round_ == horizon_; }
  /// Whether mail or a summons is outstanding that only a Go can settle.
  bool owes_go() const { return among_peers_ && owes_go_; }
  /// For processes that are loaded anew.
  void reset(Round round);
  /// No mail is due any more from or to a process, or on a link.
  void forget(ProcessId process);
  void forget(ProcessId one, ProcessId other);

 private:
  /// What a process says of one crossing.
  struct Account {
    Round next_round = 0;
    /// The rounds before it for which it stands too.
    Round repeats = 0;
    std::vector<OutputChange> changes;
    std::vector<ProcessId> recipients;
    std::uint64_t messages = 0;
    std::uint64_t tcp_bytes = 0;
    bool busy = false;
  };

  struct Runner {
    bool summoned = false;
    bool awaited = false;
    /// Whose mail it is to wait for at the next crossing.
    std::vector<ProcessId> senders;
    /// What it has reported so far; it counts only once it has arrived.
    Account account;
    /// The rounds that it has run ahead of the crossings.
    std::deque<Account> ahead;
    /// That of the last horizon that it was sent.
    std::uint64_t serial = 0;
  };

  Runner& runner(ProcessId process);
  void begin(Reports& reports);
  /// Returns whether the process is there to be waited for.
  bool await(ProcessId process);
  void settle(ProcessId process, Account& account);
  bool take_ahead(ProcessId process);

  Membership& members_;
  PeerLinks& links_;
  std::vector<Runner> runners_;
  std::vector<ProcessId> current_;
  std::vector<ProcessId> next_;
  std::size_t awaited_ = 0;
  Reports* reports_ = nullptr;
  pb::Command go_;

  bool among_peers_;
  bool following_ = false;
  bool owes_go_ = false;
  /// That of the crossing under way, or else of the next.
  Round round_ = 0;
  Round horizon_ = 0;
  /// Processes begin with 1.
  std::uint64_t serial_ = 1;
};

}  // namespace reknit
