#pragma once

#include <chrono>
#include <deque>
#include <unordered_set>

#include "coordinator/faults/fault.hpp"
#include "coordinator/observer/configuration.hpp"
#include "coordinator/observer/traffic.hpp"
#include "coordinator/topology/editor.hpp"

namespace reknit {

/// From a fault that hits a legal network until the network is legal again.
struct Episode {
  /// The first round after its first fault.
  Round first_round = 0;
  /// The paper's k.
  std::uint64_t faulty_nodes = 0;
  /// Since the last fault.
  Round recovery_rounds = 0;
  double recovery_seconds = 0;
  /// The nodes or edges whose output changed at some time, even if it changed back.
  std::uint64_t changed = 0;
  /// The farthest of them from a manipulated node. An edge is as far as its nearer end.
  std::uint32_t radius = 0;
  bool healed = false;
  /// If the episode began with a silent fault that was injected: from then until the patrols had
  /// found, or cleared, the last victim.
  std::optional<double> noticed_seconds;
  /// For guarded rules, since the last fault.
  std::optional<Effort> effort;
  std::optional<SimulatedRepair> simulated;
};

/// A promise of the paper that a run did not keep.
struct Violation {
  enum class Kind : std::uint8_t { kClosure, kSettling, kRadius };

  Kind kind;
  Round round;
  std::string description;
};

/// Watches a run: legality, episodes, the digest, and the paper's guarantees. It is told of the
/// faults and of what the nodes report, and keeps the outputs in the topology up to date.
class Observer final : public NetworkListener {
 public:
  static constexpr std::size_t kMaxViolations = 100;

  /// All that the observer knows beyond the outputs. A checkpoint stores this.
  struct Memory {
    Round round = 0;
    Round last_fault_round = 0;
    bool legal = false;
    std::optional<Round> startup_rounds;
    std::uint64_t digest = 0;

    std::optional<Round> episode_start;
    std::unordered_set<NodeId> manipulated;
    /// Both ends of an edge, the lower first; or a node twice.
    std::unordered_set<std::uint64_t> changed;
    /// The victims of silent faults that no patrol has found or cleared yet.
    std::unordered_set<NodeId> unfound;
    /// Since the network was last legal, there has been a fault whose time is not known.
    bool silent = false;

    std::deque<Episode> episodes;
    std::uint64_t episode_count = 0;
    std::vector<Violation> violations;
  };

  Observer(Topology& topology, const Instance& instance, const Guarantees& guarantees,
           std::uint64_t seed);

  /// The number of rounds that have run, which is also the number of the next.
  Round round() const { return memory_.round; }
  /// Complete and content, with at least one round since the last fault, and no silent one unfound.
  bool legal() const { return memory_.legal; }
  Round rounds_since_fault() const { return memory_.round - memory_.last_fault_round; }
  /// Leaves out the rounds in which a daemon let nobody move. Limits on a recovery count these.
  Round working_rounds_since_fault() const;
  /// The effort of the whole run; nothing unless the algorithm has guarded rules.
  std::optional<Effort> effort() const;
  /// The round in which the network was first legal.
  std::optional<Round> startup_rounds() const { return memory_.startup_rounds; }
  /// A hash of every change of output and its round, whatever order they were reported in.
  std::uint64_t digest() const { return memory_.digest; }
  const Configuration& configuration() const { return configuration_; }
  const Guarantees& guarantees() const { return guarantees_; }

  /// The latest finished episodes, oldest first.
  const std::deque<Episode>& episodes() const { return memory_.episodes; }
  std::uint64_t episode_count() const { return memory_.episode_count; }
  /// The episode that is under way, as far as it has come.
  std::optional<Episode> open_episode() const;
  /// The nodes that the latest episode's faults hit.
  const std::unordered_set<NodeId>& manipulated() const { return memory_.manipulated; }
  /// The first kMaxViolations.
  const std::vector<Violation>& violations() const { return memory_.violations; }

  bool awaits_patrols() const { return !memory_.unfound.empty(); }
  const Memory& memory() const { return memory_; }

  /// Goes on from a checkpoint, whose outputs on_output() has been told. For a protocol,
  /// `registers` are those of all nodes, side by side.
  void restore(Memory memory, std::string_view registers, const Effort& effort);
  /// Goes on with another palette or degree bound.
  void judge_by(const Instance& instance, const Guarantees& guarantees);
  /// From now on, a change in a legal network is a fault that nobody announced, and no broken
  /// promise.
  void trust_closure() { trusts_closure_ = true; }
  /// The nodes run local rounds, and a round is so much simulated time. The network is then legal
  /// only once it is quiet too, and no bound of the paper is held against it.
  void simulate(std::chrono::microseconds round_time) { round_time_ = round_time; }
  /// While this is on, conclude() puts off judging a network that is far from legal. Legality and
  /// episodes stay exact. But configuration() is out of date while is_behind(), and outputs that
  /// are uncontent only in such rounds are not held against the settling time.
  void allow_postponing(bool allowed);
  bool is_behind() const { return behind_; }
  /// A network that lives for long keeps only so many episodes.
  void keep_episodes(std::size_t count) { kept_episodes_ = count; }

  void on_manipulated(NodeId node) override;
  void on_new_actor(NodeId node) override { set_registers(node, {}); }
  void on_output(const OutputChange& output, bool is_fault) override;
  void on_node_removal(NodeId node) override;
  void on_edge_removal(NodeId node, Port port) override { configuration_.remove_edge(node, port); }
  void on_rewiring(NodeId node, std::span<const Port> order) override;
  /// Takes in what a fault means beyond those changes: that it is silent, for one.
  void observe(const Fault& fault);
  /// A fault whose victims are not known.
  void note_fault();

  /// Takes in what the nodes reported at one crossing of the barrier.
  void observe(std::span<const OutputChange> changes, bool round_ran);
  /// What simulated links did at that crossing. Call it after observe().
  void observe(const Traffic& traffic);
  /// Passes over rounds in which nothing changed.
  void skip_to(Round round) { memory_.round = round; }
  /// Judges the configuration. Faults that came to light at the crossing are noted before.
  void conclude();

 private:
  using Clock = std::chrono::steady_clock;

  bool is_settled(Round round) const;
  void take(const OutputChange& change);
  void observe_protocol(const OutputChange& change);
  void set_registers(NodeId node, std::string_view bytes);
  void note_noticed();
  void note_changed(NodeId node, Port port);
  void violate(Violation::Kind kind, std::string description);
  std::string describe(NodeId node, Port port) const;
  Episode measure() const;
  /// The distance from the manipulated nodes to the farthest of these, which are as
  /// Memory::changed.
  std::uint32_t radius(const std::unordered_set<std::uint64_t>& objects) const;

  const Topology& topology_;
  Guarantees guarantees_;
  Configuration configuration_;

  Memory memory_;
  Clock::time_point last_fault_time_ = Clock::now();
  std::optional<Clock::time_point> silent_since_;
  std::optional<double> noticed_seconds_;
  std::size_t kept_episodes_ = SIZE_MAX;
  bool trusts_closure_ = false;
  bool may_postpone_ = false;
  bool behind_ = false;
  std::optional<std::chrono::microseconds> round_time_;
  /// Since the episode began. The senders are kept as in Memory::changed.
  Traffic traffic_;
  std::unordered_set<std::uint64_t> senders_;
  /// The first round that ran with the outputs as they are.
  Round changed_before_ = 0;
  /// The nodes of a protocol that have changed since it was last judged, if it was legal then.
  std::vector<NodeId> movers_;
};

}  // namespace reknit
