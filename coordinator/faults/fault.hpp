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
    kAddEdge = 3,        ///< node, other
    kRemoveEdge = 4,     ///< node, other
    kAddNode = 5,        ///< name, neighbors, process
    kRemoveNode = 6,     ///< node
    kLoseProcess = 7,    ///< process: removes its nodes, until it returns
    kReturnProcess = 8,  ///< process: adds them again, in an arbitrary state
    kCutLink = 9,        ///< process, peer: removes the edges between them, until it is restored
    kRestoreLink = 10,   ///< process, peer
  };

  Kind kind = Kind::kCorrupt;
  NodeId node = 0;
  NodeId other = 0;
  Color value = kUndecided;
  ProcessId process = 0;
  ProcessId peer = 0;
  std::string name;
  std::vector<NodeId> neighbors;
};

}  // namespace reknit
