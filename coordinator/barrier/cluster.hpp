#pragma once

#include <chrono>
#include <cmath>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "base/text/node_table.hpp"
#include "coordinator/faults/fault.hpp"
#include "coordinator/faults/scenario.hpp"
#include "coordinator/observer/traffic.hpp"
#include "coordinator/topology/topology.hpp"
#include "node/runtime/edit.hpp"
#include "node/runtime/inspection.hpp"

namespace reknit {

inline constexpr ProcessId kMaxProcesses = 16384;

inline std::chrono::milliseconds from_seconds(double seconds) {
  return std::chrono::milliseconds(std::llround(seconds * 1000));
}

/// The real failures that were noticed during a crossing.
struct Mishaps {
  /// Processes that did not arrive.
  std::vector<ProcessId> silent;
  /// The first did not get the mail of the second, and ran with those mailboxes blank.
  std::vector<std::pair<ProcessId, ProcessId>> unheard;

  bool empty() const { return silent.empty() && unheard.empty(); }
};

struct Reports {
  std::vector<OutputChange> changes;
  std::uint64_t messages = 0;
  std::uint64_t tcp_bytes = 0;
  Mishaps mishaps;
  std::vector<FoundState> found;
  /// Only simulated links report traffic.
  Traffic traffic;
  /// The round did not end, and never will. See Cluster::is_adrift().
  bool abandoned = false;

  /// Keeps the memory for the next round, unless a start-up has made it large.
  void clear() {
    constexpr std::size_t kKeptChanges = 1 << 16;
    if (changes.size() < kKeptChanges && changes.capacity() > 4 * kKeptChanges) {
      changes = std::vector<OutputChange>();
    }
    changes.clear();
    messages = tcp_bytes = 0;
    mishaps = {};
    found.clear();
    traffic = {};
    abandoned = false;
  }
};

/// What the coordinator asks of one crossing of the barrier. Every process takes delivery of the
/// last round's mail, applies its edits, runs the round and reports.
struct Orders {
  Round round = 0;
  bool edits_only = false;
  /// Resting actors run too. Only EmbeddedCluster obeys this.
  bool wake_all = false;
  /// Every process and link must show that it is alive.
  bool roll_call = false;
  /// No fault is planned for so many rounds, this one included. The peer barrier may run that far.
  Round lookahead = 1;
  /// In a replay: what the recording says of this crossing, for the cluster to act out.
  const Reports* recorded = nullptr;

  // A Session fills in the round, and what follows.

  /// Processes that were declared dead since the last crossing. One that has edits is back.
  std::set<ProcessId> lost;
  std::map<ProcessId, std::vector<Edit>> edits;
  /// What the edits come from.
  std::span<const Fault> faults;
  /// The program's pointer registers, for nodes that number their ports themselves.
  std::span<const Pointer> pointers;
  /// The edits hold a silent fault, so the patrols are to say when they have been round.
  bool census = false;
  /// A cluster may call this once the changes of the crossing are all reported, and there is no
  /// mishap, while its other threads finish the round.
  std::function<void()> meanwhile;
};

/// How the actors begin.
struct Start {
  Round round = 0;
  bool random = false;
  /// If set, the output to begin with at a node, or at one of its ports.
  std::function<Color(NodeId, Port)> output_of;
  /// The names of the neighbours that a node should have, and lacks. It is kept for later.
  std::function<std::vector<std::string>(NodeId)> absent_neighbors;

