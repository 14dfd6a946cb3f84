#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

// The processor cannot guess where scattered records lie. Asked first, it fetches many at once.

namespace reknit {

inline void fetch(const void* address) {
  __builtin_prefetch(address);
  asm volatile(
      "");  // Else GCC finds no effect in a function that only fetches, and drops its call.
}

/// Of a long run of bytes only the start, since the processor sees where the rest is.
[[gnu::always_inline]] inline void fetch(const std::uint8_t* bytes, std::size_t count) {
  constexpr std::size_t kLine = 64;
  fetch(bytes);
  if (count <= kLine / 4) return;
  for (std::size_t at = kLine; at < std::min(count, 8 * kLine); at += kLine) fetch(bytes + at);
  fetch(bytes + count - 1);
}

}  // namespace reknit
