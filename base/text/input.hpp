#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

namespace reknit {

/// The most text that one input may hold, after decompression.
inline constexpr std::size_t kMaxInputBytes = std::size_t{4} << 30;
inline constexpr std::size_t kBlockBytes = 1 << 18;

/// Gives the next block of some bytes, valid until the next call; empty at the end.
using ByteSource = std::function<std::string_view()>;

/// A file, or standard input for "-". It and its blocks throw InputError.
ByteSource open_bytes(const std::string& path);
/// `bytes` must outlive the source.
ByteSource blocks_of(std::string_view bytes);
/// Appends the rest of `source` to `bytes`. Throws InputError past `limit`.
void read_all(const ByteSource& source, std::string& bytes, const std::string& origin,
              std::size_t limit = kMaxInputBytes);

/// The bytes of a file, or of standard input for "-". Throws InputError.
std::string read_bytes(const std::string& path);

/// Text as people save it (gzipped or not, in any encoding, with any line end) as UTF-8 with "\n".
/// `guess` gets the encoding if it had to be detected. Throws InputError.
std::string decode_text(std::string bytes, const std::string& origin, std::string* guess = nullptr);

/// The text of a file, or of standard input for "-", as decode_text gives it.
std::string read_text(const std::string& path);

/// What messages call the input at `path`.
inline std::string origin_of(const std::string& path) {
  return path == "-" ? "standard input" : path;
}

}  // namespace reknit
