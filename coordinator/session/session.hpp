#pragma once

#include <chrono>

#include "coordinator/barrier/cluster.hpp"
#include "coordinator/faults/resolver.hpp"
#include "coordinator/observer/observer.hpp"
#include "coordinator/simulator/link_model.hpp"

namespace reknit {

/// One crossing of the barrier, after the fact.
struct Crossing {
  Round round;
  bool edits_only;
  /// The faults that took effect before it.
  std::span<const Fault> faults;
  const Mishaps& mishaps;
  std::span<const OutputChange> changes;
  std::span<const FoundState> found;
  /// Actors that begin from given outputs told them to their neighbours.
  bool greeting;
  const Traffic& traffic;
};

/// A process, as a recording remembers it.
struct Member {
  /// Empty for a process that has left.
  std::string name;
  /// For a process that joined as a node: the neighbours that it named.
  std::vector<std::string> neighbors;
};

/// Follows a session. It is called on the session's thread, when the observer is up to date.
class SessionListener {
 public:
  virtual ~SessionListener() = default;
  virtual void on_crossing(const Crossing& crossing) = 0;
  virtual void on_member(ProcessId /*process*/, const Member& /*member*/) {}
};

/// Takes one network through its rounds: it injects faults, has a cluster cross the barrier, and
/// hands the reports to the observer. Embedded runs, real clusters and replays all go through this
/// class. Its caller decides when to take a step. Not thread-safe.
class Session {
 public:
  struct Setup {
    std::uint64_t seed = 0;
    bool random_start = false;
    /// As results report it: 0 when embedded.
    ProcessId processes = 0;
    /// What pages call the graph: its file or generator. It may be empty.
    std::string graph_name;
    Schedule schedule = Schedule::kSparse;
    bool peer_barrier = false;
    /// The nodes make their own links, and are only watched.
    bool watched = false;
    /// Each shard is one node, and is meant for the process of that name.
    bool each = false;
    /// A hash of the initial graph, if that may have to be told from another.
    std::uint64_t origin = 0;
    /// Set if the nodes run local rounds over simulated links.
    std::optional<LinkModel> links;
  };

  struct Totals {
    std::uint64_t messages = 0;
    std::uint64_t tcp_bytes = 0;
    /// From the start of the first round to the end of the last.
    double round_seconds = 0;
  };

  /// `instance` and `cluster` must outlive the session.
  Session(const Instance& instance, Topology topology, const Setup& setup, Cluster& cluster);

  // Before the start.

  /// Has a node, or one end of an edge, begin with this output.
  void give(NodeId node, Port port, Color value);
  bool has_given_outputs() const { return given_; }
  /// Keeps the outputs that nodes have been given, as the plan that later ones are compared with.
  void keep_start_plan();
  /// By node, with kUndecided for those that it left out. It may end before the last node.
  std::span<const Color> start_plan() const { return start_plan_; }
  /// Goes on from a checkpoint, whose outputs have been given. See Observer::restore().
  void restore(Observer::Memory memory, std::string_view registers, const Effort& effort) {
    observer_.restore(std::move(memory), registers, effort);
  }
  /// Goes on in another cluster, from the outputs alone, after another start().
  void move_to(Cluster& cluster, const Setup& setup);
  /// Goes on with another palette or degree bound; or, while there are no nodes, another algorithm.
  void become(const Instance& instance);
  /// Makes the faults so far a part of the initial state, so that none is pending.
  void forget_pending_faults() { faults_.clear(); }

  /// Hands the graph to the cluster.
  void start();
  bool started() const { return started_; }

  // Faults.

