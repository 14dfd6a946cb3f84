#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>

namespace reknit {

/// Throws InputError unless `path` could be written, so that a long run does not find out last.
void require_writable(const std::filesystem::path& path);

/// Gives `path` the content that `write` produces, or leaves it as it was: a reader never sees a
/// part. A symbolic link is followed; a pipe or a device is written directly. A file that cannot be
/// replaced, as when it is mounted into a container, is overwritten once the content is complete.
void write_atomically(const std::filesystem::path& path,
                      const std::function<void(std::ostream&)>& write);

/// Makes a rename in `directory` survive a power cut. Throws SystemError.
void sync_directory(const std::filesystem::path& directory);

}  // namespace reknit
