#include "tools/explore/symmetry.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace reknit::explore {
namespace {

/// For each wanted image of a node. A complete graph has n! automorphisms, and ids spoil them all.
constexpr int kMostAutomorphismsTried = 4;
constexpr int kMostPartialMaps = 100'000;

bool keeps_rules(Space& space, const Automorphism& automorphism) {
  const Numbering& numbering = space.numbering();
  std::vector<Effect> renamed;
  for (NodeId node = 0; node < numbering.node_count(); ++node) {
    for (Index neighborhood = 0; neighborhood < numbering.neighborhoods(node); ++neighborhood) {
      space.stepper().count_work(numbering.node_count());
      const Index example = numbering.example(node, neighborhood);
      const Index image = automorphism.of(example);
      const NodeId twin = automorphism.of_node(node);
      const RuleTable::Entry& own = *space.table().find(node, neighborhood);
      const RuleTable::Entry& other =
          *space.table().find(twin, numbering.neighborhood(twin, numbering.split(image)));
      renamed.assign(own.effects().begin(), own.effects().end());
      for (Effect& effect : renamed) {
        effect.change = automorphism.of(example + effect.change) - image;
        effect.receivers = automorphism.of_nodes(effect.receivers);
      }
      simplify(renamed);
      if (!are_alike(renamed, other.effects())) return false;
    }
  }
  return true;
}

/// An automorphism is a bijection, so it keeps a set if it maps each member to a member.
bool keeps_sets(Space& space, const Automorphism& automorphism) {
  const bool all_start = space.starts().count() == space.size();
  return !space.find("symmetry", [&](unsigned, Index one) {
    const auto loses = [&](const ConfigurationSet& set) {
      return set.contains(one) && !set.contains(automorphism.of(one));
    };
    return loses(space.legitimate()) || (!all_start && loses(space.starts()));
  });
}

/// Backtracks through the automorphisms that fix all nodes below `node`, and map that to `image`.
class AutomorphismSearch {
 public:
  AutomorphismSearch(Space& space, NodeId node, NodeId image)
      : space_(space), graph_(space.numbering().graph()), wanted_(node + 1) {
    std::iota(wanted_.begin(), wanted_.end(), 0);
    wanted_.back() = image;
  }

  std::optional<Automorphism> find() {
    if (images_.size() == graph_.node_count()) {
      --tries_left_;
      Automorphism automorphism(space_.numbering(), images_);
      if (keeps_rules(space_, automorphism) && keeps_sets(space_, automorphism))
        return automorphism;
      return std::nullopt;
    }
    for (NodeId image = 0; image < graph_.node_count(); ++image) {
      if (tries_left_ == 0 || maps_left_ == 0 || !fits(image)) continue;
      --maps_left_;
      images_.push_back(image);
      if (std::optional<Automorphism> found = find()) return found;
      images_.pop_back();
    }
    return std::nullopt;
  }

 private:
  /// As the image of the next node.
  bool fits(NodeId image) const {
    const auto node = static_cast<NodeId>(images_.size());
    if (node < wanted_.size() && image != wanted_[node]) return false;
    if (graph_.neighbors(node).size() != graph_.neighbors(image).size()) return false;
    for (NodeId earlier = 0; earlier < node; ++earlier) {
      if (images_[earlier] == image ||
          std::ranges::count(graph_.neighbors(node), earlier) !=
              std::ranges::count(graph_.neighbors(image), images_[earlier]))
        return false;
    }
    return true;
  }

  Space& space_;
  const Graph& graph_;
  std::vector<NodeId> wanted_;
  std::vector<NodeId> images_;
  int tries_left_ = kMostAutomorphismsTried;
  int maps_left_ = kMostPartialMaps;
};

NodeSet orbit_of(NodeId node, std::span<const Automorphism> generators) {
  NodeSet orbit = only(node);
  for (NodeSet before = 0; std::exchange(before, orbit) != orbit;) {
    for (const Automorphism& automorphism : generators) orbit |= automorphism.of_nodes(orbit);
  }
  return orbit;
}

}  // namespace

Automorphism::Automorphism(const Numbering& numbering, std::vector<NodeId> images)
    : numbering_(&numbering), images_(std::move(images)) {
  for (NodeId node = 0; node < numbering.node_count(); ++node) {
    const NodeId twin = images_[node];
    const auto image_of = [&](Port port) {
      return numbering.port_to(twin, images_[numbering.graph().neighbors(node)[port]]);
    };
    std::vector<Index>& terms = terms_.emplace_back(numbering.states(node));
    for (const Numbering::Digit& digit : numbering.digits(node)) {
      const Port port = digit.part == Numbering::Part::kRegisters ? 0 : image_of(digit.port);
      const auto like = std::ranges::find_if(numbering.digits(twin), [&](const auto& other) {
        return other.part == digit.part && other.port == port &&
               other.place.offset == digit.place.offset;
      });
      for (Index state = 0; state < terms.size(); ++state) {
        const Index value = digit.of(state * numbering.weight(node));
        terms[state] +=
            like->weight *
            (digit.is_pointer && value != Pointer::kNone ? 1 + image_of(value - 1) : value);
      }
    }
  }
}

NodeSet Automorphism::of_nodes(NodeSet nodes) const {
  NodeSet image = 0;
  for (; nodes != 0; nodes &= nodes - 1) image |= only(images_[std::countr_zero(nodes)]);
  return image;
}

// A chain of stabilizers, from the last node up: the generators so far fix all nodes up to `node`.
Symmetry find_symmetry(Space& space) {
  Symmetry symmetry;
  if (!space.table().is_whole()) return symmetry;
  const NodeId nodes = space.numbering().node_count();
  for (NodeId node = nodes; node-- > 0;) {
    for (NodeId image = node + 1; image < nodes; ++image) {
      if ((orbit_of(node, symmetry.generators) & only(image)) != 0) continue;
      if (std::optional<Automorphism> found = AutomorphismSearch(space, node, image).find())
        symmetry.generators.push_back(*std::move(found));
    }
    symmetry.order *= std::popcount(orbit_of(node, symmetry.generators));
  }
  return symmetry;
}

}  // namespace reknit::explore