  /// Throws InputError, and changes nothing, if a step of the scenario could not be played now.
  void check(const Scenario& scenario);
  /// The faults that a step stands for; see resolve_step(). On an infinite graph it first makes the
  /// nodes concerned, and crosses the barrier so that they are at rest when the faults land.
  std::vector<Fault> resolve(const Step& step, const std::string& origin);
  /// Crosses the barrier until no process has run the next round. Only then can faults land.
  void align();
  /// The fault takes effect before the next round. Throws InputError if it does not fit.
  void inject(Fault fault);
  /// Gives a protocol the way round its ring again, if faults have changed the ring.
  void mark_ring();
  /// These show in the topology already, but have not crossed the barrier.
  std::span<const Fault> pending_faults() const { return faults_; }
  bool has_pending_faults() const { return !faults_.empty(); }
  /// For a network that lives for long: new nodes take the ids of those that are long gone.
  void reuse_ids() { reuses_ids_ = true; }

  // Rounds.

  /// Runs a round, with any crossing that must come before it, and polls.
  void step(Orders orders = {});
  /// Crosses the barrier exactly once.
  void cross(Orders&& orders);
  /// Turns what real processes and their patrols have done into faults.
  void poll();
  /// Passes over rounds in which the cluster has nothing to do.
  void skip_to(Round round) { observer_.skip_to(round); }
  /// Nothing, if the node or its process goes away meanwhile.
  std::optional<Inspection> inspect(NodeId node);

  Round round() const { return observer_.round(); }
  bool legal() const { return observer_.legal(); }
  /// Legal, with nothing for a round to do.
  bool is_at_rest() const { return legal() && !has_pending_faults() && !cluster_->busy(); }
  /// Whether nothing can happen until a patrol finds a silent fault.
  bool awaits_patrols() const;
  /// Two neighbours are pinned to one value, which the algorithm forbids and no round can mend. The
  /// rest of the network is still legal() in the sense of waits and episodes.
  bool is_stuck() const {
    return instance_->protocol() == nullptr &&
           !observer_.configuration().pinned_conflicts().empty();
  }

  /// The listener must outlive the session, or be removed.
  void add_listener(SessionListener& listener) { listeners_.push_back(&listener); }
  void remove_listener(SessionListener& listener) { std::erase(listeners_, &listener); }
  /// For a caller that looks only at legality until it turns this off again. It has no effect with
  /// listeners, which see every round, or on a plug-in, whose guarantees are not proved.
  void allow_postponed_judging(bool allowed) {
    observer_.allow_postponing(allowed && listeners_.empty() && instance_->spec().plugin_hash == 0);
  }
  void keep_episodes(std::size_t count) { observer_.keep_episodes(count); }
  /// By process.
  const std::vector<Member>& members() const { return members_; }
  void set_member(ProcessId process, Member member);

  const Instance& instance() const { return *instance_; }
  const Setup& setup() const { return setup_; }
  const Topology& topology() const { return topology_; }
  const Observer& observer() const { return observer_; }
  const Totals& totals() const { return totals_; }
  Cluster& cluster() { return *cluster_; }
  const Cluster& cluster() const { return *cluster_; }

 private:
  Guarantees guarantees() const;
  Hosting hosting() const;
  void load(bool from_outputs);
  bool make_wanted_tiles();
  void observe_crossing(bool round_ran);

  const Instance* instance_;
  Setup setup_;
  Cluster* cluster_;
  Topology topology_;
  Observer observer_;
  std::vector<SessionListener*> listeners_;
  std::vector<Member> members_;
  std::vector<Color> start_plan_;

  bool started_ = false;
  bool given_ = false;
  bool reuses_ids_ = false;
  /// Actors have been told to speak, which takes a crossing of its own.
  bool greeting_ = false;
  /// The pending faults, and the parts of the next Orders that they come to.
  std::vector<Fault> faults_;
  std::map<ProcessId, std::vector<Edit>> edits_;
  std::set<ProcessId> lost_;
  bool census_ = false;
  Reports reports_;
  bool reports_observed_ = false;
  /// Counts the steps that were resolved, so that each has fresh coins.
  std::uint32_t draws_ = 0;
  Totals totals_;
  std::optional<std::chrono::steady_clock::time_point> first_round_at_;
};

}  // namespace reknit
