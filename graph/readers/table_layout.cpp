#include "graph/table_layout.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>

#include "base/text/rows.hpp"
#include "graph/column_names.hpp"

namespace reknit {
namespace {

using Evidence = EndColumns::Evidence;

/// What "sw1" shares with "sw20", "nodeA" with "nodeC", and "a" with "x".
std::string_view stem_of(std::string_view name) {
  const std::size_t digit = name.find_first_of("0123456789");
  if (digit != std::string_view::npos) return name.substr(0, digit);
  return name.substr(0, name.size() - (name.empty() ? 0 : 1));
}

bool is_arrow(std::string_view cell) {
  return !cell.empty() && cell.find_first_not_of("-<>=") == cell.npos;
}

class LayoutFinder {
 public:
  LayoutFinder(Reading& reading, char delimiter, bool plain)
      : reading_(reading),
        options_(reading.options),
        plain_(plain),
        layout_{.delimiter = delimiter},
        sample_(sample_rows(reading.text, delimiter)) {}

  std::optional<TableLayout> find() {
    if (sample_.empty()) return layout_;
    if (choose_columns_by_option() || find_known_header()) {
      take_top(/*is_header=*/true);
      if (options_.columns.empty()) allow_for_row_names();
      return layout_;
    }
    reading_.line = sample_[top_].line;
    if (options_.columns.empty() && !options_.header && find_header_in_comment()) return layout_;
    if (options_.columns.empty() && !plain_ &&
        read_matrix(reading_, Sample(sample_).subspan(top_), layout_.delimiter, /*said=*/false)) {
      return std::nullopt;
    }
    const bool has_header = options_.header ? *options_.header : top_row_stands_out();
    // With no header below it, "lonely," is a node sooner than a title.
    const bool one_word = sample_[0].cell(0).find(' ') == std::string_view::npos;
    if (!has_header && one_word && sample_[0].cells.size() > 1) top_ = 0;
    take_top(has_header);
    if (options_.columns.empty())
      has_header ? choose_under_unknown_names() : choose_without_names();
    if (!has_header && !options_.header) check_top_row_is_an_edge();
    return layout_;
  }

 private:
  Sample below(std::size_t row) const { return Sample(sample_).subspan(row + 1); }
  bool by_blanks() const { return layout_.delimiter == Rows::kBlanks; }

  /// The table starts at top_.
  void take_top(bool is_header) {
    if (top_ > 0) {
      reading_.notes.push_back(fmt::format("skipped the title {}", excerpt(sample_[0].cell(0))));
    }
    reading_.line = layout_.first_line = sample_[top_].line;
    if (!is_header) return;
    layout_.header = sample_[top_].cells;
    layout_.header_line = layout_.first_line;
  }

  /// Moves top_ past the titles, and on to a header that names the ends if there is one.
  bool find_known_header() {
    if (options_.header == false) return false;
    const std::size_t rows = std::min(sample_.size(), kMaxTitleRows);
    // Among blanks, one word alone is as likely to be half an edge as a title.
    while (!by_blanks() && top_ < rows && sample_[top_].filled_cells() < 2) ++top_;
    if (top_ == rows) top_ = 0;
    for (std::size_t row = top_; row < rows; ++row) {
      const auto ends = find_end_columns(sample_[row].cells);
      if (!ends || !is_header(row, *ends)) continue;
      top_ = row;
      if (options_.columns.empty()) {
        layout_.source = ends->source;
        layout_.target = ends->target;
      }
      return true;
    }
    return false;
  }

  /// NumPy, SNAP and others write the header as the last comment: "# time src dst".
  bool find_header_in_comment() {
    std::string_view text = reading_.text;
    std::string_view comment;
    for (std::size_t line = 1; line < sample_[0].line; ++line) comment = take_line(text);
    comment.remove_prefix(std::min(comment.find_first_not_of("#% "), comment.size()));
    const std::vector<SampleRow> rows = sample_rows(comment, layout_.delimiter);
    if (rows.empty() || rows[0].cells.size() < 3 || rows[0].cells.size() != sample_[0].cells.size())
      return false;
    const auto ends = find_end_columns(rows[0].cells);
    if (!ends || ends->target != ends->source + 1) return false;
    // A sentence may hold "from to" as well, so what comes before them must be a known name.
    if (!std::all_of(rows[0].cells.begin(), rows[0].cells.begin() + ends->source,
                     names_edge_attribute))
      return false;
    layout_.header = rows[0].cells;
    layout_.source = ends->source;
    layout_.target = ends->target;
    layout_.first_line = sample_[0].line;
    return true;
  }

