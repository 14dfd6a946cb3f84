#pragma once

#include <atomic>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "node/runtime/worker_pool.hpp"
#include "tools/explore/configuration_set.hpp"
#include "tools/explore/explore.hpp"
#include "tools/explore/stepper.hpp"

namespace reknit::explore {

/// The configurations of a protocol on one graph, which of them are legitimate and which are
/// starts, and the threads that go through them.
class Space {
 public:
  /// Asks the protocol about every neighbourhood and configuration. All must outlive it.
  Space(const Instance& instance, const Graph& graph, const Options& options);

  const Protocol& protocol() const { return protocol_; }
  Daemon::Kind daemon() const { return daemon_; }
  /// A RoundProtocol, whose steps are rounds.
  bool in_rounds() const { return in_rounds_; }
  const Numbering& numbering() const { return numbering_; }
  const RuleTable& table() const { return table_; }
  Index size() const { return numbering_.size(); }
  NodeSet all_nodes() const { return ~NodeSet{0} >> (kMaxNodes - numbering_.node_count()); }

  const ConfigurationSet& legitimate() const { return legitimate_; }
  const ConfigurationSet& starts() const { return starts_; }
  /// The starts, and all configurations that they lead to.
  ConfigurationSet reachable(bool beyond_legitimacy = true);
  /// Those that can occur before the first legitimate one.
  ConfigurationSet transient();

  unsigned threads() const { return static_cast<unsigned>(steppers_.size()); }
  Stepper& stepper(unsigned thread = 0) { return steppers_[thread]; }
  /// The thread's stepper, moved to that configuration.
  Stepper& at(Index configuration, unsigned thread = 0);

  /// Names the work for the progress callback, which hears of it as the work is done.
  void begin(std::string_view stage);
  void advance(double fraction) { fraction_.store(fraction, std::memory_order_relaxed); }

  /// Has the threads call `work(thread, begin, end)` on pieces that cover 0..count-1. The first
  /// exception stops them all, and is thrown here.
  using Work = std::function<void(unsigned, Index, Index)>;
  void for_pieces(Index count, Index piece, const Work& work);
  /// Has them call `visit(thread, configuration)` for all configurations, as one stage.
  void for_all(std::string_view stage, const auto& visit) {
    begin(stage);
    std::atomic<std::uint64_t> done = 0;
    for_pieces(size(), kConfigurationsPerPiece, [&](unsigned thread, Index first, Index end) {
      for (Index one = first; one < end; ++one) visit(thread, one);
      advance(static_cast<double>(done += end - first) / size());
    });
  }
  /// The least configuration for which `holds(thread, configuration)`.
  std::optional<Index> find(std::string_view stage,
                            const std::function<bool(unsigned, Index)>& holds);

 private:
  /// A multiple of the bits in a cache line, so that threads fill different lines of a set.
  static constexpr Index kConfigurationsPerPiece = 2048;

  void report();
  void judge_all();

  const Options& options_;
  const Protocol& protocol_;
  Daemon::Kind daemon_;
  bool in_rounds_;
  std::string inputs_;
  Numbering numbering_;
  RuleTable table_;
  ConfigurationSet legitimate_;
  ConfigurationSet starts_;

  std::deque<Stepper> steppers_;
  std::optional<WorkerPool> pool_;
  /// Guards the progress callback and `failure_`.
  std::mutex mutex_;
  std::string_view stage_;
  std::atomic<double> fraction_ = 0;
  std::exception_ptr failure_;
};

}  // namespace reknit::explore
