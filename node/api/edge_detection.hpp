#pragma once

#include <span>

#include "node/api/layout.hpp"
#include "node/lcl/multiset.hpp"

namespace reknit {

/// How the two ends of an edge find out whether it is content. Writing one is optional: by default
/// each end sends how often every colour occurs at it, which works for any predicate but takes
/// c log(degree) bits. The transformer itself compares the two ends' outputs.
///
/// In both functions, `outputs` holds this node's output on each port, and `here` the multiset of
/// them all, which must be left as it was found. Undecided ports need no attention.
class EdgeDetection {
 public:
  virtual ~EdgeDetection() = default;

  /// Tells the other end of each edge what it needs to know about this end's other edges.
  virtual void describe(std::span<const Color> outputs, Multiset& here, Records say) const = 0;

  /// Sets `content[port]`, to the same value as the other end does.
  virtual void judge(std::span<const Color> outputs, Multiset& here, ConstRecords heard,
                     std::span<std::uint8_t> content) const = 0;

  Layout message;
};

}  // namespace reknit