  /// True if --columns gives names, which also finds the header.
  bool choose_columns_by_option() {
    const std::string_view columns = options_.columns;
    if (columns.empty()) return false;
    const std::size_t comma = columns.find(',');
    if (comma == columns.npos) reject("--columns takes two names or numbers, as in from,to or 2,3");
    const std::string_view first = trim(columns.substr(0, comma));
    const std::string_view second = trim(columns.substr(comma + 1));
    if (lowercase(first) == lowercase(second)) reject("--columns takes two different columns");
    if (parse_count(first) && parse_count(second)) {
      layout_.source = *parse_count(first) - 1;
      layout_.target = *parse_count(second) - 1;
      if (std::max(layout_.source, layout_.target) < Rows::kMaxCells) return false;
      reject("--columns counts columns from 1 to {}", Rows::kMaxCells);
    }
    for (; top_ < sample_.size(); ++top_) {
      const std::vector<std::string>& cells = sample_[top_].cells;
      const auto column = [&](std::string_view name) {
        const auto is_it = [&](const auto& cell) { return lowercase(cell) == lowercase(name); };
        return static_cast<std::size_t>(std::ranges::find_if(cells, is_it) - cells.begin());
      };
      layout_.source = column(first);
      layout_.target = column(second);
      if (std::max(layout_.source, layout_.target) < cells.size()) return true;
    }
    reject("no header has the columns {} and {}", excerpt(first), excerpt(second));
  }

  /// Whether either cell of that row appears again further down, as a node's name would.
  bool recurs(const SampleRow& row, std::size_t source, std::size_t target) const {
    const std::size_t line = reading_.line;
    bool found = false;
    for (Rows rows(reading_.text, layout_.delimiter); !found && reading_.next_row(rows);) {
      if (rows.line() <= row.line) continue;
      for (const std::size_t column : {source, target}) {
        const auto name = column < rows.cells().size() ? rows.cells()[column].text : "";
        found |= !name.empty() && (name == row.cell(source) || name == row.cell(target));
      }
    }
    reading_.line = line;
    return found;
  }

  bool resembles_rows_below(std::size_t row, std::size_t source, std::size_t target) const {
    const std::string_view stem = stem_of(sample_[row].cell(source));
    return std::ranges::any_of(below(row), [&](const SampleRow& other) {
      return std::ranges::any_of(
          std::array{other.cell(source), other.cell(target)},
          [&](auto name) { return stem_of(name) == stem && !is_number(name); });
    });
  }

  static bool is_one_of_a_series(const SampleRow& row, const EndColumns& ends) {
    const std::string_view stem = stem_of(row.cell(ends.source));
    return !stem.empty() && stem == stem_of(row.cell(ends.target)) &&
           std::ranges::count(row.cells, stem, stem_of) > 2;
  }

  bool is_header(std::size_t row, const EndColumns& ends) const {
    if (row > top_) {
      const bool after_titles = std::all_of(sample_.begin(), sample_.begin() + row,
                                            [](const auto& r) { return r.filled_cells() < 2; });
      if (!after_titles && (ends.evidence == Evidence::kPossible || below(row).empty() ||
                            recurs(sample_[top_], 0, 1))) {
        return false;
      }
    }
    if (ends.evidence == Evidence::kCertain || options_.header == true) return true;
    if (below(row).empty() || recurs(sample_[row], ends.source, ends.target)) return false;
    // Above a matrix, "n1" and "n2" are nodes, and name its rows too.
    if (ends.evidence == Evidence::kPossible && sample_[row].cells.size() > 2 &&
        is_one_of_a_series(sample_[row], ends))
      return false;
    return ends.evidence == Evidence::kLikely ||
           !resembles_rows_below(row, ends.source, ends.target);
  }

