#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

// Moves between words and byte strings of a length that is known only at run time, with no loop and
// no call. They touch only the `count` bytes, since the next may be another thread's.

namespace reknit {

static_assert(std::endian::native == std::endian::little);

/// Up to 8 bytes. The rest of the word is zero.
inline std::uint64_t load_word(const std::uint8_t* bytes, std::size_t count) {
  if (count >= 4) {
    std::uint32_t low = 0;
    std::uint32_t high = 0;
    std::memcpy(&low, bytes, 4);
    std::memcpy(&high, bytes + count - 4, 4);
    return low | std::uint64_t{high} << 8 * (count - 4);
  }
  if (count <= 1) return count == 0 ? 0 : bytes[0];
  const auto at = [&](std::size_t index) { return std::uint64_t{bytes[index]} << 8 * index; };
  return at(0) | at(1) | at(count - 1);
}

inline void store_word(std::uint8_t* bytes, std::size_t count, std::uint64_t word) {
  if (count >= 4) {
    const std::uint64_t high = word >> 8 * (count - 4);
    std::memcpy(bytes, &word, 4);
    std::memcpy(bytes + count - 4, &high, 4);
    return;
  }
  if (count >= 2) std::memcpy(bytes, &word, 2);
  if (count >= 1) bytes[count - 1] = static_cast<std::uint8_t>(word >> 8 * (count - 1));
}

using WordPair = std::array<std::uint64_t, 2>;

/// Up to 16 bytes.
inline WordPair load_pair(const std::uint8_t* bytes, std::size_t count) {
  if (count < 8) return {load_word(bytes, count), 0};
  std::uint64_t low = 0;
  std::memcpy(&low, bytes, 8);
  return {low, load_word(bytes + 8, count - 8)};
}

inline void store_pair(std::uint8_t* bytes, std::size_t count, const WordPair& words) {
  if (count < 8) return store_word(bytes, count, words[0]);
  std::memcpy(bytes, words.data(), 8);
  store_word(bytes + 8, count - 8, words[1]);
}

}  // namespace reknit
