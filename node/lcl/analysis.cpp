#include "node/lcl/analysis.hpp"

#include <algorithm>
#include <numeric>

namespace reknit {
namespace {

using Members = PredicateAnalysis::Members;

// What is known of one output with one multiset.
constexpr std::uint8_t kContent = 1;
constexpr std::uint8_t kContentWithFewer = 2;

/// Moves to the next multiset of the same size, in colexicographic order.
bool advance(Members& members, Color colors) {
  for (std::size_t i = 0; i < members.size(); ++i) {
    if (members[i] == (i + 1 < members.size() ? members[i + 1] : colors)) continue;
    ++members[i];
    std::fill_n(members.begin(), i, 1);
    return true;
  }
  return false;
}

/// Visits the multisets size by size. Cores and gaps both show in how a multiset compares with
/// those that have one member less, so only the last size is kept.
class Enumeration {
 public:
  Enumeration(const Predicate& predicate, PredicateAnalysis& result)
      : predicate_(predicate), colors_(predicate.colors()), result_(result), around_(colors_) {}

  void visit_size(std::uint32_t size) {
    if (size > 0) {
      std::vector<std::uint64_t> row(colors_);
      std::iota(row.begin(), row.end(), 0);
      if (size > 1) std::partial_sum(ranks_.back().begin(), ranks_.back().end(), row.begin());
      ranks_.push_back(std::move(row));
    }
    smaller_.swap(current_);
    current_.clear();
    Members members(size, 1);
    do visit(members);
    while (advance(members, colors_));
  }

 private:
  void visit(const Members& members) {
    ++result_.multisets;
    around_.clear();
    subsets_.clear();
    for (std::size_t i = 0; i < members.size(); ++i) {
      if (!around_.contains(members[i])) subsets_.emplace_back(i, rank_without(members, i));
      around_.add(members[i]);
    }
    for (Color output = 1; output <= colors_; ++output) {
      std::uint8_t state = predicate_.content(output, around_) ? kContent : 0;
      for (const auto& [left_out, rank] : subsets_) {
        const std::uint8_t before = smaller_[rank * colors_ + output - 1];
        if (before != 0) state |= kContentWithFewer;
        if (before == kContentWithFewer && (state & kContent) != 0 && !result_.gap) {
          note_gap(output, members, left_out);
        }
      }
      if (state == kContent) result_.cores[output - 1].push_back(members);
      current_.push_back(state);
    }
  }

  std::uint64_t rank_without(const Members& members, std::size_t left_out) const {
    std::uint64_t rank = 0;
    for (std::size_t i = 0; i < members.size(); ++i) {
      if (i != left_out) rank += ranks_[i - (i > left_out ? 1 : 0)][members[i] - 1];
    }
    return rank;
  }

  void note_gap(Color output, const Members& high, std::size_t left_out) {
    Members middle = high;
    middle.erase(middle.begin() + static_cast<std::ptrdiff_t>(left_out));
    for (const Members& core : result_.cores[output - 1]) {
      if (!std::ranges::includes(middle, core)) continue;
      result_.gap = {output, core, middle, high};
      return;
    }
  }

  const Predicate& predicate_;
  Color colors_;
  PredicateAnalysis& result_;
  Multiset around_;
  /// ranks_[i][m - 1] is what member m at place i adds to a multiset's place in its size.
  std::vector<std::vector<std::uint64_t>> ranks_;
  std::vector<std::uint8_t> smaller_;
  std::vector<std::uint8_t> current_;
  std::vector<std::pair<std::size_t, std::uint64_t>> subsets_;
};

using Digraph = std::vector<std::vector<Color>>;

std::vector<Color> shortest_cycle_through(const Digraph& supports, Color start) {
  std::vector<Color> came_from(supports.size() + 1, kUndecided);
  std::vector<Color> queue{start};
  for (std::size_t next = 0; next < queue.size() && came_from[start] == kUndecided; ++next) {
    for (const Color support : supports[queue[next] - 1]) {
      if (came_from[support] != kUndecided) continue;
      came_from[support] = queue[next];
      queue.push_back(support);
    }
  }
  if (came_from[start] == kUndecided) return {};
  std::vector<Color> cycle{start};
  do cycle.insert(cycle.begin(), came_from[cycle.front()]);
  while (cycle.front() != start);
  return cycle;
}

/// The digraph has no cycle.
std::uint32_t longest_path(const Digraph& supports) {
  std::vector<std::uint32_t> lengths(supports.size() + 1);
  for (bool grew = true; grew;) {
    grew = false;
    for (Color output = 1; output <= supports.size(); ++output) {
      for (const Color support : supports[output - 1]) {
        grew |= lengths[output] <= lengths[support];
        lengths[output] = std::max(lengths[output], lengths[support] + 1);
      }
    }
  }
  return std::ranges::max(lengths);
}

}  // namespace

std::uint32_t affordable_size(Color colors, std::uint32_t wanted, std::uint64_t calls) {
  std::uint64_t multisets = 1;  // With at most `size` members: (colors + size) choose size.
  for (std::uint32_t size = 1; size <= wanted; ++size) {
    multisets = multisets * (colors + size) / size;
    if (multisets > calls / colors) return size - 1;
  }
  return wanted;
}

PredicateAnalysis analyze(const Predicate& predicate, std::uint32_t max_size) {
  const Color colors = predicate.colors();
  PredicateAnalysis result{.max_size = max_size};
  result.cores.resize(colors);
  Enumeration enumeration(predicate, result);
  for (std::uint32_t size = 0; size <= max_size; ++size) enumeration.visit_size(size);

  Multiset used(colors);
  for (const std::vector<Members>& cores : result.cores) {
    used.clear();
    for (const Members& core : cores) {
      for (const Color member : core) used.add(member);
    }
    std::ranges::sort(result.supports.emplace_back(used.distinct().begin(), used.distinct().end()));
  }
  for (Color output = 1; output <= colors; ++output) {
    std::vector<Color> cycle = shortest_cycle_through(result.supports, output);
    if (cycle.empty()) continue;
    if (result.cycle.empty() || cycle.size() < result.cycle.size()) result.cycle = std::move(cycle);
  }
  if (result.cycle.empty()) result.propagation_radius = longest_path(result.supports);
  return result;
}

}  // namespace reknit
