#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>

// A recording as a file: a magic line, a version, and entries that each carry a checksum.

namespace reknit {

/// Rises when a recording of the version before would no longer replay to its digest. That takes
/// in the entries, the random streams, the layout of every built-in algorithm, and the digest.
inline constexpr std::uint32_t kRecordingVersion = 1;

class RecordingWriter {
 public:
  /// Starts an empty recording; or, given a length, goes on after that many bytes of an old one.
  /// Throws InputError if it cannot open the file, or another process is writing it.
  explicit RecordingWriter(std::filesystem::path path, std::optional<std::uint64_t> keep = {});
  ~RecordingWriter();
  RecordingWriter(const RecordingWriter&) = delete;
  RecordingWriter& operator=(const RecordingWriter&) = delete;

  /// Hands the entry to the kernel, where it survives this process. Throws SystemError.
  void append(const std::string& entry);
  /// Makes it survive the machine too.
  void sync();

 private:
  void write(std::string_view bytes);

  std::filesystem::path path_;
  int descriptor_;
};

class RecordingReader {
 public:
  /// Throws InputError unless it is a recording of a known version.
  explicit RecordingReader(std::filesystem::path path);

  /// The next entry; nothing at the end, or at an entry that a crash left unfinished. Throws
  /// InputError for damage anywhere else.
  std::optional<std::string> next();

  /// The bytes up to the end of the last whole entry.
  std::uint64_t good_bytes() const { return good_bytes_; }
  const std::filesystem::path& path() const { return path_; }

 private:
  bool only_zeros_follow();

  std::filesystem::path path_;
  std::ifstream in_;
  std::uint64_t size_ = 0;
  std::uint64_t good_bytes_ = 0;
};

}  // namespace reknit
