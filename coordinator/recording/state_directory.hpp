#pragma once

#include <fstream>

#include "base/file_lock.hpp"
#include "coordinator/recording/recorder.hpp"
#include "coordinator/recording/replay.hpp"

namespace reknit {

/// A coordinator's --state: one recording, of a checkpoint and the changes since. Every fault is on
/// the disk before the session goes on. When the tail has grown past a part of the checkpoint, a
/// new file takes the place of the old, so neither its size nor the time to resume grows with the
/// history. A second file has its length, which shows a cut that falls between two entries.
class StateDirectory : public SessionListener {
 public:
  /// Throws InputError if the directory cannot be written, or another process has locked it.
  explicit StateDirectory(const std::filesystem::path& directory);

  static std::filesystem::path file_in(const std::filesystem::path& directory) {
    return directory / "state.rec";
  }

  /// The saved session, played to its end; null if there is none. Throws InputError.
  std::unique_ptr<Replay> read(const Catalog& catalog);
  /// Replaces what is saved, and follows the session from now on.
  void begin(Session& session);
  void finish();

  void on_crossing(const Crossing& crossing) override;
  void on_member(ProcessId process, const Member& member) override;

 private:
  void sync();
  void note_length();

  std::filesystem::path directory_;
  DirectoryLock lock_;
  /// Where the file that was read is to be kept, if it holds more than its successor will.
  std::optional<std::filesystem::path> keep_as_;
  Session* session_ = nullptr;
  std::unique_ptr<Recorder> recorder_;
  std::ofstream length_;
  std::uint64_t size_limit_ = 0;
};

}  // namespace reknit
