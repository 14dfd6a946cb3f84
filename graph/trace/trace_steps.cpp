#include "graph/trace/trace_steps.hpp"

#include <algorithm>

namespace reknit {

TraceSteps::TraceSteps(const Trace& trace)
    : trace_(trace),
      rows_(trace.rows),
      slack_(trace.contact_time.value_or(0) / 1024),
      degrees_(trace.nodes),
      counts_{.ignored_rows = trace.other_rows} {
  for (const Trace::Link& link : trace.first_links) {
    links_.try_emplace(links_.end(), link);
    for (const NodeId end : {link.first, link.second}) ++degrees_[end];
  }
}

bool TraceSteps::next() {
  before_.clear();
  step_.weights.clear();
  while (before_.empty() && step_.weights.empty()) {
    const std::optional<double> end = next_end();
    const LinkRow* row = rows_.peek();
    if (row == nullptr && !end) return false;
    step_.time = row == nullptr || (end && *end < row->time - slack_) ? *end : row->time;
    // Intervals end after those of the same time have begun, so that two that touch are one.
    std::vector<LinkRow> ends;
    for (; row != nullptr && row->time == step_.time; row = rows_.peek()) {
      (trace_.has_intervals && row->up == 0) ? ends.push_back(*row) : take(*row);
      rows_.pop();
    }
    for (const LinkRow& ending : ends) take(ending);
    end_contacts();
    if (trace_.has_weights) settle_weights();
  }
  ++counts_.steps;
  step_.removed.clear();
  step_.added.clear();
  for (const auto& [link, was_up] : before_) {
    if (links_.contains(link) != was_up) (was_up ? step_.removed : step_.added).push_back(link);
  }
  for (const Trace::Link& link : step_.added) note_degrees(link);
  return true;
}

void TraceSteps::take(const LinkRow& row) {
  const Trace::Link link{static_cast<NodeId>(row.one), static_cast<NodeId>(row.other)};
  if (trace_.has_weights) reweighed_.push_back(link);
  if (trace_.has_weights && row.up != 0) {
    const std::pair now(row.time, row.weight);
    auto& latest = weights_[link].latest.try_emplace(row.channel, now).first->second;
    latest = std::max(latest, now);
  }
  if (row.channel != 0) {
    const std::pair channel(link, static_cast<std::uint32_t>(row.channel));
    const auto found = channels_.find(channel);
    const bool changes = (found == channels_.end()) == (row.up != 0) || trace_.has_intervals;
    if (changes) row.up != 0 ? channels_.insert(channel) : channels_.erase(found);
    const auto any = channels_.lower_bound({link, 0});
    if ((any != channels_.end() && any->first == link) == links_.contains(link)) {
      counts_.ignored_rows += !changes;
      return;
    }
  }
  if (row.up == 0) {
    links_.erase(link) > 0 ? note_change(link, false) : void(++counts_.ignored_rows);
    return;
  }
  const auto [entry, is_new] = links_.try_emplace(link);
  const bool is_repeat = std::exchange(entry->second, row.time) == row.time;
  // A row that makes a contact last longer has an effect.
  const bool prolongs = trace_.contact_time && !is_repeat;
  if (prolongs) contacts_.emplace_back(row.time, link);
  if (is_new) note_change(link, true);
  counts_.ignored_rows += !is_new && !prolongs;
}

void TraceSteps::settle_weights() {
  for (const auto& [link, was_up] : before_) reweighed_.push_back(link);
  for (const Trace::Link& link : std::exchange(reweighed_, {})) {
    if (!links_.contains(link)) weights_.erase(link);
    const auto found = weights_.find(link);
    if (found == weights_.end()) continue;
    auto& [latest, shown] = found->second;
    std::optional<float> largest;
    for (const auto& [channel, measured] : latest) {
      if (channel == 0 || channels_.contains({link, channel}))
        largest = std::max(largest.value_or(0), measured.second);
    }
    if (largest && largest != std::exchange(shown, largest)) step_.weights[link] = *largest;
  }
}

std::optional<double> TraceSteps::next_end() const {
  if (contacts_.empty()) return std::nullopt;
  const double end = contacts_.front().first + *trace_.contact_time;
  if (end > trace_.last_time + slack_) return std::nullopt;
  return std::min(end, trace_.last_time);
}

void TraceSteps::end_contacts() {
  for (; next_end() && *next_end() <= step_.time + slack_; contacts_.pop_front()) {
    const auto& [time, link] = contacts_.front();
    if (links_.at(link) != time) continue;
    links_.erase(link);
    note_change(link, false);
  }
}

void TraceSteps::note_change(Trace::Link link, bool up) {
  before_.try_emplace(link, !up);
  ++(up ? counts_.links_up : counts_.links_down);
  for (const NodeId end : {link.first, link.second}) up ? ++degrees_[end] : --degrees_[end];
  // What ends at this time is still counted, so those wait for the end of the step.
  if (up && !trace_.contact_time && !trace_.has_intervals) note_degrees(link);
}

}  // namespace reknit
