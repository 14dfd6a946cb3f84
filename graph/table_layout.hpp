#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "graph/reading.hpp"

namespace reknit {

/// A row near the top of a table, from which its layout is judged.
struct SampleRow {
  std::size_t line = 0;
  std::vector<std::string> cells;
  /// The first two cells, but for those in quotes, which say nothing against a delimiter.
  std::string bare_ends;

  std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
  std::size_t filled_cells() const;
};

using Sample = std::span<const SampleRow>;

/// How far down a header is looked for.
inline constexpr std::size_t kMaxTitleRows = 20;

inline bool is_number(std::string_view cell) {
  return parse_real(cell).has_value();
}

/// False if there are no rows.
template <typename Test>
bool all_in_column(Sample rows, std::size_t column, Test test) {
  return !rows.empty() && std::all_of(rows.begin(), rows.end(),
                                      [&](const SampleRow& row) { return test(row.cell(column)); });
}

/// The first rows of the table, but for a "sep=;" line. It stops at a row that it cannot split.
std::vector<SampleRow> sample_rows(std::string_view text, char delimiter);

/// The delimiter that the options or the text name, or the one that fits the first rows.
char choose_delimiter(Reading& reading, bool spreadsheet);

/// Where a table keeps its edges.
struct TableLayout {
  char delimiter = ' ';
  /// The first line after the title and the header.
  std::size_t first_line = 1;
  /// Empty if there is none.
  std::vector<std::string> header;
  std::size_t header_line = 0;
  std::size_t source = 0;
  std::size_t target = 1;
};

/// Throws InputError if the rows are an adjacency matrix.
void refuse_matrix(Sample rows);

/// For a table with no header: throws InputError if its first two columns may not be the edges.
/// Where arrows stand between the ends, it moves the target past them.
void check_bare_table(Reading& reading, Sample rows, TableLayout& layout);

/// Works the layout out, or throws an InputError that names the flag that would settle it.
TableLayout find_layout(Reading& reading, bool spreadsheet);

}  // namespace reknit