  /// pandas names columns 0, 1, 2 if they have no names.
  static bool numbers_its_columns(const SampleRow& row) {
    std::uint64_t number = 0;
    return std::ranges::all_of(row.cells,
                               [&](const auto& cell) { return parse_count(cell) == number++; });
  }

  /// Whether the top row is a header, though its names are not known ones.
  bool top_row_stands_out() const {
    const SampleRow& top = sample_[top_];
    const Sample rest = below(top_);
    if (rest.empty() || top.filled_cells() < 2) return false;
    if (top.cell(0).empty() || has_row_names()) return true;
    // "Office links,2024" is a title or an edge, but no header.
    if (top.cell(0).find(' ') != std::string_view::npos && is_number(top.cell(1))) return false;
    const bool like_edge = is_number(top.cell(0)) || is_number(top.cell(1)) || recurs(top, 0, 1);
    for (std::size_t column = 0; column < top.cells.size(); ++column) {
      const std::string_view name = top.cell(column);
      if (numbers_its_columns(top) && all_in_column(rest, column, std::not_fn(is_number)))
        return true;
      if (name.empty() || is_measure(name) || means_missing(name)) continue;
      const bool is_attribute = column >= 2 && names_edge_attribute(name);
      if (is_attribute && !recurs(top, column, column)) return true;
      // Two words above a few pairs of numbers are too little to go by.
      const bool telling = top.cells.size() > 2 || !by_blanks() || rest.size() >= 3;
      const bool is_extra = column < 2 && top.cells.size() > 2 && names_edge_attribute(name);
      if (telling && (!like_edge || is_extra) && all_in_column(rest, column, is_measure))
        return true;
    }
    return !like_edge && names_nodes(top.cell(0)) && names_nodes(top.cell(1));
  }

  void check_top_row_is_an_edge() const {
    const SampleRow& top = sample_[top_];
    const std::string_view source = top.cell(layout_.source);
    const std::string_view target = top.cell(layout_.target);
    if (below(top_).empty() || top.filled_cells() < 2) return;
    const bool first_two = layout_.source + layout_.target == 1;
    const bool like_title =
        source.find(' ') != source.npos && !all_in_column(below(top_), layout_.target, is_number);
    if (first_two || !numbers_its_columns(top)) {
      if (is_number(source) || (is_number(target) && !like_title)) return;
      if (recurs(top, layout_.source, layout_.target)) return;
      if (resembles_rows_below(top_, layout_.source, layout_.target)) return;
      // Edge lists seldom have headers, so there it takes a gap below the row to refuse it.
      if (first_two && by_blanks() && below(top_)[0].line == top.line + 1) {
        reading_.notes.push_back(
            fmt::format("read {} and {} as an edge (--header yes makes them column names)",
                        excerpt(source), excerpt(target)));
        return;
      }
    }
    reject("{} and {} could be column names or an edge; pass --header yes or --header no",
           excerpt(source), excerpt(target));
  }

  void choose_under_unknown_names() {
    allow_for_row_names();
    const std::vector<std::string>& names = layout_.header;
    if (names.size() < 2) return;  // A count, which --header yes passes over.
    const auto all_but = [&](auto is_excluded) {
      std::vector<std::size_t> left;
      for (std::size_t column = 0; column < names.size(); ++column) {
        if (!is_excluded(names[column])) left.push_back(column);
      }
      return left;
    };
    std::vector<std::size_t> left = all_but(names_edge_attribute);
    // In "id,parent", the id is that of a node.
    if (left.size() < 2)
      left = all_but(
          [](auto& name) { return column_key(name) != "id" && names_edge_attribute(name); });
    if (left.size() < 2 || (column_key(names[0]) == "id" && NodeAttributes::wanted(names[1]))) {
      reject(
          "no two columns are named like source and target, so this may be a table of nodes; if it "
          "lists edges, name their ends with --columns A,B");
    }
    find_ends_by_values(reading_, left, layout_);
    if (options_.header == true && names.size() == 2) return;
    reading_.notes.push_back(fmt::format(
        "took line {} for a header, with the ends under {} and {} (see --header and --columns)",
        layout_.header_line, excerpt(names[layout_.source]), excerpt(names[layout_.target])));
  }

