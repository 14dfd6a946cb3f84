#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "node/net/wire.hpp"
#include "node/runtime/engine.hpp"

namespace reknit {

/// Writes the outputs of a process's nodes to standard output, one JSON object a line: each at
/// first, and again when it changes. It outlives a connection, so a coordinator's restart repeats
/// nothing.
class OutputPrinter {
 public:
  /// A new share begins. What it does not list again is reported as removed.
  void forget_names();
  void learn(const pb::Directory& entry);

  /// Prints what differs since the last call, for the nodes that changed or were renamed.
  void print(Engine& engine, Labels labels, Round round);

 private:
  struct Node {
    std::string name;
    std::vector<std::string> neighbors;
    bool present = false;
    /// By neighbour on an edge problem; under the empty name on a node problem.
    std::map<std::string, Color> printed;
  };

  std::map<NodeId, Node> nodes_;
  std::set<NodeId> stale_;
};

}  // namespace reknit
