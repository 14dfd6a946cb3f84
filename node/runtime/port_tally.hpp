#pragma once

#include <utility>
#include <vector>

#include "node/lcl/multiset.hpp"

namespace reknit {

/// The outputs behind the ports of one node, counted so that a change of one of them takes constant
/// time. Without it, leaves that join a hub one by one would cost the square of their number.
class PortTally {
 public:
  /// Below this degree, counting anew is as cheap.
  static constexpr Port kLeastDegree = 256;
  /// A tally takes memory for each colour, which may not outweigh the node's ports.
  static bool pays(Port degree, Color colors) {
    return degree >= kLeastDegree && degree >= colors / 2;
  }

  explicit PortTally(Color colors) : outputs_(colors) {}

  const Multiset& outputs() const { return outputs_; }
  Port ports() const { return static_cast<Port>(by_port_.size()); }

  /// `port` may be the next new one.
  void set(Port port, Color output) {
    if (port == ports()) by_port_.push_back(kUndecided);
    outputs_.remove(std::exchange(by_port_[port], output));
    outputs_.add(output);
  }
  /// The last port takes the number that becomes free.
  void drop(Port port) {
    outputs_.remove(std::exchange(by_port_[port], by_port_.back()));
    by_port_.pop_back();
  }

 private:
  Multiset outputs_;
  std::vector<Color> by_port_;
};

}  // namespace reknit
