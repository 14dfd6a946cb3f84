#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>

namespace reknit {

/// Reserves room for `count` items in a vector or a string, and asks for huge pages where the items
/// will fill them. That spares most page faults, and most misses of the cache of page tables.
void reserve_huge_pages(auto& items, std::size_t count) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  items.reserve(count);
  auto* const start = reinterpret_cast<char*>(items.data());
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(start) % kHugePage;
  const std::size_t bytes = count * sizeof *items.data();
  if (bytes >= skipped + kHugePage)
    ::madvise(start + skipped, (bytes - skipped) / kHugePage * kHugePage, MADV_HUGEPAGE);
}

}  // namespace reknit
