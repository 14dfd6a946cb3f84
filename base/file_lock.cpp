#include "base/file_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "base/errors.hpp"

namespace reknit {

LockOutcome lock_file(int descriptor) {
  if (::flock(descriptor, LOCK_EX | LOCK_NB) == 0) return LockOutcome::kLocked;
  if (errno == EWOULDBLOCK) return LockOutcome::kHeldByAnother;
  struct flock whole {
    .l_type = F_WRLCK
  };
  if (::fcntl(descriptor, F_OFD_SETLK, &whole) == 0) return LockOutcome::kLocked;
  return errno == EAGAIN || errno == EACCES ? LockOutcome::kHeldByAnother
                                            : LockOutcome::kUnsupported;
}

DirectoryLock::DirectoryLock(const std::filesystem::path& directory) {
  std::error_code reported_below;
  std::filesystem::create_directories(directory, reported_below);
  descriptor_ = ::open((directory / "lock").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor_ < 0) {
    throw InputError("cannot write in " + directory.string() + ": " + std::strerror(errno));
  }
  const LockOutcome outcome = lock_file(descriptor_);
  enforced_ = outcome == LockOutcome::kLocked;
  if (outcome != LockOutcome::kHeldByAnother) return;
  ::close(descriptor_);
  throw InputError("another reknit is writing in " + directory.string() +
                   ": stop it, or give another --state directory");
}

DirectoryLock::~DirectoryLock() {
  ::close(descriptor_);
}

std::filesystem::path unused_name(const std::filesystem::path& path, const std::string& suffix) {
  std::filesystem::path name = path.string() + suffix;
  for (int number = 2; std::filesystem::exists(name); ++number) {
    name = path.string() + suffix + "-" + std::to_string(number);
  }
  return name;
}

}  // namespace reknit
