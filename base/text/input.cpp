#include "base/text/input.hpp"

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>

#include "base/huge_pages.hpp"
#include "base/text/encoding.hpp"
#include "base/text/gzip.hpp"
#include "base/text/reject.hpp"

namespace reknit {

ByteSource open_bytes(const std::string& path) {
  std::FILE* const opened = path == "-" ? stdin : std::fopen(path.c_str(), "rbe");
  if (opened == nullptr) reject("cannot read {}: {}", path, std::strerror(errno));
  const std::shared_ptr<std::FILE> file(opened, [](std::FILE* done) {
    if (done != stdin) std::fclose(done);
  });
  return [file, path, block = std::make_shared<std::string>(kBlockBytes, '\0')] {
    const std::size_t count = std::fread(block->data(), 1, block->size(), file.get());
    if (std::ferror(file.get()) != 0)
      reject("cannot read {}: {}", origin_of(path), std::strerror(errno));
    return std::string_view(block->data(), count);
  };
}

ByteSource blocks_of(std::string_view bytes) {
  return [bytes]() mutable {
    const std::string_view block = bytes.substr(0, kBlockBytes);
    bytes.remove_prefix(block.size());
    return block;
  };
}

void read_all(const ByteSource& source, std::string& bytes, const std::string& origin,
              std::size_t limit) {
  for (std::string_view block; !(block = source()).empty();) {
    if (bytes.size() + block.size() > limit)
      reject("{}: larger than the limit of {} MiB", origin, limit >> 20);
    bytes += block;
    // No encoding starts with four zeros, and a device that gives them may never end.
    if (bytes.starts_with(std::string_view("\0\0\0\0", 4))) reject("{}: not a text file", origin);
  }
}

std::string read_bytes(const std::string& path) {
  std::error_code unknown;
  const std::size_t size = std::filesystem::file_size(path == "-" ? "/dev/stdin" : path, unknown);
  if (!unknown && size > kMaxInputBytes)
    reject("{}: larger than the limit of {} GiB", origin_of(path), kMaxInputBytes >> 30);
  std::string bytes;
  reserve_huge_pages(bytes, unknown ? 0 : size);
  read_all(open_bytes(path), bytes, origin_of(path));
  return bytes;
}

std::string decode_text(std::string bytes, const std::string& origin, std::string* guess) {
  if (archive_kind(bytes) == "gzip") bytes = gunzip(bytes, unpacked_limit(bytes.size()), origin);
  if (const std::string_view kind = archive_kind(bytes); !kind.empty())
    reject("{}: a {} archive, which is not read here; unpack it first", origin, kind);
  DecodedText decoded = to_utf8(std::move(bytes), origin);
  if (guess != nullptr) *guess = decoded.guessed_encoding;
  return std::move(decoded.text);
}

std::string read_text(const std::string& path) {
  return decode_text(read_bytes(path), origin_of(path));
}

}  // namespace reknit
