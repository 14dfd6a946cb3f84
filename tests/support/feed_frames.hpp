#pragma once

#include <algorithm>

#include "proto/framing.hpp"

namespace reknit::test {

/// The frames that a decoder finds in `stream`, when reads bring `piece` bytes at most.
inline std::vector<std::string> feed(FrameDecoder& decoder, std::string_view stream,
                                     std::size_t piece) {
  std::vector<std::string> frames;
  while (!stream.empty() && !decoder.oversized()) {
    const std::span<char> space = decoder.space();
    const std::size_t count = stream.copy(space.data(), std::min(piece, space.size()));
    decoder.commit(count);
    stream.remove_prefix(count);
    while (const auto frame = decoder.next()) frames.emplace_back(*frame);
  }
  return frames;
}

}  // namespace reknit::test
