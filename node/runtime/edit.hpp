#pragma once

#include <string>
#include <vector>

#include "base/types.hpp"

// What goes into an Engine and comes out of it, as plain data.

namespace reknit {

/// One fault, or part of one, as it concerns a single engine.
struct Edit {
  /// The numbers are those of the wire protocol.
  enum class Kind : std::uint8_t {
    kAddNode = 0,     ///< Without ports, in the clean state.
    kRemoveNode = 1,  ///< It has no ports left.
    kConnect = 2,     ///< Appends a port that leads to `other`, in `process`.
    kDisconnect = 3,  ///< Drops `port`; the last port takes its number. Both ends, if local.
    kRewire = 4,
    kCorrupt = 5,
    kSetOutput = 6,
    kResend = 7,            ///< A neighbour's mailbox no longer holds what `node` last sent.
    kCorruptUnnoticed = 8,  ///< Corruption that the schedule is not told of.
  };

  Kind kind;
  NodeId node;
  Port port = 0;
  NodeId other = 0;
  ProcessId process = 0;
  Color value = kUndecided;
};

/// A new output of a node, or of one end of an edge.
struct OutputChange {
  NodeId node;
  Port port;
  Color value;
};

/// A piece of an engine's share of the graph. Nodes come in ascending order, and so do pieces.
struct ShardChunk {
  std::vector<NodeId> nodes;
  std::vector<Port> degrees;
  /// For each port of each node: who is behind it, in which process, on which of its own ports.
  std::vector<NodeId> neighbors;
  std::vector<ProcessId> processes;
  std::vector<Port> far_ports;
  /// Engine::save() of each node in turn, or empty for a clean start.
  std::string state;
};

enum class Schedule : std::uint8_t {
  kSparse,  ///< Only actors with something to do run, and only changed messages travel.
  kDense,   ///< Every actor runs and sends in every round.
};

struct EngineOptions {
  std::uint64_t seed = 0;
  Schedule schedule = Schedule::kSparse;
  unsigned threads = 1;
  ProcessId process = 0;
};

/// The node ids first..end-1.
struct NodeRange {
  NodeId first = 0;
  NodeId end = 0;

  bool empty() const { return first >= end; }
};

}  // namespace reknit
