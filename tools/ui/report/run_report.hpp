#pragma once

#include <filesystem>

#include "coordinator/session/summary.hpp"
#include "tools/ui/report/scene.hpp"

namespace reknit {

/// Films a session, for one self-contained HTML page with the verdict, the episodes and a playback.
/// The film is bounded in size and in the time it takes; a longer run is shown up to that point,
/// and then at its end.
class RunReport : public SessionListener {
 public:
  /// Before the first round. It listens until it is destroyed, and the session must outlive it.
  /// The page calls the graph `graph_name` if the session has no name for it.
  explicit RunReport(Session& session, std::string graph_name = "");
  RunReport(const RunReport&) = delete;
  ~RunReport() override;

  void on_crossing(const Crossing& crossing) override;

  /// Replaces `path` atomically. `notes` are plain text, shown under the verdict.
  void write(const std::filesystem::path& path, const Summary& summary,
             const std::vector<std::string>& notes = {}) const;

 private:
  void film();

  Session& session_;
  std::string graph_name_;
  Scene scene_;
  bool was_legal_ = false;
  /// Patches, each followed by a comma.
  std::string frames_;
  /// The nodes and edges that have been looked at.
  std::uint64_t work_ = 0;
  bool startup_cut_ = false;
  std::optional<Round> cut_at_;
};

/// Throws InputError unless a report could be written there.
void check_report_path(const std::filesystem::path& path);

}  // namespace reknit
