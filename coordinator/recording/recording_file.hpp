#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>

// A recording as a file: a magic line, a version, and entries that each carry a checksum.

namespace reknit {

/// Rises when an older reknit could not replay a recording to its digest. That takes in the
/// entries, the random streams, the layout of every built-in algorithm, and the digest. All earlier
/// versions are read too.
inline constexpr std::uint32_t kRecordingVersion = 4;

class RecordingWriter {
 public:
  /// Throws InputError if it cannot open the file, or another process is writing it.
  explicit RecordingWriter(std::filesystem::path path);
  ~RecordingWriter();
  RecordingWriter(const RecordingWriter&) = delete;
  RecordingWriter& operator=(const RecordingWriter&) = delete;

  /// Hands the entry to the kernel, where it survives this process. Throws SystemError.
  void append(const std::string& entry);
  /// Makes it survive the machine too.
  void sync();
  std::uint64_t bytes() const { return bytes_; }

 private:
  void write(std::string_view bytes);

  std::filesystem::path path_;
  int descriptor_;
  std::uint64_t bytes_ = 0;
};

class RecordingReader {
 public:
  /// Throws InputError unless it is a recording of a known version.
  explicit RecordingReader(std::filesystem::path path);

  /// The next entry; nothing at the end, or at an entry that a crash left unfinished. Throws
  /// InputError for damage anywhere else.
  std::optional<std::string> next();

  /// Says that the entries so far are all that a replay needs to begin.
  void mark_start() { has_started_ = true; }

  /// The bytes up to the end of the last whole entry.
  std::uint64_t good_bytes() const { return good_bytes_; }
  /// Whether more bytes follow those.
  bool has_rest() const { return good_bytes_ < size_; }
  std::uint32_t version() const { return version_; }
  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  std::ifstream in_;
  std::uint32_t version_ = 0;
  std::uint64_t size_ = 0;
  std::uint64_t good_bytes_ = 0;
  bool has_started_ = false;
};

}  // namespace reknit