  void choose_without_names() {
    const Sample rows = Sample(sample_).subspan(top_);
    if (rows[0].cells.size() > 2 && all_in_column(rows, 1, is_arrow)) {
      layout_.target = 2;
      return;
    }
    if (!options_.header && starts_with_counts()) {
      reject("this row could count the nodes and edges, or be an edge; pass --header yes or no");
    }
    std::size_t width = 0;
    for (const SampleRow& row : rows) width = std::max(width, row.cells.size());
    if (plain_ || width < 2) return;
    if (by_blanks()) refuse_uneven_words(rows);
    std::vector<std::size_t> all(width);
    std::iota(all.begin(), all.end(), 0);
    find_ends_by_values(reading_, all, layout_);
  }

  /// Between blanks, a name of two words shifts the columns, so that no evidence would hold.
  void refuse_uneven_words(Sample rows) const {
    if (all_in_column(rows, 0, [](std::string_view cell) { return cell.ends_with(':'); })) {
      reject("this looks like an adjacency list; pass --format adjlist");
    }
    const auto other = std::ranges::find_if(
        rows, [&](const SampleRow& row) { return row.cells.size() != rows[0].cells.size(); });
    const bool like_edges = std::ranges::all_of(rows, [](const SampleRow& row) {
      return row.cells.size() < 3 || (row.cells.size() <= 4 && is_number(row.cell(2)));
    });
    if (other == rows.end() || like_edges) return;
    reading_.line = other->line;
    reject(
        "{} words here but {} on line {}; quote names that hold spaces, or pass --format edges "
        "(the first two words count), adjlist, sif or metis",
        other->cells.size(), rows[0].cells.size(), rows[0].line);
  }

  /// Whether the top row is "<nodes> <edges>" of the rows below it.
  bool starts_with_counts() const {
    const SampleRow& top = sample_[top_];
    const auto nodes = parse_count(top.cell(0));
    const auto edges = parse_count(top.cell(1));
    constexpr std::uint64_t kLeastEdges = 3;
    if (top.cells.size() != 2 || !nodes || !edges || *edges < kLeastEdges) return false;
    std::uint64_t found = 0;
    bool in_range = true;
    for (Rows rows(reading_.text, layout_.delimiter);
         in_range && found <= *edges && reading_.next_row(rows);) {
      if (rows.line() <= top.line) continue;
      ++found;
      for (const Cell& end : {rows.cells()[0], rows.cells()[rows.cells().size() > 1]}) {
        in_range &= parse_count(end.text).value_or(*nodes + 1) <= *nodes;
      }
    }
    reading_.line = top.line;
    return in_range && found == *edges;
  }

  /// R's write.table numbers the rows in a first column that the header leaves out.
  bool has_row_names() const {
    std::uint64_t last = 0;
    return !below(top_).empty() && !is_number(sample_[top_].cell(0)) &&
           std::ranges::all_of(below(top_), [&](const SampleRow& row) {
             const std::uint64_t before = std::exchange(last, parse_count(row.cell(0)).value_or(0));
             return row.cells.size() == sample_[top_].cells.size() + 1 &&
                    (row.starts_quoted ? last > before : last == before + 1);
           });
  }

  void allow_for_row_names() {
    if (!has_row_names()) return;
    if (!below(top_)[0].starts_quoted) {
      reject(
          "each row has a cell more than the header, which could be its number or a weight; pass "
          "--columns 2,3 or --columns 1,2");
    }
    layout_.header.insert(layout_.header.begin(), "");
    ++layout_.source;
    ++layout_.target;
  }

  Reading& reading_;
  const LoadOptions& options_;
  const bool plain_;
  TableLayout layout_;
  const std::vector<SampleRow> sample_;
  /// The first row after the titles.
  std::size_t top_ = 0;
};

}  // namespace

std::optional<TableLayout> find_layout(Reading& reading, char delimiter, bool plain) {
  return LayoutFinder(reading, delimiter, plain).find();
}

}  // namespace reknit
