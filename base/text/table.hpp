#pragma once

#include <algorithm>
#include <functional>
#include <span>

#include "base/text/column_names.hpp"
#include "base/text/number_column.hpp"
#include "base/text/rows.hpp"
#include "base/text/source.hpp"

namespace reknit {

/// A row near the top of a table.
struct SampleRow {
  std::size_t line = 0;
  std::vector<std::string> cells;
  /// The first two cells, but for those in quotes, which say nothing against a delimiter.
  std::string bare_ends;
  bool starts_quoted = false;
  /// The last one above the row.
  std::string_view comment;

  std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
  std::size_t filled_cells() const { return cells.size() - std::ranges::count(cells, ""); }
};

using Sample = std::span<const SampleRow>;
/// A column's number from 0, or none.
using Column = std::optional<std::size_t>;

/// Fewer rows than this have no room to show a pattern.
inline constexpr std::size_t kTellingRows = 8;

bool any_in_column(Sample rows, std::size_t column, const auto& test) {
  return std::ranges::any_of(rows, [&](const SampleRow& row) { return test(row.cell(column)); });
}

/// False if there are no rows.
bool all_in_column(Sample rows, std::size_t column, const auto& test) {
  return !rows.empty() && !any_in_column(rows, column, std::not_fn(test));
}

/// The columns that have no meaning yet. Each take() removes the one that it returns.
struct FreeColumns : std::vector<std::size_t> {
  Column take(Column column) {
    if (column) std::erase(*this, *column);
    return column;
  }
  Column take_first() { return take(empty() ? Column() : front()); }
  Column take_if(const auto& test) {
    const auto found = std::ranges::find_if(*this, test);
    return take(found == end() ? Column() : *found);
  }
};

/// What one kind of file, and the user's flags, say about its tables.
struct TableKind {
  /// The two columns that the kind needs most, if these cells name them.
  std::function<std::optional<ColumnPair>(const ColumnNames&)> find_columns;
  /// If set, a comment above the rows may be the header, as NumPy writes it.
  std::function<bool(const ColumnNames&)> is_header_comment;
  /// If set, the delimiter is the first under which most rows pass this.
  std::function<bool(const SampleRow&)> is_row;
  /// Where the text leaves a doubt, blanks are likelier than punctuation.
  bool prefers_blanks = false;
  std::size_t title_rows = 20;
  std::size_t sample_rows = 100;
  /// Whether the user can set the next two, so that a message may name their flags.
  bool has_flags = false;
  std::optional<char> delimiter;
  std::optional<bool> header;
};

/// The one reader of tables: it finds the delimiter, the title, the header and the rows of data.
/// What the columns mean is left to the kind of file. Whatever is in doubt throws an InputError.
class Table {
 public:
  /// Takes the header if the kind knows its names. The source must outlive the table.
  Table(Source& source, const TableKind& kind);

  /// Says whether the top row is a header, unless the kind has found one.
  void start(bool has_header);
  /// Passes over the first rows of data, with a note that says `what` they are.
  void skip(std::size_t rows, std::string_view what) {
    for (; rows > 0; --rows) source_.note("skipped line {}, {}", sample_[top_++].line, what);
  }
  /// Whether the top row looks like a header, as words above numbers do.
  bool top_row_stands_out() const;

  /// Empty if there is none.
  const ColumnNames& header() const { return header_; }
  /// What the kind found in the header.
  const std::optional<ColumnPair>& named_columns() const { return named_; }
  /// The column with the first of the blank-separated `keys` that the header has.
  Column column(std::string_view keys) const;
  /// Those that have a name or a value, without a nameless first one that numbers the rows.
  FreeColumns columns() const;
  /// For reading that column, with what its first rows show.
  NumberColumn numbers(std::size_t column, bool is_whole = false) const;
  /// The first rows below the title and the header.
  Sample sample() const { return Sample(sample_).subspan(top_); }
  bool by_blanks() const { return delimiter_ == Rows::kBlanks || delimiter_ == Rows::kWords; }

  /// Whether either of two cells of a sample row appears further down, as a node's name would.
  bool recurs(const SampleRow& row, std::size_t first, std::size_t second) const;
  /// Whether names further down have the stem of the first of those cells, as "sw1" and "sw20" do.
  bool resembles_rows_below(const SampleRow& row, std::size_t first, std::size_t second) const;

 private:
  friend class TableRows;

  Sample below(const SampleRow& row) const { return {&row + 1, sample_.data() + sample_.size()}; }
  bool is_header(const SampleRow& row, const TableKind& kind) const;
  void skip_units();
  void skip_totals();

  Source& source_;
  const char delimiter_;
  const std::vector<SampleRow> sample_;
  /// The text without a row of totals.
  std::string_view body_;
  /// The first row after the title; once there is a header, the first after that.
  std::size_t top_ = 0;
  std::size_t header_line_ = 0;
  bool header_starts_quoted_ = false;
  ColumnNames header_;
  std::optional<ColumnPair> named_;
};

/// One pass over the rows of data. It keeps the source's line current.
class TableRows : public Rows {
 public:
  explicit TableRows(const Table& table) : TableRows(table, table.body_, 0) {}
  /// For a text that comes in blocks, the first of which made the table.
  TableRows(const Table& table, std::string_view block, std::size_t lines_before);

  /// Moves to the next row; false at the end. A repeat of the header is passed over.
  bool next();
  /// Empty beyond the row's end.
  std::string_view cell(std::size_t column) const {
    const std::string_view text = column < cells().size() ? cells()[column].text : "";
    return text.substr(text.starts_with('\'') && !table_.by_blanks() && needs_formula_guard(text));
  }
  /// Like cell(), for a node's name. Throws for a spreadsheet's error or formula.
  std::string_view name(std::size_t column) const;
  /// Throws if the row has a value beyond so many columns.
  void check_width(std::size_t columns, std::string_view remedy) const;

 private:
  const Table& table_;
  const std::size_t lines_before_;
  const std::size_t first_line_;
};

/// The first rows of the table, but for a "sep=;" line. It stops at a row that it cannot split.
std::vector<SampleRow> sample_rows(std::string_view text, char delimiter, std::size_t most = 100);

/// The delimiter that --delimiter means by `name`; none if that is empty.
std::optional<char> delimiter_named(const std::string& name);

/// The delimiter that the kind or the text names, or the one that fits the first rows.
char choose_delimiter(Source& source, const TableKind& kind);

/// Whether the row is 0, 1, 2 and so on, as pandas heads columns that have no names.
bool numbers_its_columns(const SampleRow& row);

/// Whether each row has its number in front of `width` further cells, as R writes it.
bool has_row_numbers(Sample rows, std::size_t width);

}  // namespace reknit
