// Tables whose first two columns would read as edges without complaint, and give the wrong graph.

#include "base/text/rows.hpp"
#include "graph/table_layout.hpp"

namespace reknit {
namespace {

bool is_text(std::string_view cell) {
  return !cell.empty() && !is_number(cell);
}

bool is_arrow(std::string_view cell) {
  return !cell.empty() && cell.find_first_not_of("-<>=") == cell.npos;
}

/// Whether the first row is "<nodes> <edges>" of the rows below it.
bool starts_with_counts(std::string_view text, const SampleRow& top, char delimiter) try {
  const auto nodes = parse_count(top.cell(0));
  const auto edges = parse_count(top.cell(1));
  constexpr std::uint64_t kLeastEdges = 3;
  if (top.cells.size() != 2 || !nodes || !edges || *edges < kLeastEdges) return false;
  std::uint64_t found = 0;
  for (Rows rows(text, delimiter); found <= *edges && rows.next();
       found += rows.line() > top.line) {
    if (rows.line() <= top.line) continue;
    for (const Cell& end : {rows.cells()[0], rows.cells()[rows.cells().size() > 1]}) {
      if (parse_count(end.text).value_or(*nodes + 1) > *nodes) return false;
    }
  }
  return found == *edges;
} catch (const InputError&) {
  return false;  // The reader reports the row.
}

/// An edge has a weight and a time at most. More words, and only sometimes, are something else.
void refuse_other_lists(Reading& reading, Sample rows) {
  if (all_in_column(rows, 0, [](std::string_view cell) { return cell.ends_with(':'); })) {
    reject("this looks like an adjacency list; remove the colons and pass --format adjlist");
  }
  const auto differs = [&](const SampleRow& row) {
    return row.cells.size() != rows[0].cells.size();
  };
  const auto other = std::ranges::find_if(rows, differs);
  const bool like_edges = std::ranges::all_of(
      rows, [](const SampleRow& row) { return row.cells.size() <= 4 && !is_text(row.cell(2)); });
  if (other == rows.end() || like_edges) return;
  reading.line = other->line;
  reject(
      "{} words here but {} on line {}; quote names that hold spaces, or pass --format edges (the "
      "first two words count), adjlist or metis",
      other->cells.size(), rows[0].cells.size(), rows[0].line);
}

}  // namespace

void refuse_matrix(Sample rows) {
  const SampleRow& top = rows[0];
  if (top.cells.size() < 3 || rows.size() < 3) return;
  std::size_t column = 0;
  const bool named = all_in_column(rows.subspan(1), 0, [&](std::string_view name) {
    return name == top.cell(++column) && !is_number(top.cell(0));
  });
  const auto is_bit = [](std::string_view cell) {
    return parse_real(cell) == 0.0 || parse_real(cell) == 1.0;
  };
  const auto is_bits = [&](const SampleRow& row) {
    return row.cells.size() == top.cells.size() && std::ranges::all_of(row.cells, is_bit);
  };
  const bool square = top.cells.size() >= rows.size();
  if ((named && square && is_number(rows[1].cell(2))) ||
      (square && std::ranges::all_of(rows, is_bits))) {
    reject("this looks like an adjacency matrix; list one edge a row, or pass --columns 1,2");
  }
}

void check_bare_table(Reading& reading, Sample rows, TableLayout& layout) {
  if (rows[0].cells.size() > 2 && all_in_column(rows, 1, is_arrow)) {
    layout.target = 2;
    return;
  }
  if (all_in_column(rows, 2, is_text) &&
      ((all_in_column(rows, 0, is_number) && all_in_column(rows, 1, is_text)) ||
       (all_in_column(rows, 0, is_text) && all_in_column(rows, 1, is_number)))) {
    reject("no header says which columns hold the ends; number them, as in --columns 2,3");
  }
  if (!reading.options.header && starts_with_counts(reading.text, rows[0], layout.delimiter)) {
    reject("this row could count the nodes and edges, or be an edge; pass --header yes or no");
  }
  if (layout.delimiter == Rows::kBlanks && reading.options.format.empty()) {
    refuse_other_lists(reading, rows);
  }
  if (std::ranges::any_of(rows, [](const SampleRow& row) { return row.filled_cells() > 2; })) {
    reading.notes.emplace_back("ignored the columns after the second");
  }
}

}  // namespace reknit
