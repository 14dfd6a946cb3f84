#include "base/atomic_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>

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

void sync(const fs::path& file, const fs::path& shown) {
  const int descriptor = ::open(file.c_str(), O_RDONLY | O_CLOEXEC);
  const int error = descriptor >= 0 && ::fsync(descriptor) == 0 ? 0 : errno;
  if (descriptor >= 0) ::close(descriptor);
  if (error != 0) throw SystemError(cannot_write(shown, std::strerror(error)));
}

}  // namespace

void require_writable(const fs::path& path) {
  if (is_stream(path)) return;
  const fs::path target = resolved(path);
  if (fs::is_directory(target)) throw InputError(cannot_write(path, "it is a directory"));
  if (::access((target.parent_path() / "").c_str(), W_OK) != 0) {
    throw InputError(cannot_write(path, std::strerror(errno)));
  }
}

void sync_directory(const fs::path& directory) {
  sync(directory, directory);
}

void write_atomically(const fs::path& path, const std::function<void(std::ostream&)>& write) {
  if (is_stream(path)) return write_to(path, path, write);
  require_writable(path);
  const fs::path target = resolved(path);
  const fs::path draft = target.parent_path() / (".reknit-" + std::to_string(::getpid()) + ".tmp");
  std::error_code error;
  try {
    write_to(draft, path, write);
    if (fs::exists(target)) fs::permissions(draft, fs::status(target).permissions(), error);
    sync(draft, path);
    fs::rename(draft, target, error);
    if (error) throw SystemError(cannot_write(path, error.message()));
  } catch (...) {
    fs::remove(draft, error);
    throw;
  }
}

}  // namespace reknit
