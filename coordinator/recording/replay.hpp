#pragma once

#include <memory>

#include "coordinator/recording/recording_file.hpp"
#include "coordinator/session/session.hpp"

namespace reknit {

/// Runs a recording again, inside this process, with its real failures acted out. One that lists
/// its changes is played back, with no actors.
class Replay {
 public:
  struct Outcome {
    /// The first round after which the digest differed from the recorded one.
    std::optional<Round> diverged_at;
    /// The last recorded digest that was reached.
    std::uint64_t recorded_digest = 0;
    /// The recording lacks its end mark.
    bool cut_short = true;
    /// No actor ran, so a matching digest says only that the file is whole.
    bool played_back = false;
  };

  /// Reads the graph, and starts the session. Throws InputError for a file that cannot be replayed.
  Replay(const Catalog& catalog, const std::filesystem::path& path);

  /// Plays to the end, or to the first difference.
  Outcome run();

  Session& session() { return *session_; }
  const RecordingReader& file() const { return file_; }

 private:
  RecordingReader file_;
  std::unique_ptr<Instance> instance_;
  bool plays_back_ = false;
  std::unique_ptr<Cluster> cluster_;
  std::unique_ptr<Session> session_;
};

}  // namespace reknit
