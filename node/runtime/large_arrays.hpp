#pragma once

#include "base/huge_pages.hpp"

namespace reknit {

/// The capacity to reserve for `count` items, so that live growth rarely copies an array.
inline std::size_t with_headroom(std::size_t count) {
  return count + count / 4;
}

/// Reserves headroom in a vector that is about to hold `count` items. Only the part that those will
/// fill gets huge pages, so it costs no memory.
void reserve_large(auto& items, std::size_t count) {
  items.reserve(with_headroom(count));
  reserve_huge_pages(items, count);
}

}  // namespace reknit
