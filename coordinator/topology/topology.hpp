#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "coordinator/topology/plane.hpp"
#include "graph/graph.hpp"
#include "node/runtime/edit.hpp"
#include "node/runtime/program.hpp"

namespace reknit {

/// The network as it is now: who is behind which port, and which process hosts whom. Every change
/// costs time in the degree at most, and numbers ports exactly as an Engine does.
///
/// A node keeps its id while it is absent. The id of one that was added and removed again can be
/// given to another name.
class Topology {
 public:
  enum class Presence : std::uint8_t {
    kPresent,
    kRemoved,
    kParked,  ///< Its process is down; it comes back when that does.
  };

  /// What a graph cannot say of a topology that faults have changed. It covers all ids.
  struct Changes {
    std::vector<Port> far_ports;
    std::vector<Presence> presence;
    /// Those of the last ids; the graph has the others'.
    std::vector<std::string> added_names;
    ProcessId process_count = 0;
  };

  /// Without `changes`, neighbours must ascend; throws InputError if they do not match. `shares` is
  /// the number of processes that `owners` was made for.
  Topology(Graph graph, std::vector<ProcessId> owners, ProcessId shares, Labels labels,
           std::optional<Changes> changes = {});

  Labels labels() const { return labels_; }
  ProcessId shares() const { return shares_; }
  /// The shares, and the processes that joined as one node each.
  ProcessId process_count() const { return process_count_; }

  /// Ids run below this.
  NodeId id_limit() const { return static_cast<NodeId>(extents_.size()); }
  NodeId node_count() const { return node_count_; }
  std::uint64_t edge_count() const { return edge_count_; }
  /// Takes time in the number of nodes.
  Port max_degree() const;

  /// The ids below this are those of the graph that it began with.
  NodeId original_nodes() const { return original_nodes_; }
  /// Whether it is still that graph, port for port.
  bool is_pristine() const { return pristine_; }
  /// The ids of nodes that were added and removed again.
  const std::set<NodeId>& retired() const { return retired_; }
  /// The nodes whose process is down.
  NodeId parked_count() const { return parked_count_; }

  std::string name(NodeId node) const;
  /// Also finds absent nodes.
  std::optional<NodeId> find(std::string_view name) const;
  std::string_view label(NodeId node) const;
  std::optional<Position> position(NodeId node) const;
  const Attributes* attributes() const { return attributes_.attributes.get(); }
  std::uint32_t grid_columns() const { return attributes_.grid_columns; }

  /// Packed as the algorithm declares them. An absent node keeps its last.
  std::string_view inputs(NodeId node) const {
    return std::string_view(inputs_).substr(node * input_bytes_, input_bytes_);
  }
  std::size_t input_bytes() const { return input_bytes_; }
  void set_inputs(NodeId node, std::string_view inputs) {
    inputs_.replace(node * input_bytes_, input_bytes_, inputs);
  }
  /// Those of all ids, `bytes` for each.
  void set_all_inputs(std::string inputs, std::size_t bytes);

  Presence presence(NodeId node) const { return presence_[node]; }
  bool is_present(NodeId node) const { return presence_[node] == Presence::kPresent; }
  ProcessId owner(NodeId node) const { return owners_[node]; }

  Port degree(NodeId node) const { return extents_[node].degree; }
  /// By port.
  std::span<const NodeId> neighbors(NodeId node) const {
    return {neighbors_.data() + extents_[node].first, extents_[node].degree};
  }
  /// The same edge's port at its other end.
  Port far_port(NodeId node, Port port) const { return far_ports_[extents_[node].first + port]; }
  std::optional<Port> port_to(NodeId node, NodeId neighbor) const;

  /// A word of the observer's for each output register, which moves as the register does. It is 0
  /// for a new node or port. On a node problem, `port` is 0.
  std::uint32_t& tag(NodeId node, Port port) { return tags_[tag_index(node, port)]; }
  std::uint32_t tag(NodeId node, Port port) const { return tags_[tag_index(node, port)]; }

  /// On a node problem, those of all nodes; else those of the ports, by Extent.
  std::uint32_t* tags() { return tags_.data(); }
  const Port* far_ports() const { return far_ports_.data(); }
  const Extent& extent(NodeId node) const { return extents_[node]; }

  /// The name must be new or absent. A new one takes the `retired` id, if one is given.
  NodeId add_node(std::string_view name, ProcessId owner, std::optional<NodeId> retired = {});
  /// Its edges are to be disconnected at once.
  void remove_node(NodeId node, Presence reason);
  void connect(NodeId one, NodeId other);
  void disconnect(NodeId node, Port port);
  /// Port p gets the neighbour that was behind order[p].
  void rewire(NodeId node, std::span<const Port> order);

  // The infinite grid.

  /// Its tiles are those that the nodes' names lie in.
  void become_plane(std::vector<Color> pattern);
  /// Null for a finite graph.
  const Plane* plane() const { return plane_ ? &*plane_ : nullptr; }
  std::optional<Plane::Cell> cell(NodeId node) const;
  /// Whether the name is that of a grid node which has not been made yet.
  bool is_unmade(std::string_view name) const;
  bool is_seam(NodeId node, Port port) const;
  /// Takes time in the number of nodes.
  std::uint64_t seam_count() const;
  /// Adds a tile's nodes, row by row, and returns the first. Their ports are still to be plugged.
  NodeId add_tile(Plane::Cell tile, ProcessId owner);
  /// These keep the numbers of all ports.
  void plug(NodeId one, Port near, NodeId other, Port far);
  void unplug() { --edge_count_; }

  /// The present nodes, renumbered without gaps, with their neighbours in the order of the ports.
  /// Seams are left out.
  Graph snapshot() const;

  /// Hands out every process's share in pieces of bounded size.
  void deal(const std::function<void(ProcessId, ShardChunk&)>& take) const;
  /// The number of nodes and of ports in each process.
  std::vector<std::pair<std::uint64_t, std::uint64_t>> share_sizes() const;

 private:
  std::size_t tag_index(NodeId node, Port port) const {
    return labels_ == Labels::kNodes ? node : extents_[node].first + port;
  }
  void pair_ports();
  void take(Changes changes);
  void set_presence(NodeId node, Presence presence);
  Port add_port(NodeId node);
  void drop_port(NodeId node, Port port);
  void move_port(std::uint32_t from, std::uint32_t to);

  Labels labels_;
  ProcessId shares_;
  ProcessId process_count_;
  /// Only its names, labels, positions and attributes are used.
  Graph attributes_;
  NodeId original_nodes_;
  NodeId node_count_;
  std::uint64_t edge_count_;
  NodeId parked_count_ = 0;
  bool pristine_ = true;

  std::vector<std::string> added_names_;
  std::map<std::string, NodeId, std::less<>> added_ids_;
  std::set<NodeId> retired_;

  std::optional<Plane> plane_;
  std::string inputs_;
  std::size_t input_bytes_ = 0;

  std::vector<Extent> extents_;
  std::vector<Port> capacities_;
  std::vector<ProcessId> owners_;
  std::vector<Presence> presence_;
  std::vector<NodeId> neighbors_;
  std::vector<Port> far_ports_;
  std::vector<std::uint32_t> tags_;
};

}  // namespace reknit
