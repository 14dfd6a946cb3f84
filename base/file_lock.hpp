#pragma once

#include <filesystem>

namespace reknit {

enum class LockOutcome { kLocked, kHeldByAnother, kUnsupported };

/// Locks an open file for as long as `descriptor` is open: with flock() or, on a file system
/// without that, with a record lock.
LockOutcome lock_file(int descriptor);

/// Keeps two processes from using one directory. It lasts no longer than its process, however that
/// ends.
class DirectoryLock {
 public:
  /// Makes the directory if need be. Throws InputError if it cannot, or another process has it.
  explicit DirectoryLock(const std::filesystem::path& directory);
  ~DirectoryLock();
  DirectoryLock(const DirectoryLock&) = delete;
  DirectoryLock& operator=(const DirectoryLock&) = delete;

  /// False on a file system that has no locks at all.
  bool is_enforced() const { return enforced_; }

 private:
  int descriptor_;
  bool enforced_;
};

/// `path` with `suffix`, and a number too if that name is taken: a place to set a file aside.
std::filesystem::path unused_name(const std::filesystem::path& path, const std::string& suffix);

}  // namespace reknit
