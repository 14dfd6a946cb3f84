#include "coordinator/barrier/directory.hpp"

#include <algorithm>

#include "node/net/wire.hpp"

namespace reknit {

void send_names(Link& link, const Topology& topology, ProcessId process,
                std::span<const NodeId> nodes) {
  constexpr Port kNamesPerFrame = 128;  // At the longest, half a frame.
  for (const NodeId node : nodes) {
    const bool here = topology.is_present(node) && topology.owner(node) == process;
    const Port ports = here && topology.labels() == Labels::kEdges ? topology.degree(node) : 0;
    for (Port first = 0; first == 0 || first < ports; first += kNamesPerFrame) {
      pb::Command command;
      pb::Directory& entry = *command.mutable_directory();
      entry.set_node(node);
      entry.set_name(topology.name(node));
      entry.set_removed(!here);
      entry.set_first_port(first);
      for (Port port = first; port < std::min(ports, first + kNamesPerFrame); ++port) {
        entry.add_neighbors(topology.name(topology.neighbors(node)[port]));
      }
      send(link, command);
    }
  }
}

void send_names_for(Link& link, const Topology& topology, ProcessId process,
                    std::span<const Edit> edits) {
  using enum Edit::Kind;
  std::vector<NodeId> nodes;
  for (const Edit& edit : edits) {
    if (edit.kind == kResend || edit.kind == kCorrupt || edit.kind == kSetOutput) continue;
    nodes.push_back(edit.node);
    if (edit.kind == kConnect || edit.kind == kDisconnect) nodes.push_back(edit.other);
  }
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  send_names(link, topology, process, nodes);
}

}  // namespace reknit
