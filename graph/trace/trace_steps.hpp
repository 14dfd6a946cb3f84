#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "graph/trace/trace.hpp"

namespace reknit {

/// What a trace does at one time.
struct TraceStep {
  double time = 0;
  /// The difference that it makes. A link that comes and goes again within it is in neither.
  std::vector<Trace::Link> removed;
  std::vector<Trace::Link> added;
  /// If the trace has weights: those of the added links, and those that have changed.
  std::map<Trace::Link, float> weights;
};

struct TraceCounts {
  /// The times at which a link or its weight changed.
  std::uint64_t steps = 0;
  std::uint64_t links_up = 0;
  std::uint64_t links_down = 0;
  std::uint64_t ignored_rows = 0;
};

/// One pass over a trace, which must outlive it. It keeps only the links that are up.
class TraceSteps {
 public:
  explicit TraceSteps(const Trace& trace);

  /// Moves to the next time at which a link changes; false at the end.
  bool next();
  const TraceStep& step() const { return step_; }
  /// Up to and with this step.
  const TraceCounts& counts() const { return counts_; }
  /// The most links that a node has had when it gained one.
  std::uint32_t max_degree() const { return max_degree_; }

 private:
  void take(const LinkRow& row);
  /// Fills the step's weights, and forgets those of the channels that are down.
  void settle_weights();
  void end_contacts();
  void note_degrees(Trace::Link link) {
    max_degree_ = std::max({max_degree_, degrees_[link.first], degrees_[link.second]});
  }
  /// When the oldest contact ends, if that is within the trace.
  std::optional<double> next_end() const;
  void note_change(Trace::Link link, bool up);

  const Trace& trace_;
  LinkLog::Cursor rows_;
  /// Those that are up, each with the time of the latest row that said so.
  std::map<Trace::Link, std::optional<double>> links_;
  /// The channels that are up; for intervals, an entry for each that is open.
  std::multiset<std::pair<Trace::Link, std::uint32_t>> channels_;
  /// The contacts that have not run out, oldest first.
  std::deque<std::pair<double, Trace::Link>> contacts_;
  /// How much two times may differ by rounding alone.
  double slack_ = 0;
  /// The links that this step has changed, and whether each was up before it.
  std::map<Trace::Link, bool> before_;
  struct Weights {
    /// By channel, the latest time that had any, and the largest of that time.
    std::map<std::uint32_t, std::pair<double, float>> latest;
    /// The largest of those, as of the last step.
    std::optional<float> shown;
  };
  std::map<Trace::Link, Weights> weights_;
  /// The links that rows of this time are about, if the trace has weights.
  std::vector<Trace::Link> reweighed_;
  std::vector<std::uint32_t> degrees_;
  std::uint32_t max_degree_ = 0;
  TraceStep step_;
  TraceCounts counts_;
};

}  // namespace reknit
