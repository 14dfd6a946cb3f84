#pragma once

#include "base/text/source.hpp"
#include "base/text/words.hpp"

namespace reknit {

/// The numbers of one column. "1,250" has a fraction, unless another of them shows that commas mark
/// thousands, as "1,250.5" does. The same holds for points.
struct NumberColumn {
  /// Takes note of a cell, ahead of its turn.
  void learn(std::string_view cell) {
    const auto [mark, plain, is_sure] = find_thousands(cell);
    if (is_sure || (is_whole && !mark.empty() && !plain.ends_with("000"))) thousands = mark;
  }

  /// The cell as parse_real() reads it rightly. Throws if it shows an earlier one to be misread.
  std::string read(std::string_view cell) {
    learn(cell);
    if (!doubted.empty() && find_thousands(doubted).mark == thousands)
      reject("{} marks thousands, so {} above may too; remove those marks", cell, doubted);
    const auto [mark, plain, is_sure] = find_thousands(cell);
    if (!mark.empty() && mark == thousands) return plain;
    if (mark == "," || (mark == "." && doubted.empty())) doubted = cell;
    return std::string(cell);
  }

  /// After the last cell.
  void note_doubt(Source& source) const {
    if (doubted.find(',') != doubted.npos)
      source.note("the comma in {} is read as a decimal point; remove any that mark thousands",
                  doubted);
  }

  /// No number has a fraction.
  bool is_whole = false;
  std::string_view thousands;
  /// A cell that was read with a fraction, and could have had thousands.
  std::string doubted;
};

}  // namespace reknit
