#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "graph/reading.hpp"

// How a table is laid out. Whatever is in doubt here throws an InputError that names a flag.
namespace reknit {

/// A row near the top of a table.
struct SampleRow {
  std::size_t line = 0;
  std::vector<std::string> cells;
  /// The first two cells, but for those in quotes, which say nothing against a delimiter.
  std::string bare_ends;
  bool starts_quoted = false;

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

/// A number, a date or a time of day.
bool is_measure(std::string_view cell);

/// False if there are no rows.
template <typename Test>
bool all_in_column(Sample rows, std::size_t column, Test test) {
  return !rows.empty() && std::all_of(rows.begin(), rows.end(),
                                      [&](const SampleRow& row) { return test(row.cell(column)); });
}

/// The first rows of the table, but for a "sep=;" line. It stops at a row that it cannot split.
std::vector<SampleRow> sample_rows(std::string_view text, char delimiter);

/// The delimiter that --delimiter means by `name`.
char delimiter_named(const std::string& name);

/// The delimiter that the options or the text name, or the one that fits the first rows.
char choose_delimiter(Reading& reading, bool spreadsheet);

/// Where a table keeps its edges.
struct TableLayout {
  char delimiter = ' ';
  /// The first line after the title.
  std::size_t first_line = 1;
  /// Empty if there is none.
  std::vector<std::string> header;
  std::size_t header_line = 0;
  std::size_t source = 0;
  std::size_t target = 1;
};

/// Nothing if the table is an adjacency matrix, which has then been read. With `plain`, a flag or
/// its own comments say that it is an edge list, so the first two columns need no evidence.
std::optional<TableLayout> find_layout(Reading& reading, char delimiter, bool plain);

/// Sets the layout's ends to the two of `columns` that the values show to hold them.
void find_ends_by_values(Reading& reading, const std::vector<std::size_t>& columns,
                         TableLayout& layout);

/// Reads the table that starts with `rows` if it plainly is an adjacency matrix, or is `said` to
/// be.
bool read_matrix(Reading& reading, Sample rows, char delimiter, bool said);

}  // namespace reknit
