#include "base/text/input.hpp"

#include <sys/stat.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "base/text/encoding.hpp"
#include "base/text/gzip.hpp"
#include "base/text/reject.hpp"

namespace reknit {
namespace {

void check_size(std::size_t bytes, const std::string& origin) {
  if (bytes > kMaxInputBytes) {
    reject("{}: larger than the limit of {} GiB", origin, kMaxInputBytes >> 30);
  }
}

std::string read_all(std::FILE* file, const std::string& origin) {
  std::string bytes;
  struct stat status {};
  if (::fstat(::fileno(file), &status) == 0 && S_ISREG(status.st_mode)) {
    check_size(static_cast<std::size_t>(status.st_size), origin);
    bytes.reserve(static_cast<std::size_t>(status.st_size));
  }
  std::array<char, 1 << 16> block;
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file)) {
    check_size(bytes.size() + count, origin);
    bytes.append(block.data(), count);
    // No encoding starts with four zeros, and a device that gives them may never end.
    if (bytes.starts_with(std::string_view("\0\0\0\0", 4))) reject("{}: not a text file", origin);
  }
  if (std::ferror(file) != 0) reject("cannot read {}: {}", origin, std::strerror(errno));
  return bytes;
}

}  // namespace

std::string origin_of(const std::string& path) {
  return path == "-" ? "standard input" : path;
}

std::string read_bytes(const std::string& path) {
  if (path == "-") return read_all(stdin, origin_of(path));
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"),
                                                             &std::fclose);
  if (!file) reject("cannot read {}: {}", path, std::strerror(errno));
  return read_all(file.get(), path);
}

std::string decode_text(std::string bytes, const std::string& origin) {
  return to_utf8(decompress(std::move(bytes), origin), origin).text;
}

std::string read_text(const std::string& path) {
  return decode_text(read_bytes(path), origin_of(path));
}

}  // namespace reknit
