#include "graph/table_layout.hpp"

#include <algorithm>
#include <array>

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

class LayoutFinder {
 public:
  LayoutFinder(Reading& reading, bool spreadsheet)
      : reading_(reading),
        options_(reading.options),
        layout_{.delimiter = choose_delimiter(reading, spreadsheet)},
        sample_(sample_rows(reading.text, layout_.delimiter)) {}

  TableLayout find() {
    if (sample_.empty()) return layout_;
    const bool has_header = find_header();
    if (top_ > 0) {
      reading_.notes.push_back(fmt::format("skipped the title {}", excerpt(sample_[0].cell(0))));
    }
    layout_.first_line = sample_[top_].line;
    if (has_header) {
      layout_.header = sample_[top_].cells;
      layout_.header_line = layout_.first_line;
      if (options_.columns.empty()) allow_for_row_names();
    } else if (options_.columns.empty()) {
      check_bare_table(reading_, Sample(sample_).subspan(top_), layout_);
    }
    return layout_;
  }

 private:
  Sample below(std::size_t row) const { return Sample(sample_).subspan(row + 1); }
  bool by_blanks() const { return layout_.delimiter == Rows::kBlanks; }

  /// Sets top_ and the columns.
  bool find_header() {
    if (choose_columns_by_option()) return true;
    const std::size_t rows = std::min(sample_.size(), kMaxTitleRows);
    // Among blanks, one word alone is as likely to be half an edge as a title.
    while (!by_blanks() && top_ < rows && sample_[top_].filled_cells() < 2) ++top_;
    if (top_ == rows || options_.header == false) top_ = 0;
    if (options_.header == false) return false;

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
    reading_.line = sample_[top_].line;
    if (options_.columns.empty()) refuse_matrix(Sample(sample_).subspan(top_));
    if (!options_.header && !top_row_stands_out()) {
      // With no header below it, "lonely," is a node sooner than a title.
      const bool one_word = sample_[0].cell(0).find(' ') == std::string_view::npos;
      if (one_word && sample_[0].cells.size() > 1) top_ = 0;
      return false;
    }
    if (options_.columns.empty()) choose_columns_under_unknown_names();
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
    for (Rows rows(reading_.text, layout_.delimiter);;) {
      try {
        if (!rows.next()) return false;
      } catch (const InputError&) {
        reading_.line = rows.line();
        throw;
      }
      if (rows.line() <= row.line) continue;
      for (const std::size_t column : {source, target}) {
        const auto name = column < rows.cells().size() ? rows.cells()[column].text : "";
        if (!name.empty() && (name == row.cell(source) || name == row.cell(target))) return true;
      }
    }
  }

  bool resembles_rows_below(std::size_t row, std::size_t source, std::size_t target) const {
    const std::string_view stem = stem_of(sample_[row].cell(source));
    return std::ranges::any_of(below(row), [&](const SampleRow& other) {
      return std::ranges::any_of(
          std::array{other.cell(source), other.cell(target)},
          [&](auto name) { return stem_of(name) == stem && !is_number(name); });
    });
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
    return ends.evidence == Evidence::kLikely ||
           !resembles_rows_below(row, ends.source, ends.target);
  }

  /// Whether the top row is a header, though its names are not known ones.
  bool top_row_stands_out() const {
    const SampleRow& top = sample_[top_];
    const std::string_view source = top.cell(layout_.source);
    const std::string_view target = top.cell(layout_.target);
    if (below(top_).empty() || top.filled_cells() < 2) return false;
    if (source.empty()) return true;  // Above pandas' index.
    // A number makes it an edge, but for a title such as "Office links,2024".
    const bool like_title = source.find(' ') != source.npos && is_number(target) &&
                            !all_in_column(below(top_), layout_.target, is_number);
    if (is_number(source) || (is_number(target) && !like_title)) return false;
    if (recurs(top, layout_.source, layout_.target)) return false;
    for (std::size_t column = 0; !like_title && column < top.cells.size(); ++column) {
      if (top.cell(column).empty() || is_number(top.cell(column))) continue;
      // Two words above a few pairs of numbers are too little to go by.
      const bool telling = column >= 2 || !by_blanks() || below(top_).size() >= 3;
      if (telling && all_in_column(below(top_), column, is_number)) return true;
    }
    if (names_nodes(source) && names_nodes(target)) return true;
    // Edge lists seldom have headers, so there it takes a gap below the row to raise a doubt.
    if (by_blanks() && below(top_)[0].line == top.line + 1) return false;
    if (resembles_rows_below(top_, layout_.source, layout_.target)) return false;
    reject("{} and {} could be column names or an edge; pass --header yes or --header no",
           excerpt(source), excerpt(target));
  }

  void choose_columns_under_unknown_names() {
    const std::vector<std::string>& names = sample_[top_].cells;
    std::vector<std::size_t> left;
    for (std::size_t column = 0; column < names.size(); ++column) {
      if (!names_edge_attribute(names[column])) left.push_back(column);
    }
    const bool lists_nodes =
        names.size() >= 2 && column_key(names[0]) == "id" && NodeAttributes::wanted(names[1]);
    if (names.size() <= 2 && !lists_nodes) left = {0, 1};
    if (lists_nodes || left.size() < 2 || (left.size() > 2 && left[1] != 1)) {
      reject("no two columns are named like source and target; name them with --columns A,B");
    }
    layout_.source = left[0];
    layout_.target = left[1];
    if (names.size() < 2 || (options_.header == true && names.size() == 2)) return;
    reading_.notes.push_back(
        fmt::format("took line {} for a header, with the ends under {} and {} (see --header and "
                    "--columns)",
                    sample_[top_].line, excerpt(names[left[0]]), excerpt(names[left[1]])));
  }

  /// R's write.table numbers the rows in a first column that the header leaves out.
  void allow_for_row_names() {
    std::size_t number = 0;
    const auto is_numbered = [&](const SampleRow& row) {
      return row.cells.size() == layout_.header.size() + 1 && row.bare_ends.empty() &&
             parse_count(row.cell(0)) == ++number;
    };
    if (!by_blanks() || below(top_).empty() || !std::ranges::all_of(below(top_), is_numbered))
      return;
    layout_.header.insert(layout_.header.begin(), "");
    ++layout_.source;
    ++layout_.target;
  }

  Reading& reading_;
  const LoadOptions& options_;
  TableLayout layout_;
  const std::vector<SampleRow> sample_;
  /// The first row after the titles.
  std::size_t top_ = 0;
};

}  // namespace

TableLayout find_layout(Reading& reading, bool spreadsheet) {
  return LayoutFinder(reading, spreadsheet).find();
}

}  // namespace reknit
