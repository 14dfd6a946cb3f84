#pragma once

#include <cstddef>
#include <string>

namespace reknit {

/// The most text that one input may hold, after decompression.
inline constexpr std::size_t kMaxInputBytes = std::size_t{4} << 30;

/// The text of a file, or of standard input for "-", as decode_text gives it.
std::string read_text(const std::string& path);

/// Text as people save it (gzipped or not, in UTF-8, UTF-16, UTF-32 or Windows-1252, with any line
/// end) as UTF-8 with "\n". Throws an InputError that starts with `origin`.
std::string decode_text(std::string bytes, const std::string& origin);

/// The bytes of a file, or of standard input for "-". Throws InputError.
std::string read_bytes(const std::string& path);

/// What messages call the input at `path`.
std::string origin_of(const std::string& path);

}  // namespace reknit
