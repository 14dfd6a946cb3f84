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

void inflate_members(std::string_view packed, const std::string& origin, const UnpackedSink& sink) {
  z_stream stream{};
  constexpr int kGzipWrapper = 16;
  if (inflateInit2(&stream, MAX_WBITS + kGzipWrapper) != Z_OK) throw SystemError("zlib failed");
  const std::unique_ptr<z_stream, int (*)(z_stream*)> cleanup(&stream, &inflateEnd);
  std::ptrdiff_t line = 1;
  std::array<char, 1 << 16> block;
  while (true) {
    const std::size_t offered = std::min(packed.size(), block.size());
    stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream.avail_in = static_cast<uInt>(offered);
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    packed.remove_prefix(offered - stream.avail_in);
    const std::string_view content(block.data(), block.size() - stream.avail_out);
    line += std::count(content.begin(), content.end(), '\n');
    sink(content);
    if (status == Z_STREAM_END) {
      // Like gzip itself, allow padding with zeros after the last member.
      if (packed.find_first_not_of('\0') == std::string_view::npos) return;
      inflateReset(&stream);
    } else if (status == Z_BUF_ERROR) {
      reject("{}:{}: the gzip archive is truncated; copy or download it again", origin, line);
    } else if (status != Z_OK) {
      reject("{}:{}: the gzip archive is damaged ({})", origin, line,
             stream.msg != nullptr ? stream.msg : zError(status));
    }
  }
}

}  // namespace

std::size_t unpacked_limit(std::size_t packed_bytes) {
  return std::clamp(packed_bytes * kMaxInflation, kFreeInflationBytes, kMaxInputBytes);
}

std::string_view archive_kind(std::string_view bytes) {
  const auto has = [&](std::size_t offset, std::string_view magic) {
    return bytes.size() >= offset && bytes.substr(offset).starts_with(magic);
  };
  if (has(0, "\x1f\x8b")) return "gzip";
  if (has(0, "PK\x03\x04") || has(0, "PK\x05\x06")) return "zip";
  if (has(0, "BZh") && (has(4, "1AY&SY") || has(4, "\x17rE8P"))) return "bzip2";
  if (has(0, "\xfd\x37zXZ")) return "xz";
  if (has(0, "\x28\xb5\x2f\xfd") || has(0, "P*M\x18")) return "zstd";
  return has(256, std::string_view("\0ustar", 6)) ? "tar" : "";
}

std::string collect_unpacked(std::size_t packed_bytes, std::size_t limit, std::string_view kind,
                             const std::string& origin,
                             const std::function<void(const UnpackedSink&)>& unpack) {
  constexpr std::size_t kUsualInflation = 12;
  const std::size_t usual = std::max(packed_bytes * kUsualInflation, kFreeInflationBytes / 4);
  std::string content;
  std::size_t size = 0;
  unpack([&](std::string_view block) {
    size += block.size();
    if (size > limit) {
      reject("{}: the {} archive grows past its limit of {} MiB", origin, kind, limit >> 20);
    }
    if (size <= usual) content += block;
  });
  if (size <= usual) return content;
  content.clear();
  content.reserve(size);
  unpack([&](std::string_view block) { content += block; });
  return content;
}

std::string gunzip(std::string_view packed, std::size_t limit, const std::string& origin) {
  return collect_unpacked(packed.size(), limit, "gzip", origin,
                          [&](const UnpackedSink& sink) { inflate_members(packed, origin, sink); });
}

std::string decompress(std::string bytes, const std::string& origin) {
  if (archive_kind(bytes) == "gzip") bytes = gunzip(bytes, unpacked_limit(bytes.size()), origin);
  if (const std::string_view kind = archive_kind(bytes); !kind.empty()) {
    reject("{}: a {} archive, which is read only as a graph; unpack it first", origin, kind);
  }
  return bytes;
}

}  // namespace reknit
