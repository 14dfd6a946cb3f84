// Random regular graphs: pair the ends of edges at random, then mend the self-loops and repeats by
// switching each with a sound edge. Starting again instead would take exp(D^2 / 4) tries.

#include <algorithm>
#include <unordered_set>

#include "base/text/reject.hpp"
#include "graph/generators.hpp"

namespace reknit::generators {
namespace {

Graph random_pairing(Request& request, NodeId degree) {
  GraphBuilder builder = request.builder(std::uint64_t{request.nodes} * degree / 2);
  {
    std::vector<NodeId> ends;
    ends.reserve(std::size_t{request.nodes} * degree);
    for (NodeId node = 0; node < request.nodes; ++node) ends.insert(ends.end(), degree, node);
    request.random.shuffle(ends);
    for (std::size_t i = 0; i < ends.size(); i += 2) builder.add_edge(ends[i], ends[i + 1]);
  }
  return builder.build();
}

/// A graph, and the few edges that were added to it and removed from it.
class Mending {
 public:
  explicit Mending(Graph base) : base_(std::move(base)) {}

  /// Gives every node that degree, or gets stuck, which small graphs can.
  bool fill_to(NodeId degree, RandomStream& random) {
    std::vector<NodeId> loose;
    for (NodeId node = 0; node < base_.node_count(); ++node) {
      loose.insert(loose.end(), degree - base_.neighbors(node).size(), node);
    }
    random.shuffle(loose);
    for (std::size_t i = 0; i < loose.size(); i += 2) {
      if (!join(loose[i], loose[i + 1], random)) return false;
    }
    return true;
  }

  Graph finish(GraphBuilder builder) && {
    for (NodeId a = 0; a < base_.node_count(); ++a) {
      for (const NodeId b : base_.neighbors(a)) {
        if (a < b && !removed_.contains(key(a, b))) builder.add_edge(a, b);
      }
    }
    for (const std::uint64_t edge : added_) builder.add_edge(edge >> 32, static_cast<NodeId>(edge));
    base_ = {};
    return builder.build();
  }

 private:
  static std::uint64_t key(NodeId a, NodeId b) {
    return std::uint64_t{std::min(a, b)} << 32 | std::max(a, b);
  }

  bool can_add(NodeId a, NodeId b) const {
    if (a == b || added_.contains(key(a, b))) return false;
    const auto around = base_.neighbors(a);
    return !std::binary_search(around.begin(), around.end(), b) || removed_.contains(key(a, b));
  }

  /// Raises the degrees of u and v by one, by an edge u-v or by turning some a-b into u-a and v-b.
  bool join(NodeId u, NodeId v, RandomStream& random) {
    if (can_add(u, v)) return added_.insert(key(u, v)).second;
    constexpr int kTries = 1000;
    for (int i = 0; i < kTries; ++i) {
      const auto a = static_cast<NodeId>(random.below(base_.node_count()));
      const auto around = base_.neighbors(a);
      if (around.empty()) continue;
      const NodeId b = around[random.below(around.size())];
      if (!can_add(u, a) || !can_add(v, b) || !removed_.insert(key(a, b)).second) continue;
      added_.insert({key(u, a), key(v, b)});
      return true;
    }
    return false;
  }

  Graph base_;
  std::unordered_set<std::uint64_t> added_;
  std::unordered_set<std::uint64_t> removed_;
};

Graph sparse_regular(Request& request, NodeId degree) {
  while (true) {
    Mending mending(random_pairing(request, degree));
    if (mending.fill_to(degree, request.random)) {
      return std::move(mending).finish(request.builder(std::uint64_t{request.nodes} * degree / 2));
    }
  }
}

}  // namespace

Graph regular(Request& request) {
  if (request.count >= request.nodes) reject("D must be less than N");
  const auto degree = static_cast<NodeId>(request.count);
  if (request.count * request.nodes % 2 != 0) reject("N or D must be even");
  if (2 * degree < request.nodes) return sparse_regular(request, degree);

  // A dense graph leaves switches no room, so draw the edges that it lacks.
  GraphBuilder builder = request.builder(request.count * request.nodes / 2);
  const Graph missing = sparse_regular(request, request.nodes - 1 - degree);
  for (NodeId a = 0; a < request.nodes; ++a) {
    const auto lacks = missing.neighbors(a);
    auto next = std::upper_bound(lacks.begin(), lacks.end(), a);
    for (NodeId b = a + 1; b < request.nodes; ++b) {
      if (next != lacks.end() && *next == b) {
        ++next;
      } else {
        builder.add_edge(a, b);
      }
    }
  }
  return builder.build();
}

}  // namespace reknit::generators