  void add_outputs(ShardChunk& chunk, Labels labels) const {
    for (std::size_t i = 0; output_of && i < chunk.nodes.size(); ++i) {
      const Port count = labels == Labels::kNodes ? 1 : chunk.degrees[i];
      for (Port port = 0; port < count; ++port)
        chunk.outputs.push_back(output_of(chunk.nodes[i], port));
    }
  }
};

/// Told what real processes did between two crossings.
class ClusterEvents {
 public:
  virtual ~ClusterEvents() = default;
  /// A real failure or its end, what the patrols have found, or a change that a watched node has
  /// told of.
  virtual void notice(const Fault& fault) = 0;
  /// `offer` is what it holds, if it has been running by itself.
  virtual void process_returned(ProcessId process, const std::string& name,
                                std::span<const HeldOutput> offer) = 0;
  /// Returns the number for the node's process. Throws InputError to refuse it.
  virtual ProcessId node_joins(const std::string& name, const std::vector<std::string>& peers,
                               std::vector<NodeCell> inputs) = 0;
  virtual void node_leaves(const std::string& name) = 0;
};

/// One node process, for people.
struct ProcessInfo {
  std::string name;
  bool up = false;
  std::string address;
  std::uint32_t pid = 0;
  /// Why it went down last.
  std::string failure;
  /// It joined as a node, and has left for good.
  bool left = false;
};

/// A link between watched peers that is not up, as one of its ends sees it.
struct TroubledLink {
  std::string node;
  std::string neighbor;
  /// "slow", "down" or "refused".
  std::string state;
  std::string cause;
};

/// A stop signal came while the coordinator was waiting.
struct Interrupted {
  int signal;
};

/// Where the actors run, as the coordinator sees it: a barrier, and processes and links that can
/// fail. The defaults are for a cluster in which nothing can. A *crossing* is one call of cross().
class Cluster {
 public:
  virtual ~Cluster() = default;

  /// Hands out the graph, in place of all that the processes had. `topology` must outlive the
  /// cluster's use.
  virtual void load(const Topology& topology, const Start& start) = 0;

  /// Returns when every process has arrived or been declared dead. Appends to `reports`.
  virtual void cross(const Orders& orders, Reports& reports) = 0;

  /// Whether a round would do any work, were there no edits.
  virtual bool busy() const = 0;

  // Under the peer barrier, processes run ahead of the crossings, which take in their reports.

  /// Whether no process has run the next round, so that faults can land. Crossings lead there.
  virtual bool is_aligned() const { return true; }
  /// Whether a process or link failed while processes had run ahead. What ran since the last
  /// crossing can then not be known: poll(), recall() and load() again.
  virtual bool is_adrift() const { return false; }
  /// Whether a crossing without a round must come before the next round.
  virtual bool wants_edits_first(bool /*has_edits*/) const { return false; }
  /// Whether outputs have changed that only a round would take in.
  virtual bool has_unasked_changes() const { return !is_aligned(); }
  /// Whether only a round shows that processes and links are alive.
  virtual bool needs_roll_calls() const { return true; }
  /// Stops the processes until the next load(), and returns the outputs that each holds.
  virtual std::map<ProcessId, std::vector<HeldOutput>> recall() { return {}; }

  /// Nothing, if the node's process does not answer.
  virtual std::optional<Inspection> inspect(NodeId node, Round round) = 0;

  /// Admits processes that are waiting, and passes on what has happened.
  virtual void poll(Round /*round*/, ClusterEvents& /*events*/) {}
  /// Whether poll() has something to do.
  virtual bool has_news() const { return false; }

  /// Empty if there are no real processes.
  virtual std::vector<ProcessInfo> processes() const { return {}; }
  virtual bool has_processes() const { return false; }
  /// The processes that stand by for a shard.
  virtual std::size_t spares() const { return 0; }
  /// Among nodes that make their own links, the edges that have none. They are judged like others.
  virtual std::set<std::pair<NodeId, NodeId>> down_edges() const { return {}; }
  virtual std::vector<TroubledLink> troubled_links() const { return {}; }

  /// Plays a step that hits a process. Throws InputError if that process cannot be reached.
  virtual void inject(const Step& /*step*/) {}
  /// Whether a paused process is still expected back.
  virtual bool awaits_return() const { return false; }
  /// Whether a simulated node is still frozen. Only rounds let the time pass.
  virtual bool awaits_thaw() const { return false; }
  /// Waits a moment for news.
  virtual void idle() {}
};

}  // namespace reknit
