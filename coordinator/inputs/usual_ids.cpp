#include "coordinator/inputs/usual_ids.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

#include "base/text/words.hpp"

namespace reknit {
namespace {

/// Orders numbers by their distance from 0.
std::pair<std::size_t, std::string_view> magnitude(std::string_view number) {
  number.remove_prefix(std::min(number.size(), number.find_first_not_of("-0")));
  return {number.size(), number};
}

}  // namespace

bool is_whole_number(std::string_view name) {
  if (name.starts_with('-')) name.remove_prefix(1);
  return !name.empty() && std::ranges::all_of(name, is_digit);
}

bool is_less_as_number(std::string_view one, std::string_view other) {
  if (one.starts_with('-') != other.starts_with('-')) return one.starts_with('-');
  return one.starts_with('-') ? magnitude(other) < magnitude(one)
                              : magnitude(one) < magnitude(other);
}

UsualIds::UsualIds(const Graph& graph) : ids(graph.node_count()) {
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    const std::string name = graph.names.name(node);
    if (!is_whole_number(name)) {
      unfit_name.clear();
      std::iota(ids.begin(), ids.end(), 0);
      return;
    }
    const std::uint64_t number = parse_count(name).value_or(UINT64_MAX);
    if (number > kLargestId || std::to_string(number) != name) unfit_name = name;
    ids[node] = static_cast<std::uint32_t>(number);
  }
  if (unfit_name.empty()) return;
  std::vector<std::pair<std::string, NodeId>> sorted;
  for (NodeId node = 0; node < ids.size(); ++node)
    sorted.emplace_back(graph.names.name(node), node);
  std::ranges::stable_sort(sorted, is_less_as_number, &std::pair<std::string, NodeId>::first);
  for (std::uint32_t rank = 0; rank < sorted.size(); ++rank) ids[sorted[rank].second] = rank;
}

void UsualIds::warn_if_ranked() const {
  // A campaign starts thousands of runs on one graph.
  static std::atomic<std::size_t> last_warning = 0;
  const std::size_t hash = std::hash<std::string>()(unfit_name);
  if (unfit_name.empty() || last_warning.exchange(hash) == hash) return;
  spdlog::warn(
      "the name '{}' cannot be an id, which is a plain number from 0 to {}. Each node's id is the "
      "rank of its name: 0 for the least",
      unfit_name, kLargestId);
}

}  // namespace reknit
