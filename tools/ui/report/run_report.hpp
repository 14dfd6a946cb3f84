#pragma once

#include <filesystem>
#include <map>

#include "coordinator/results/summary.hpp"
#include "coordinator/session/crossing_hook.hpp"
#include "tools/ui/report/scene.hpp"

namespace reknit {

/// Records a session, for one self-contained HTML page with the verdict, the episodes and a
/// playback. The playback is bounded in size and in the time it takes; a longer run is shown up to
/// that point, and then at its end.
class RunReport {
 public:
  /// Construct it before the first round. It listens until it is destroyed, and the session must
  /// outlive it. The page calls the graph `graph_name` if the session has no name for it.
  explicit RunReport(Session& session, std::string graph_name = "");

  /// Replaces `path` atomically. `notes` are plain text, shown under the verdict.
  void write(const std::filesystem::path& path, const Summary& summary,
             const std::vector<std::string>& notes = {}) const;

 private:
  void on_crossing(const Crossing& crossing);
  void add_frame();
  void update_history(const Crossing& crossing);
  /// The steps of guarded rules so far; for any other algorithm, the rounds.
  std::uint64_t steps_so_far() const;

  Session& session_;
  std::string graph_name_;
  Scene scene_;
  SceneHistory history_;
  std::uint64_t steps_ = 0;
  std::uint64_t steps_at_fault_ = 0;
  /// The rule that a `move` step has named for a node, as a place among the protocol's rules.
  std::map<NodeId, std::uint32_t> dictated_rules_;
  bool was_legal_ = false;
  std::size_t frame_count_ = 0;
  Round last_frame_round_ = 0;
  std::size_t frame_of_fault_ = 0;
  /// Whether `move` steps followed the last fault, as in a witness. The page then opens there.
  bool is_dictated_ = false;
  /// Patches, with commas between them.
  std::string frames_;
  /// The nodes and edges that have been looked at.
  std::uint64_t work_ = 0;
  bool startup_cut_ = false;
  std::optional<Round> cut_at_;
  CrossingHook hook_{session_, [this](const Crossing& crossing) { on_crossing(crossing); }};
};

/// Throws InputError unless a report could be written there.
void check_report_path(const std::filesystem::path& path);

}  // namespace reknit
