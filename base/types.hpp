#pragma once

#include <cstdint>

namespace reknit {

/// An output value: 1..c, or kUndecided.
using Color = std::uint32_t;
inline constexpr Color kUndecided = 0;

/// A node's number. Only the runtime and the coordinator see it, never an algorithm.
using NodeId = std::uint32_t;

/// One of a node's edges, as that node counts them: 0..degree-1.
using Port = std::uint32_t;

/// A node process's number within its cluster.
using ProcessId = std::uint32_t;

using Round = std::uint64_t;

/// What a problem assigns outputs to.
enum class Labels : std::uint8_t { kNodes, kEdges };

}  // namespace reknit
