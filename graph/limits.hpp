#pragma once

#include <cstddef>
#include <cstdint>

namespace reknit {

/// What a graph and its file may not exceed. The defaults keep Graph::offsets within 32 bits.
struct GraphLimits {
  std::uint64_t nodes = 100'000'000;
  /// As they are listed, before repeats are merged.
  std::uint64_t edges = 500'000'000;
  std::uint64_t degree = 10'000'000;
  std::size_t name_bytes = 4096;
  /// In the formats that are read by line; the others may be one line of any length.
  std::size_t line_bytes = std::size_t{128} << 20;
  std::size_t nesting = 200;
  /// For the content of an archive, which is also bounded by the archive's own size.
  std::size_t unpacked_bytes = std::size_t{4} << 30;
};

}  // namespace reknit
