#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "graph/graph.hpp"

namespace reknit {

/// An id sizes a register and an output, so it cannot be just any number.
inline constexpr std::uint32_t kLargestId = 1 << 22;

/// Whether a name is a whole number, of any length and perhaps with a minus.
bool is_whole_number(std::string_view name);
/// Compares two such names.
bool is_less_as_number(std::string_view one, std::string_view other);

/// The ids of the nodes that are given none. If all names are numbers, the ids are those, or else
/// in their order. Otherwise they are the places in the graph's file.
struct UsualIds {
  explicit UsualIds(const Graph& graph);

  /// Warns if the names are numbers and the ids are not those.
  void warn_if_ranked() const;

  std::vector<std::uint32_t> ids;
  /// A name that is a number and cannot be an id.
  std::string unfit_name;
};

}  // namespace reknit
