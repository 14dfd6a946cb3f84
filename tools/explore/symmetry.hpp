#pragma once

#include <span>
#include <vector>

#include "tools/explore/space.hpp"

namespace reknit::explore {

/// An automorphism of the graph, as it acts on configurations.
class Automorphism {
 public:
  Automorphism(const Numbering& numbering, std::vector<NodeId> images);

  NodeId of_node(NodeId node) const { return images_[node]; }
  NodeSet of_nodes(NodeSet nodes) const;
  Index of(Index configuration) const { return of(numbering_->split(configuration)); }
  Index of(const States& states) const {
    Index image = 0;
    for (std::size_t node = 0; node < terms_.size(); ++node) image += terms_[node][states[node]];
    return image;
  }

 private:
  const Numbering* numbering_;
  std::vector<NodeId> images_;
  /// By node and state, what that adds to the image's number.
  std::vector<std::vector<Index>> terms_;
};

/// Automorphisms that the protocol cannot tell from one another. All configurations of an orbit
/// then have the same figures, so a search works out one of them.
struct Symmetry {
  std::vector<Automorphism> generators;
  /// A lower bound on the order of the group that they generate.
  double order = 1;
};

/// An automorphism counts only if it maps every entry of the rule table, the
/// legitimate configurations and the starts onto their like. Some may be missed.
Symmetry find_symmetry(Space& space);

}  // namespace reknit::explore
