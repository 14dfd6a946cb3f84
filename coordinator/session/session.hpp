#pragma once

#include <chrono>

#include "coordinator/barrier/cluster.hpp"
#include "coordinator/faults/injector.hpp"
#include "coordinator/faults/rehearsal.hpp"

namespace reknit {

/// One crossing of the barrier, after the fact.
struct Crossing {
  Round round;
  bool edits_only;
  /// What took effect before it.
  std::span<const Fault> faults;
  const Mishaps& mishaps;
  std::span<const OutputChange> changes;
};

/// Follows a session. It is called on the session's thread, when the observer is up to date.
class SessionListener {
 public:
  virtual ~SessionListener() = default;
  virtual void on_crossing(const Crossing& crossing) = 0;
  virtual void on_member(ProcessId /*process*/, const std::string& /*name*/) {}
};

/// One network from its start: the topology, the injector and the observer, around a cluster that
/// runs the actors. Embedded runs, real clusters and replays all go through this class. It takes
/// one step when told to, and leaves to its caller when that is. Not thread-safe.
class Session : public ClusterEvents {
 public:
  struct Setup {
    std::uint64_t seed = 0;
    bool random_start = false;
    /// As results report it: 0 when embedded.
    ProcessId processes = 0;
    /// What pages call the graph: its file or generator. It may be empty.
    std::string graph_name;
  };

  struct Totals {
    std::uint64_t messages = 0;
    std::uint64_t tcp_bytes = 0;
    /// From the start of the first round to the end of the last.
    double round_seconds = 0;
  };

  /// What a step does besides running a round.
  struct Extras {
    bool edits_only = false;
    NodeRange refresh;
    bool roll_call = false;
  };

  /// `instance` and `cluster` must outlive it.
  Session(const Instance& instance, Topology topology, const Setup& setup, Cluster& cluster);

  /// Hands the graph to the cluster.
  void start();
  /// Goes on in another cluster. No fault may be pending, and no mail under way.
  void move_to(Cluster& cluster, const std::function<void(NodeId, std::string&)>& state_of);
  bool started() const { return started_; }

  /// Takes effect before the next round.
  void inject(const Fault& fault);
  bool has_pending_faults() const { return !faults_.empty(); }
  /// They show in the topology already, but have not crossed the barrier.
  std::span<const Fault> pending_faults() const { return faults_; }
  /// Fresh coins for a scenario's random choice.
  Coins draw_coins();
  Rehearsal rehearsal() const;

  /// Turns what real processes have done into faults.
  void poll() { cluster_->poll(round(), *this); }

  /// Crosses the barrier once.
  void step() { step({}); }
  void step(const Extras& extras);
  /// Passes over rounds in which the cluster has nothing to do.
  void skip_to(Round round) { observer_.skip_to(round); }

  /// Nothing, if the node or its process goes away meanwhile.
  std::optional<Inspection> inspect(NodeId node);

  /// The listener must outlive the session, or be removed.
  void add_listener(SessionListener& listener) { listeners_.push_back(&listener); }
  void remove_listener(SessionListener& listener) { std::erase(listeners_, &listener); }
  void keep_episodes(std::size_t count) { observer_.keep_episodes(count); }

  Round round() const { return observer_.round(); }
  bool legal() const { return observer_.legal(); }
  const Instance& instance() const { return instance_; }
  const Setup& setup() const { return setup_; }
  const Topology& topology() const { return topology_; }
  const Observer& observer() const { return observer_; }
  const Injector& injector() const { return injector_; }
  const Totals& totals() const { return totals_; }
  Cluster& cluster() { return *cluster_; }
  const Cluster& cluster() const { return *cluster_; }

  void process_lost(ProcessId process) override;
  void process_returned(ProcessId process, const std::string& name) override;
  void link_cut(ProcessId one, ProcessId other) override;
  void link_restored(ProcessId one, ProcessId other) override;
  ProcessId node_joins(const std::string& name, const std::vector<std::string>& peers) override;
  void node_leaves(const std::string& name) override;

 private:
  const Instance& instance_;
  Setup setup_;
  Cluster* cluster_;
  Topology topology_;
  Observer observer_;
  Injector injector_;
  std::vector<SessionListener*> listeners_;

  bool started_ = false;
  std::vector<Fault> faults_;
  Orders orders_;
  Reports reports_;
  std::uint32_t draws_ = 0;
  Totals totals_;
  std::optional<std::chrono::steady_clock::time_point> first_round_at_;
};

}  // namespace reknit
