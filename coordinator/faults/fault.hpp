#pragma once

#include <string>
#include <vector>

#include "base/types.hpp"

namespace reknit {

/// One thing that happens to the network, with every name and random choice settled. This is what
/// the injector applies and what recordings store.
struct Fault {
  /// The numbers are those of the recording format.
  enum class Kind : std::uint8_t {
    kCorrupt = 0,        ///< node
    kSetOutput = 1,      ///< node, value; on an edge problem, its end of the edge to other
    kRewire = 2,         ///< node
    kAddEdge = 3,        ///< node, other; inputs, or none for the defaults
    kRemoveEdge = 4,     ///< node, other
    kAddNode = 5,        ///< name, neighbors, process, inputs; other, if not 0, is 1 + a retired id
    kRemoveNode = 6,     ///< node
    kLoseProcess = 7,    ///< process: removes its nodes, until it returns
    kReturnProcess = 8,  ///< process: adds them again, in an arbitrary state
    kCutLink = 9,        ///< process, peer: removes the edges between them, until it is restored
    kRestoreLink = 10,   ///< process, peer

    // From version 2 on.
    kCorruptSilently = 11,    ///< As kCorrupt
    kSetOutputSilently = 12,  ///< As kSetOutput
    kAdopt = 13,              ///< As kSetOutput: the node has come to this output by itself
    kResumeProcess =
        14,          ///< process: adds its nodes again, with their last outputs unless those clash
    kEnrol = 15,     ///< As kAddNode, into a process that is down until kResumeProcess
    kWake = 16,      ///< node: a patrol has found its state wrong
    kAllClear = 17,  ///< The patrols have been round since the last silent fault
    kReload = 18,    ///< All actors begin again from their outputs
    kSetInput = 19,  ///< node, inputs; value is 1 if the node has told of them itself
    kSetRegister = 20,      ///< node, offset, width, value
    kSetPortRegister = 21,  ///< As kSetRegister, at the port to other
    kSetMailbox = 22,       ///< As kSetPortRegister
    kMove = 23,             ///< neighbors, decisions: who moves next, and how. No episode begins.
    kMakeTile = 24,         ///< name, process: makes that node's tile. No episode begins.

    // From version 3 on. These two are conditions of a simulation, and begin no episode.
    kSetLink = 25,  ///< node, other, or the node again for all its links; name: the settings
    kFreeze = 26,   ///< node; value, in milliseconds

    // From version 4 on.
    kSetEdgeInput = 27,  ///< node, other, inputs; value is as for kSetInput
  };

  Kind kind = Kind::kCorrupt;
  NodeId node = 0;
  NodeId other = 0;
  Color value = kUndecided;
  ProcessId process = 0;
  ProcessId peer = 0;
  std::string name;
  std::vector<NodeId> neighbors;
  /// Packed as the algorithm declares them.
  std::string inputs;
  /// In bits.
  std::uint32_t offset = 0;
  std::uint32_t width = 0;
  /// From version 3 on: triples of a node, a Decisions::Kind and a value.
  std::vector<std::uint32_t> decisions = {};

  struct Decision {
    NodeId node;
    std::uint32_t kind = 0;
    std::uint32_t value = 0;
  };
  /// For kMove: each node that moves, with the kind 0, and then the triples of `decisions`.
  std::vector<Decision> dictated() const {
    std::vector<Decision> all;
    for (const NodeId mover : neighbors) all.push_back({mover});
    for (std::size_t i = 0; i + 2 < decisions.size(); i += 3)
      all.push_back({decisions[i], decisions[i + 1], decisions[i + 2]});
    return all;
  }

  bool is_silent() const {
    return kind == Kind::kCorruptSilently || kind == Kind::kSetOutputSilently;
  }
  /// Whether the fault is the runtime's own doing, which a recording needs and people do not.
  bool is_bookkeeping() const {
    return (kind >= Kind::kWake && kind <= Kind::kReload) || kind == Kind::kMove ||
           kind == Kind::kMakeTile;
  }
};

}  // namespace reknit
