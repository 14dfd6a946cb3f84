#include "proto/framing.hpp"

#include <algorithm>

namespace reknit {

void append_length(std::string& bytes, std::uint32_t length) {
  for (int shift = 24; shift >= 0; shift -= 8) bytes += static_cast<char>(length >> shift);
}

std::uint32_t read_length(const char* bytes) {
  std::uint32_t length = 0;
  for (std::size_t i = 0; i < kFrameHeaderBytes; ++i) {
    length = length << 8 | static_cast<std::uint8_t>(bytes[i]);
  }
  return length;
}

std::span<char> FrameDecoder::space() {
  constexpr std::size_t kFirstSize = 1024;
  if (begin_ > 0) {
    std::copy(buffer_.data() + begin_, buffer_.data() + end_, buffer_.data());
    end_ -= begin_;
    begin_ = 0;
  }
  if (end_ == buffer_.size()) buffer_.resize(std::max(kFirstSize, 2 * end_));
  return {buffer_.data() + end_, buffer_.size() - end_};
}

std::optional<std::string_view> FrameDecoder::next() {
  if (oversized_ || end_ - begin_ < kFrameHeaderBytes) return std::nullopt;
  const std::size_t length = read_length(buffer_.data() + begin_);
  oversized_ = length > max_frame_bytes_;
  if (oversized_ || end_ - begin_ - kFrameHeaderBytes < length) return std::nullopt;
  const std::string_view frame(buffer_.data() + begin_ + kFrameHeaderBytes, length);
  begin_ += kFrameHeaderBytes + length;
  return frame;
}

}  // namespace reknit
