#pragma once

#include "base/types.hpp"

namespace reknit {

/// The clone graph, which reduces maximal c-colouring to an MIS. Each object has c - 1 clones, all
/// adjacent; clone i is also adjacent to clone i of each neighbour. The clone that joins the MIS
/// names the object's colour. This class is that translation; the node host and the line graph
/// each supply the adjacency.
class Clones {
 public:
  /// No cloning: one instance, whose output is the object's.
  static Clones none() { return {1, false}; }
  static Clones for_colors(Color colors) { return {colors - 1, true}; }

  std::uint32_t count() const { return count_; }
  bool cloned() const { return cloned_; }

  /// The object's output, given `output_of(clone)`.
  template <typename OutputOf>
  Color combine(OutputOf output_of) const {
    if (!cloned_) return output_of(0U);
    const Color none_in = count_ + 1;
    Color color = none_in;
    for (std::uint32_t clone = 0; clone < count_; ++clone) {
      const Color output = output_of(clone);
      if (output == kOut) continue;
      if (output != kIn || color != none_in) return kUndecided;
      color = clone + 1;
    }
    return color;
  }

  /// The output of `clone` when the object's is `color`.
  Color split(Color color, std::uint32_t clone) const {
    if (!cloned_ || color == kUndecided) return color;
    if (color > count_ + 1) return kOut + 1;
    return color == clone + 1 ? kIn : kOut;
  }

 private:
  static constexpr Color kIn = 1;
  static constexpr Color kOut = 2;

  Clones(std::uint32_t count, bool cloned) : count_(count), cloned_(cloned) {}

  std::uint32_t count_;
  bool cloned_;
};

}  // namespace reknit
