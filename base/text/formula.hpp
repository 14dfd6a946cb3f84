#pragma once

#include <string_view>

namespace reknit {

/// Whether a spreadsheet would run this cell as a formula, once past any leading apostrophes. Such
/// a cell is written with one more apostrophe and read with one fewer, so any text comes back.
constexpr bool needs_formula_guard(std::string_view cell) {
  const std::size_t first = cell.find_first_not_of('\'');
  return first != std::string_view::npos &&
         std::string_view("=+-@\t\r").find(cell[first]) != std::string_view::npos;
}

constexpr std::string_view without_formula_guard(std::string_view cell) {
  return cell.starts_with('\'') && needs_formula_guard(cell) ? cell.substr(1) : cell;
}

}  // namespace reknit
