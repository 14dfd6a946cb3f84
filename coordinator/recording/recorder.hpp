#pragma once

#include <chrono>

#include "coordinator/recording/recording_file.hpp"
#include "coordinator/session/session.hpp"

namespace reknit {

/// Writes a recording: a checkpoint, and then what a session's seed does not determine. Digests go
/// in between, so that a replay can say where it parts from the original. All functions throw
/// SystemError if the file cannot be written.
class Recorder : public SessionListener {
 public:
  enum class Kind : std::uint8_t {
    kExact,     ///< A replay runs the actors again. The session must not have started.
    kObserved,  ///< The changes are listed too, so a replay needs no actors and can begin anywhere.
  };

  /// The caller adds the recorder to the listeners of the session.
  Recorder(const Session& session, const std::filesystem::path& path, Kind kind);

  /// Marks the recording as whole.
  void finish();
  RecordingWriter& file() { return file_; }
  /// From now on a write that fails only ends the recording, with a warning.
  void tolerate_failure() { is_dispensable_ = true; }
  /// The cause of such a failure; empty if there was none.
  const std::string& failure() const { return failure_; }

  void on_crossing(const Crossing& crossing) override;
  void on_member(ProcessId process, const Member& member) override;

 private:
  void append(const std::string& entry);

  const Session& session_;
  RecordingWriter file_;
  Kind kind_;
  bool is_dispensable_ = false;
  std::string failure_;
  bool was_quiet_ = true;
  std::chrono::steady_clock::time_point last_entry_at_;
};

}  // namespace reknit
