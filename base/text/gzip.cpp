#include "base/text/gzip.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <memory>

#include "base/text/input.hpp"
#include "base/text/reject.hpp"

namespace reknit {
namespace {

constexpr std::string_view kGzipMagic = "\x1f\x8b";

void refuse_other_archives(std::string_view bytes, const std::string& origin) {
  const auto has = [&](std::size_t offset, std::string_view magic) {
    return bytes.size() >= offset && bytes.substr(offset).starts_with(magic);
  };
  if (has(0, "PK\x03\x04")) {
    reject("{}: a zip archive or a workbook; unpack it, or save the sheet as CSV", origin);
  }
  if (has(0, "BZh") && has(4, "1AY&SY")) reject("{}: bzip2 data; pipe it through bzcat", origin);
  if (has(0, "\xfd\x37zXZ")) reject("{}: xz data; pipe it through xzcat", origin);
  if (has(0, "\x28\xb5\x2f\xfd")) reject("{}: zstd data; pipe it through zstdcat", origin);
  if (has(256, std::string_view("\0ustar", 6))) {
    reject("{}: a tar archive; unpack it and name one file", origin);
  }
}

std::string gunzip(std::string_view packed, const std::string& origin) {
  z_stream stream{};
  constexpr int kGzipWrapper = 16;
  if (inflateInit2(&stream, MAX_WBITS + kGzipWrapper) != Z_OK) throw SystemError("zlib failed");
  const std::unique_ptr<z_stream, int (*)(z_stream*)> cleanup(&stream, &inflateEnd);
  const std::size_t limit =
      std::clamp(packed.size() * kMaxInflation, kFreeInflationBytes, kMaxInputBytes);

  std::string content;
  const auto line = [&] { return std::count(content.begin(), content.end(), '\n') + 1; };
  std::array<char, 1 << 16> block;
  while (true) {
    const std::size_t offered = std::min(packed.size(), block.size());
    stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream.avail_in = static_cast<uInt>(offered);
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    packed.remove_prefix(offered - stream.avail_in);
    content.append(block.data(), block.size() - stream.avail_out);
    if (content.size() > limit) {
      reject("{}: the gzip archive grows past its limit of {} MiB", origin, limit >> 20);
    }
    if (status == Z_STREAM_END) {
      // Like gzip itself, allow padding with zeros after the last member.
      if (packed.find_first_not_of('\0') == std::string_view::npos) return content;
      inflateReset(&stream);
    } else if (status == Z_BUF_ERROR) {
      reject("{}:{}: the gzip archive is truncated; copy or download it again", origin, line());
    } else if (status != Z_OK) {
      reject("{}:{}: the gzip archive is damaged ({})", origin, line(),
             stream.msg != nullptr ? stream.msg : zError(status));
    }
  }
}

}  // namespace

std::string decompress(std::string bytes, const std::string& origin) {
  if (bytes.starts_with(kGzipMagic)) bytes = gunzip(bytes, origin);
  refuse_other_archives(bytes, origin);
  return bytes;
}

}  // namespace reknit
