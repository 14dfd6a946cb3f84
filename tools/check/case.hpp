#pragma once

#include <string>
#include <utility>
#include <vector>

#include "node/api/coins.hpp"
#include "node/api/inputs.hpp"
#include "node/runtime/edit.hpp"

namespace reknit::check {

using Edge = std::pair<NodeId, NodeId>;
/// The index of a node or of an edge, whichever the problem labels.
using Object = std::uint32_t;

/// What a node has beside its output, if the algorithm asks for more.
struct Given {
  /// As the engine packs them.
  std::string inputs;
  /// Set if the procedure remembers its last output.
  std::optional<Color> previous;

  ConstRecord record() const { return record_of(inputs); }
};

/// A small graph with a configuration: what one test starts from.
struct Case {
  /// Everything starts undecided.
  Case(Labels labels, NodeId nodes, std::vector<Edge> edge_list);

  Object objects() const { return static_cast<Object>(outputs.size()); }
  NodeId nodes() const { return static_cast<NodeId>(ends.size()); }
  std::vector<Object> undecided() const;
  ConstRecord inputs(NodeId node) const {
    return given.empty() ? ConstRecord() : given[node].record();
  }

  struct Range {
    std::size_t first;
    std::size_t end;
    std::size_t size() const { return end - first; }
    bool contains(std::size_t index) const { return index >= first && index < end; }
  };
  Case without(Range lost_nodes, Range lost_edges) const;

  Labels on;
  std::vector<Edge> edges;
  /// By node and port: twice the edge's index, plus 1 at its second end.
  std::vector<std::vector<std::uint32_t>> ends;
  /// By object.
  std::vector<std::vector<Object>> neighbors;
  std::vector<Color> outputs;
  /// By node: its number before any was removed.
  std::vector<NodeId> origins;
  /// By node, or empty.
  std::vector<Given> given;
};

/// Steps the outputs of `objects` through all their combinations, as an odometer does. Returns
/// false when they are all undecided again.
bool next_outputs(Case& item, const std::vector<Object>& objects, Color colors);

/// Applies a predicate to cases, and extends their configurations within it.
class Labeler {
 public:
  explicit Labeler(const Predicate& predicate)
      : predicate_(predicate),
        with_inputs_(dynamic_cast<const InputPredicate*>(&predicate)),
        around_(colors()) {}

  Color colors() const { return predicate_.colors(); }
  /// An undecided object counts as content.
  bool content(const Case& item, const std::vector<Color>& outputs, Object object);
  bool all_content(const Case& item);

  /// Gives an undecided object this colour, if it and its neighbours are then content.
  bool try_color(Case& item, Object object, Color color);
  /// Decides up to `count` more objects at random, and keeps a content configuration content.
  void grow(Case& item, Coins& coins, std::size_t count = SIZE_MAX);
  /// Decides as many objects as it can, except `target`, so as to leave `target` few outputs.
  void constrain(Case& item, Coins& coins, Object target);

 private:
  bool content_beside(const Case& item, Object object, Color own, const Multiset& around) const;

  const Predicate& predicate_;
  const InputPredicate* with_inputs_;
  Multiset around_;
};

}  // namespace reknit::check
