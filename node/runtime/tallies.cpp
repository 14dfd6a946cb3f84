#include "node/runtime/tallies.hpp"

namespace reknit {

Tallies::Tallies(Color colors) : spare_outputs_(colors) {
  constexpr Color kMostColors = 16;
  if (colors == 0 || colors > kMostColors) return;
  const unsigned count_bits = colors == 1 ? 32 : 64 / colors;
  limit_ = std::uint64_t{1} << count_bits;
  weights_.resize(colors + 2);
  for (Color color = 1; color <= colors; ++color) {
    weights_[color] = std::uint64_t{1} << (color - 1) * count_bits;
  }
  entries_.resize(1 << kPlaceBits);
  outputs_.resize(1 << kPlaceBits);
}

Multiset& Tallies::outputs_at(std::size_t place) {
  if (!outputs_[place]) outputs_[place] = std::make_unique<Multiset>(spare_outputs_.colors());
  return *outputs_[place];
}

}  // namespace reknit
