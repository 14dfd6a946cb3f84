#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/types.hpp"

namespace reknit {

/// How neighbours come to run the steps of a phase together. The numbers are stored and sent.
enum class Sync : std::uint8_t { kPps = 0, kPipelined = 1, kLockstep = 2 };

std::string_view to_string(Sync sync);

/// The algorithm as a user asks for it.
struct Request {
  std::string algorithm;
  Sync sync = Sync::kPps;
  bool line_graph = false;
  std::optional<Color> colors;
  std::optional<double> epsilon;
  std::optional<std::uint32_t> max_degree;
};

/// The algorithm with every parameter settled. Equal specs give equal programs in all processes.
struct Spec {
  std::string algorithm;
  Sync sync = Sync::kPps;
  bool line_graph = false;
  /// The largest output that a legal result may hold.
  Color colors = 2;
  /// The degree that message fields are sized for.
  std::uint32_t max_degree = 1;
  /// Whether faults that would raise a degree past `max_degree` are refused.
  bool degree_capped = false;
  /// A hash of the plug-in file that defines the algorithm; 0 for a built-in one.
  std::uint64_t plugin_hash = 0;

  bool operator==(const Spec&) const = default;
};

/// The command-line options that lead to it.
std::string options_of(const Spec& spec);

inline constexpr std::uint64_t kMaxMessageBits = 65536;
inline constexpr Color kMaxColors = 1 << 24;

}  // namespace reknit
