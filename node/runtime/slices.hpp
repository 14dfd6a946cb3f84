#pragma once

#include <algorithm>
#include <vector>

#include "node/api/record.hpp"

namespace reknit {

/// The blocks of a layout that are stored bit-sliced, so that a round can work on all their records
/// at once. The records are taken kLanes at a time, and of each such run come first all their bits
/// 0, then all their bits 1, and so on.
///
/// Only programs and the wire see that order. Faults, recordings and people see the declared one.
class Slices {
 public:
  static constexpr std::uint32_t kLanes = 56;

  void add(const Block& block, std::uint32_t count) {
    if (count > 1 && block.bits > 1) blocks_.push_back({block, count});
  }

  /// Where the bit that is declared at `bit` is stored.
  std::uint64_t place_of(std::uint64_t bit) const {
    for (const auto& [block, count] : blocks_) {
      if (bit < block.offset || bit >= block.offset + count * block.bits) continue;
      const std::uint64_t record = (bit - block.offset) / block.bits;
      const std::uint64_t first = record / kLanes * kLanes;
      const std::uint64_t lanes = std::min<std::uint64_t>(kLanes, count - first);
      return block.offset + first * block.bits + (bit - block.offset) % block.bits * lanes + record - first;
    }
    return bit;
  }

  enum class Order : std::uint8_t { kStored, kDeclared };
  /// Brings `records` of `stride` bytes into `order`, from the other one.
  void rearrange(std::uint8_t* bytes, std::size_t stride, std::size_t records, Order order) const {
    for (; records > 0 && !blocks_.empty(); --records, bytes += stride) {
      const std::vector<std::uint8_t> before(bytes, bytes + stride);
      for (const auto& [block, count] : blocks_) {
        for (std::uint64_t bit = block.offset; bit < block.offset + count * block.bits; ++bit) {
          std::uint64_t from = bit;
          std::uint64_t to = place_of(bit);
          if (order == Order::kDeclared) std::swap(from, to);
          Record(bytes).write(to, 1, ConstRecord(before.data()).read(from, 1));
        }
      }
    }
  }

 private:
  struct Sliced {
    Block block;
    std::uint32_t count;
  };

  std::vector<Sliced> blocks_;
};

}  // namespace reknit
