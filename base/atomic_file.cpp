#include "base/atomic_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <random>
#include <sstream>

#include "base/errors.hpp"

namespace reknit {
namespace {

namespace fs = std::filesystem;

std::string cannot_write(const fs::path& path, const std::string& cause) {
  return "cannot write " + path.string() + ": " + cause;
}

bool is_stream(const fs::path& path) {
  std::error_code ignored;
  // These name an open descriptor, even when that leads to a file.
  const bool descriptor = path == "/dev/stdout" || path == "/dev/stderr" ||
                          path.parent_path() == "/dev/fd" || path.parent_path() == "/proc/self/fd";
  return descriptor || fs::is_other(fs::status(path, ignored));
}

fs::path resolved(const fs::path& path) {
  std::error_code error;
  const fs::path target = fs::weakly_canonical(fs::absolute(path, error), error);
  if (error) throw InputError(cannot_write(path, error.message()));
  return target;
}

void write_to(const fs::path& file, const fs::path& shown,
              const std::function<void(std::ostream&)>& write) {
  std::fflush(stdout);  // It may be the same stream.
  std::ofstream out(file, is_stream(file) ? std::ios::app : std::ios::trunc);
  if (out) write(out);
  out.close();
  if (!out) throw SystemError(cannot_write(shown, std::strerror(errno)));
}

/// Returns 0 or the error.
int sync(const fs::path& file, int access) {
  const int descriptor = ::open(file.c_str(), access | O_CLOEXEC);
  const int error = descriptor >= 0 && ::fsync(descriptor) == 0 ? 0 : errno;
  if (descriptor >= 0) ::close(descriptor);
  return error;
}

void write_durably(const fs::path& file, const fs::path& shown,
                   const std::function<void(std::ostream&)>& write) {
  write_to(file, shown, write);
  if (const int error = sync(file, O_WRONLY)) {
    throw SystemError(cannot_write(shown, std::strerror(error)));
  }
}

/// Returns 0 or the error.
int write_access(const fs::path& path) {
  return ::access(path.c_str(), W_OK) == 0 ? 0 : errno;
}

/// A new, empty file beside `target`. Process ids would not do for its name: containers that share
/// a volume have the same ones.
fs::path create_draft(const fs::path& target, const fs::path& shown) {
  const mode_t mode = fs::exists(target) ? 0600 : 0666;  // The target may be private.
  for (std::random_device random;;) {
    fs::path draft = target.parent_path() / (".reknit-" + std::to_string(random()) + "-" +
                                             std::to_string(random()) + ".tmp");
    const int descriptor = ::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor >= 0) {
      ::close(descriptor);
      return draft;
    }
    if (errno != EEXIST) throw SystemError(cannot_write(shown, std::strerror(errno)));
  }
}

}  // namespace

void require_writable(const fs::path& path) {
  if (is_stream(path)) return;
  const fs::path target = resolved(path);
  if (fs::is_directory(target)) throw InputError(cannot_write(path, "it is a directory"));
  const int in_place = write_access(target);
  if (in_place == 0) return;
  const int error = in_place == EROFS ? EROFS : write_access(target.parent_path() / "");
  if (error != 0) throw InputError(cannot_write(path, std::strerror(error)));
}

void sync_directory(const fs::path& directory) {
  const int error = sync(directory, O_RDONLY);
  // Some file systems cannot sync a directory, and some directories may be written but not read.
  if (error == 0 || error == EINVAL || error == ENOTSUP || error == EACCES) return;
  throw SystemError(cannot_write(directory, std::strerror(error)));
}

void write_atomically(const fs::path& path, const std::function<void(std::ostream&)>& write) {
  if (is_stream(path)) return write_to(path, path, write);
  require_writable(path);
  const fs::path target = resolved(path);
  if (write_access(target.parent_path()) != 0) {
    std::ostringstream whole;
    whole.exceptions(std::ios::badbit);
    write(whole);
    return write_durably(target, path, [&](std::ostream& out) { out << whole.view(); });
  }
  const fs::path draft = create_draft(target, path);
  std::error_code error;
  try {
    write_durably(draft, path, write);
    if (fs::exists(target)) fs::permissions(draft, fs::status(target).permissions(), error);
    fs::rename(draft, target, error);
    if (!error) return sync_directory(target.parent_path());
    if (error != std::errc::device_or_resource_busy) {
      throw SystemError(cannot_write(path, error.message()));
    }
    // The target is a mount point.
    write_durably(target, path, [&](std::ostream& out) {
      if (fs::file_size(draft) > 0) out << std::ifstream(draft, std::ios::binary).rdbuf();
      if (out.tellp() != static_cast<std::streamoff>(fs::file_size(draft))) {
        out.setstate(std::ios::failbit);
      }
    });
    fs::remove(draft, error);
  } catch (...) {
    fs::remove(draft, error);
    throw;
  }
}

}  // namespace reknit
