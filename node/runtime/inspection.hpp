#pragma once

#include <vector>

#include "node/api/layout.hpp"

namespace reknit {

/// An actor's state, for people.
struct Inspection {
  /// Later ports are left out.
  static constexpr Port kMaxPorts = 64;

  struct PortState {
    std::vector<Layout::Reading> registers;
    std::vector<Layout::Reading> inbox;
  };

  std::vector<Layout::Reading> registers;
  std::vector<PortState> ports;
};

}  // namespace reknit
