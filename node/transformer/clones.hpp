#pragma once

#include <array>

#include "node/lcl/predicate.hpp"
#include "node/runtime/slices.hpp"
#include "node/transformer/lanes.hpp"

namespace reknit {

/// The clone graph, which reduces maximal c-colouring to an MIS. Each object has c - 1 clones, all
/// adjacent; clone i is also adjacent to clone i of each neighbour. The clone that joins the MIS
/// names the object's colour. This class is that translation; the node host and the line graph
/// each supply the adjacency.
class Clones {
 public:
  static constexpr Color kIn = 1;
  static constexpr Color kOut = 2;
  /// The steps in a phase of the MIS.
  static constexpr unsigned kSteps = 3;

  /// No cloning: one instance, whose output is the object's.
  static Clones none() { return {1, false}; }
  static Clones for_colors(Color colors) { return {colors - 1, true}; }

  std::uint32_t count() const { return count_; }
  bool cloned() const { return cloned_; }

  /// Returns `make(Lanes{})` for the kind of record that suits this number of clones.
  auto with_lanes(const auto& make) const {
    if (count_ == 1) return make(OneLane{});
    return count_ <= ManyLanes<std::uint8_t>::kLanes ? make(ManyLanes<std::uint8_t>{})
                                                     : make(ManyLanes<std::uint32_t>{});
  }

  /// The output of `clone` when the object's is `color`.
  Color split(Color color, std::uint32_t clone) const {
    if (!cloned_ || color == kUndecided) return color;
    if (color > count_ + 1) return kOut + 1;
    return color == clone + 1 ? kIn : kOut;
  }

 private:
  Clones(std::uint32_t count, bool cloned) : count_(count), cloned_(cloned) {}

  std::uint32_t count_;
  bool cloned_;
};

/// Divides an object's clones into groups that run side by side, with a clone in each lane.
template <typename Lanes>
class CloneGroups : public Clones {
 public:
  static constexpr bool kSliced = Lanes::kLanes > 1;
  static constexpr bool kOneGroup = Lanes::kLanes <= 8;
  using Outputs = typename Lanes::template Value<2>;

  explicit CloneGroups(Clones clones) : Clones(clones) {}

  std::uint32_t groups() const { return kOneGroup ? 1 : last_ + 1; }
  static std::uint32_t first_of(std::uint32_t group) { return group * Lanes::kLanes; }
  static Slices slices() { return kSliced ? Slices(Lanes::kLanes) : Slices(); }

  /// One group's records, where those of all clones begin at `start` and have `bits` each.
  Lanes group(std::uint32_t group, const void* start, std::uint64_t bits) const {
    if constexpr (kSliced) {
      return Lanes{static_cast<const std::uint8_t*>(start), lanes_of(group)}.at({0, bits}, group);
    } else {
      return start;
    }
  }

  /// The object's output, given `outputs_of(group)`.
  Color combine(const auto& outputs_of) const {
    if constexpr (kSliced) {
      const Color none_in = count() + 1;
      Color color = none_in;
      for (std::uint32_t group = 0; group < groups(); ++group) {
        const Outputs outputs = outputs_of(group);
        const std::uint64_t in = (outputs != kOut).bits & lanes_of(group);
        if (in == 0) continue;
        if ((in & (outputs != kIn).bits) != 0 || (in & (in - 1)) != 0 || color != none_in)
          return kUndecided;
        color = first_of(group) + std::countr_zero(in) + 1;
      }
      return color;
    } else {
      const Color output = outputs_of(0U);  // A lone clone's output is also the colour.
      return cloned() && output > kOut ? kUndecided : output;
    }
  }

 private:
  std::uint64_t lanes_of(std::uint32_t group) const {
    return group + 1 == groups() ? last_lanes_ : low_bits(Lanes::kLanes);
  }

  std::uint32_t last_ = (count() - 1) / Lanes::kLanes;
  std::uint64_t last_lanes_ = low_bits(count() - first_of(last_));
};

/// Counts the clones of an object that meet a condition, as none, one, or more.
class HowMany {
 public:
  void add(std::uint64_t lanes) {
    more_ |= (lanes & (lanes - 1)) | (some_ != 0 ? lanes : 0);
    some_ |= lanes;
  }
  /// The lanes that have such a sibling. `own` has the lanes that meet the condition themselves.
  Mask of_a_sibling(Mask own) const { return Mask(more_ != 0) || (Mask(some_ != 0) && !own); }

 private:
  std::uint64_t some_ = 0;
  std::uint64_t more_ = 0;
};

/// The outputs around each clone of a group. An MIS asks only which of the two occur.
struct InOrOut {
  Mask in;
  Mask out;

  void add(const Planes<2>& outputs) {
    in = in || outputs == Clones::kIn;
    out = out || outputs == Clones::kOut;
  }
};

/// The clones' predicate as a truth table, and the multisets that it was made from.
class TruthTable {
 public:
  [[gnu::cold]] explicit TruthTable(const Predicate& predicate) {
    for (unsigned row = 0; row < multisets_.size(); ++row) {
      multisets_[row].add(Clones::kIn, row % 2);
      multisets_[row].add(Clones::kOut, row / 2);
      in_[row] = predicate.content(Clones::kIn, multisets_[row]);
      out_[row] = predicate.content(Clones::kOut, multisets_[row]);
    }
    // From rows to the terms of a polynomial, which takes half the work to evaluate.
    for (auto* terms : {&in_, &out_}) {
      auto [none, in, out, both] = *terms;
      *terms = {none, none != in, none != out, (none != in) != (out != both)};
    }
  }

  /// False where `own` is outside the palette.
  Mask content(const Planes<2>& own, const InOrOut& around) const {
    const auto look_up = [&](const std::array<Mask, 4>& terms) {
      return (terms[0] != (around.in && terms[1])) !=
             (around.out && (terms[2] != (around.in && terms[3])));
    };
    return (own == Clones::kIn && look_up(in_)) || (own == Clones::kOut && look_up(out_));
  }

  const Multiset& outputs(const InOrOut& around, unsigned lane) const {
    return multisets_[around.in[lane] + 2 * around.out[lane]];
  }

 private:
  std::array<Multiset, 4> multisets_{Multiset(2), Multiset(2), Multiset(2), Multiset(2)};
  std::array<Mask, 4> in_;
  std::array<Mask, 4> out_;
};

}  // namespace reknit
