#pragma once

#include "coordinator/barrier/peer_links.hpp"

namespace reknit {

/// The round barrier over TCP: one Go out and one Arrival back for each process that has work.
///
/// An arrival says to whom the process sent mail, and the next Go tells each of those whose mail
/// to wait for. So no process waits for a peer that has nothing to say, and one with no mail, no
/// edits and no restless actor is not even woken.
class RoundBarrier {
 public:
  RoundBarrier(Membership& members, PeerLinks& links) : members_(members), links_(links) {}

  /// Sends the edits and the Go. `reports` collects the answers until close().
  void open(const Orders& orders, const Topology& topology, Reports& reports);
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
  /// No mail is due any more from or to a process, or on a link.
  void forget(ProcessId process);
  void forget(ProcessId one, ProcessId other);

 private:
  struct Runner {
    bool summoned = false;
    bool awaited = false;
    /// Whose mail it is to wait for at the next crossing.
    std::vector<ProcessId> senders;
    /// What it has reported so far; it counts only once it has arrived.
    std::vector<OutputChange> changes;
  };

  Runner& runner(ProcessId process);

  Membership& members_;
  PeerLinks& links_;
  std::vector<Runner> runners_;
  std::vector<ProcessId> current_;
  std::vector<ProcessId> next_;
  std::size_t awaited_ = 0;
  Reports* reports_ = nullptr;
  pb::Command go_;
};

}  // namespace reknit
