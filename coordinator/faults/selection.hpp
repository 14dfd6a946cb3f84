#pragma once

#include "coordinator/faults/injector.hpp"
#include "coordinator/faults/scenario.hpp"

namespace reknit {

/// The faults that a step stands for, on the network as it is. The step has passed a Rehearsal,
/// and is neither a wait, a repeat nor about a process.
std::vector<Fault> faults_of(const Step& step, const Topology& topology, const Injector& injector,
                             Coins& coins);

}  // namespace reknit
