#pragma once

#include <array>
#include <cstdint>

/// The neighbours of `node` on a square torus.
inline std::array<std::uint32_t, 4> torus_neighbors(std::uint32_t node, std::uint32_t side) {
  const std::uint32_t row = node / side;
  const std::uint32_t column = node % side;
  return {row * side + (column + side - 1) % side, row * side + (column + 1) % side,
          (row + side - 1) % side * side + column, (row + 1) % side * side + column};
}
