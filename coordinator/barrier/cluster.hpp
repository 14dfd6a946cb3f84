#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "coordinator/topology/topology.hpp"
#include "node/runtime/edit.hpp"
#include "node/runtime/inspection.hpp"

namespace reknit {

inline constexpr ProcessId kMaxProcesses = 16384;

/// What the coordinator asks of one crossing of the barrier. Every process takes delivery of the
/// last round's mail, applies its edits, runs the round and reports.
struct Orders {
  Round round = 0;
  bool edits_only = false;
  /// Processes that were declared dead since the last crossing. One that has edits is back.
  std::set<ProcessId> lost;
  std::map<ProcessId, std::vector<Edit>> edits;
  /// Resting actors to wake, and whether every process and link must show that it is alive.
  NodeRange refresh;
  bool roll_call = false;
};

/// The real failures that came to light during a crossing.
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

  /// Keeps the memory for the next round, unless it is that of a start-up.
  void clear() {
    constexpr std::size_t kKeptChanges = 1 << 16;
    if (changes.size() < kKeptChanges && changes.capacity() > 4 * kKeptChanges) {
      changes = std::vector<OutputChange>();
    }
    changes.clear();
    messages = tcp_bytes = 0;
    mishaps = {};
  }
};

/// How the actors begin.
struct Start {
  Round round = 0;
  bool random = false;
  /// If set, it appends a node's saved state, as Engine::save() does.
  std::function<void(NodeId, std::string&)> state_of;

  void add_state(ShardChunk& chunk) const {
    if (!state_of) return;
    for (const NodeId node : chunk.nodes) state_of(node, chunk.state);
  }
};

/// Told what real processes did between two crossings.
class ClusterEvents {
 public:
  virtual ~ClusterEvents() = default;
  virtual void process_lost(ProcessId process) = 0;
  virtual void process_returned(ProcessId process, const std::string& name) = 0;
  virtual void link_cut(ProcessId one, ProcessId other) = 0;
  virtual void link_restored(ProcessId one, ProcessId other) = 0;
  /// Returns the number for the node's process. Throws InputError to refuse it.
  virtual ProcessId node_joins(const std::string& name, const std::vector<std::string>& peers) = 0;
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
};

/// A stop signal came while the coordinator was waiting.
struct Interrupted {
  int signal;
};

/// Where the actors run, as the coordinator sees it: a barrier, and real things that can fail. The
/// defaults are those of a cluster in which nothing can.
class Cluster {
 public:
  enum class Sabotage : std::uint8_t { kKill, kPause, kRestart };

  virtual ~Cluster() = default;

  /// Hands out the graph. `topology` must outlive the cluster's use.
  virtual void load(const Topology& topology, const Start& start) = 0;

  /// Returns when every process has arrived or been declared dead. Appends to `reports`.
  virtual void cross(const Orders& orders, Reports& reports) = 0;

  /// Whether a round would do any work, were there no edits.
  virtual bool busy() const = 0;

  /// Nothing, if the node's process does not answer.
  virtual std::optional<Inspection> inspect(NodeId node, Round round) = 0;

  /// Admits processes that are waiting, and passes on what has happened.
  virtual void poll(Round /*round*/, ClusterEvents& /*events*/) {}
  /// Whether poll() has something to do.
  virtual bool has_news() const { return false; }

  /// Empty if there are no real processes.
  virtual std::vector<ProcessInfo> processes() const { return {}; }
  virtual bool has_processes() const { return false; }

  /// Throws InputError if that process cannot be reached.
  virtual void sabotage(Sabotage /*kind*/, ProcessId /*process*/, double /*seconds*/) {}
  /// Whether a paused process is still expected back.
  virtual bool awaits_return() const { return false; }
  /// Waits a moment for news.
  virtual void idle() {}
};

}  // namespace reknit
