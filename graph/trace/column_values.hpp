#pragma once

#include <set>

#include "graph/trace/trace_layout.hpp"

namespace reknit {

/// What one column holds in the sample of a trace, which must not be empty.
struct ColumnValues {
  bool all(const auto& test) const { return all_in_column(rows, at, test); }
  bool any(const auto& test) const { return any_in_column(rows, at, test); }
  std::size_t count(const auto& test) const {
    return std::ranges::count_if(rows, [&](const SampleRow& row) { return test(row.cell(at)); });
  }
  /// A bad row or two must not hide the layout; the reader will name them.
  bool mostly(const auto& test) const { return 2 * count(test) >= rows.size(); }

  std::set<std::string_view> distinct() const {
    std::set<std::string_view> values;
    for (const SampleRow& row : rows) values.insert(row.cell(at));
    return values;
  }

  /// What is no time counts as 0.
  std::vector<double> times() const {
    std::vector<double> values;
    for (const SampleRow& row : rows) values.push_back(parse_time(row.cell(at)).value_or(0));
    return values;
  }
  double least() const { return std::ranges::min(times()); }
  double most() const { return std::ranges::max(times()); }

  /// Whether the two could be the starts and the ends of intervals. Weights are below times too,
  /// but far below.
  bool spans_to(const ColumnValues& end) const {
    return all(is_time) && end.all(is_time) && 3 * most() >= end.most() &&
           std::ranges::equal(times(), end.times(), std::less_equal());
  }

  /// Whether its numbers leave those of two other columns far behind.
  bool is_beyond(const ColumnValues& one, const ColumnValues& other) const {
    const double others = std::max({0.0, one.most(), other.most()});
    const auto beyond = std::ranges::count_if(times(), [&](double time) { return time > others; });
    return most() > 2 * others && 2 * beyond > std::ssize(rows);
  }

  /// How much its numbers look like times, if `rival` is the other candidate: they ascend, leave
  /// the others far behind, are seldom among the nodes, and leave no node linked to itself.
  int likeness_to_time(const ColumnValues& nodes, const ColumnValues& rival) const {
    const auto is_node = [names = nodes.distinct()](auto cell) { return names.contains(cell); };
    const auto is_no_id = [](std::string_view cell) { return is_time(cell) && !parse_count(cell); };
    const auto is_loop = [&](auto& row) { return row.cell(nodes.at) == row.cell(rival.at); };
    constexpr int kDecisive = 5;
    return std::ranges::is_sorted(times()) + is_beyond(nodes, rival) +
           (2 * count(is_node) < rival.count(is_node)) + std::ranges::none_of(rows, is_loop) +
           kDecisive * any(is_no_id);
  }

  Sample rows;
  std::size_t at = 0;
};

}  // namespace reknit
