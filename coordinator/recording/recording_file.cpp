#include "coordinator/recording/recording_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>
#include <xxhash.h>

#include <algorithm>
#include <cstring>
#include <iterator>

#include "base/file_lock.hpp"
#include "base/text/reject.hpp"
#include "proto/framing.hpp"

namespace reknit {
namespace {

constexpr std::string_view kMagic = "reknit recording\n";
/// The length, the length's checksum, and the entry's. The second tells a damaged length from an
/// entry that was cut short, which must never be confused: one loses data and the other does not.
constexpr std::size_t kEntryHeaderBytes = 3 * kFrameHeaderBytes;

std::uint32_t checksum(std::string_view bytes) {
  return XXH32(bytes.data(), bytes.size(), 0);
}

}  // namespace

RecordingWriter::RecordingWriter(std::filesystem::path path)
    : path_(std::move(path)),
      descriptor_(::open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
  const bool regular = descriptor_ >= 0 && std::filesystem::is_regular_file(path_);
  const bool taken = regular && lock_file(descriptor_) == LockOutcome::kHeldByAnother;
  if (descriptor_ < 0 || taken || (regular && ::ftruncate(descriptor_, 0) != 0)) {
    const char* cause = taken ? "another reknit is writing it" : std::strerror(errno);
    if (descriptor_ >= 0) ::close(descriptor_);
    reject("cannot write {}: {}", path_.string(), cause);
  }
  std::string start(kMagic);
  append_length(start, kRecordingVersion);
  write(start);
}

RecordingWriter::~RecordingWriter() {
  ::close(descriptor_);
}

void RecordingWriter::append(const std::string& entry) {
  std::string bytes;
  append_length(bytes, static_cast<std::uint32_t>(entry.size()));
  append_length(bytes, checksum(bytes));
  append_length(bytes, checksum(entry));
  write(bytes + entry);
}

void RecordingWriter::write(std::string_view bytes) {
  bytes_ += bytes.size();
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) {
      throw SystemError(fmt::format("cannot write {}: {}", path_.string(), std::strerror(errno)));
    }
    bytes.remove_prefix(std::max<ssize_t>(written, 0));
  }
}

void RecordingWriter::sync() {
  if (::fdatasync(descriptor_) != 0) {
    throw SystemError(fmt::format("cannot write {}: {}", path_.string(), std::strerror(errno)));
  }
}

RecordingReader::RecordingReader(std::filesystem::path path)
    : path_(std::move(path)), in_(path_, std::ios::binary) {
  std::error_code error(in_ ? 0 : errno, std::generic_category());
  if (in_) size_ = std::filesystem::file_size(path_, error);
  if (error) reject("cannot read {}: {}", path_.string(), error.message());
  std::string start(kMagic.size() + kFrameHeaderBytes, '\0');
  if (!in_.read(start.data(), std::ssize(start)) || !start.starts_with(kMagic)) {
    reject("{} is not a reknit recording", path_.string());
  }
  version_ = read_length(&start[kMagic.size()]);
  if (version_ == 0 || version_ > kRecordingVersion) {
    reject(
        "{} is a recording of version {}, and this reknit knows up to version {}: use a newer one",
        path_.string(), version_, kRecordingVersion);
  }
  good_bytes_ = start.size();
}

std::optional<std::string> RecordingReader::next() {
  char header[kEntryHeaderBytes];
  if (!in_.read(header, sizeof header)) return std::nullopt;
  if (read_length(header + kFrameHeaderBytes) == checksum({header, kFrameHeaderBytes})) {
    const std::uint64_t end = good_bytes_ + sizeof header + read_length(header);
    if (end > size_) return std::nullopt;
    std::string entry(read_length(header), '\0');
    in_.read(entry.data(), std::ssize(entry));
    if (in_ && read_length(header + 2 * kFrameHeaderBytes) == checksum(entry)) {
      good_bytes_ = end;
      return entry;
    }
  }
  // After a power cut, a file can be longer than what reached the disk.
  if (std::all_of(std::istreambuf_iterator<char>(in_), {}, [](char byte) { return byte == 0; }))
    return std::nullopt;
  reject("{} is damaged at byte {}; {}", path_.string(), good_bytes_,
         has_started_ ? "a copy cut to that length replays up to there"
                      : "that is within its graph, so no part of it replays");
}

}  // namespace reknit
