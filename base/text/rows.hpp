#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "base/text/words.hpp"

namespace reknit {

struct Cell {
  /// Without its quotes, or without the blanks around it if it had none.
  std::string_view text;
  bool quoted = false;
};

/// Splits a table into rows of cells, and passes over comments, code fences and empty rows.
/// Quotes follow RFC 4180. It leaves the meaning of the cells to its caller.
class Rows {
 public:
  /// As a delimiter: runs of blanks, or only the tabs in a line that has both and is not numeric.
  /// A row then ends at a "#" or a "{" after its second cell.
  static constexpr char kBlanks = ' ';
  /// Like kBlanks, but a tab is always a blank like any other.
  static constexpr char kWords = '\0';

  Rows(std::string_view text, char delimiter)
      : rest_(text),
        delimiter_(delimiter == kWords ? kBlanks : delimiter),
        words_(delimiter == kWords) {}

  /// Moves to the next row; false at the end. Throws InputError for a quote that does not close.
  bool next();

  /// Passes over the rows ahead that are just two whole numbers, as all are in the largest files,
  /// and calls `take(first, second, line)` with each. That is much faster than next().
  void take_pairs_of_numbers(const auto& take) {
    const char* start = rest_.data();
    while (start < whole_lines_end_) {
      const char* middle = start;
      while (is_digit(*middle)) ++middle;
      if (*middle != delimiter_ && (delimiter_ != kBlanks || *middle != '\t')) break;
      const char* end = middle + 1;
      while (is_digit(*end)) ++end;
      if (middle == start || end == middle + 1 || *end != '\n') break;
      take(std::string_view(start, middle), std::string_view(middle + 1, end), ++lines_taken_);
      start = end + 1;
    }
    rest_.remove_prefix(start - rest_.data());
  }

  /// Valid until next(). It holds at most kMaxCells; the rest of a wider row is passed over.
  const std::vector<Cell>& cells() const { return cells_; }
  /// If not, this row's cells point into the text, and last as long as it does.
  bool owns_cells() const { return !unquoted_.empty(); }
  /// The row as it stands in the text, without its line end.
  std::string_view raw() const { return raw_; }
  /// The line on which the row starts, from 1.
  std::size_t line() const { return line_; }
  /// The last comment that was passed over, without its mark.
  std::string_view comment() const { return comment_; }
  /// Whether the text stops in this row with no line end, as a truncated file does.
  bool lacks_line_end() const { return raw_.data() + raw_.size() == rest_.data(); }

  /// As many columns as a spreadsheet has.
  static constexpr std::size_t kMaxCells = 16384;

 private:
  bool is_comment(std::string_view line) const;
  void split_at_blanks(std::string_view line);
  void split_at_delimiters(std::string_view text);
  std::string_view unquote(std::string_view quoted);

  std::string_view rest_;
  /// Up to here, a loop need not look out for the end of the text, since a line end stops it.
  const char* whole_lines_end_ = rest_.data() + (rest_.rfind('\n') + 1);
  char delimiter_;
  bool words_;
  std::string_view raw_, comment_;
  std::size_t line_ = 0;
  std::size_t lines_taken_ = 0;
  std::vector<Cell> cells_;
  /// The cells that had doubled quotes, and so are no part of the text.
  std::deque<std::string> unquoted_;
};

/// `text` in quotes, as Rows would give it back.
std::string quote_cell(std::string_view text);

/// Whether a spreadsheet could run this cell as a formula, once past any leading apostrophes. Some
/// drop white space in front of one. Such a cell is written with one more apostrophe and read with
/// one fewer, so any text comes back.
bool needs_formula_guard(std::string_view cell);

/// What a spreadsheet calls a cell, such as "B4". Columns count from 0, and rows from 1.
std::string cell_name(std::size_t column, std::size_t row);

/// Whether `text` is what a spreadsheet shows for a formula that failed, such as "#REF!".
bool is_spreadsheet_error(std::string_view text);

}  // namespace reknit
