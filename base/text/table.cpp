#include "base/text/table.hpp"

#include <cmath>
#include <utility>

#include "base/text/utf8.hpp"
#include "base/text/words.hpp"

namespace reknit {
namespace {

/// What "sw1" shares with "sw20", "nodeA" with "nodeC", and "a" with "x".
std::string_view stem_of(std::string_view name) {
  const std::size_t digit = name.find_first_of("0123456789");
  if (digit != std::string_view::npos) return name.substr(0, digit);
  return name.substr(0, name.size() - (name.empty() ? 0 : 1));
}

bool is_title(const SampleRow& row) {
  return row.filled_cells() < 2;
}

}  // namespace

bool numbers_its_columns(const SampleRow& row) {
  std::uint64_t number = 0;
  return std::ranges::all_of(row.cells, [&](auto& cell) { return parse_count(cell) == number++; });
}

bool has_row_numbers(Sample rows, std::size_t width) {
  std::uint64_t last = 0;
  return !rows.empty() && std::ranges::all_of(rows, [&](const SampleRow& row) {
    const std::uint64_t before = std::exchange(last, parse_count(row.cell(0)).value_or(0));
    return row.cells.size() == width + 1 &&
           (row.starts_quoted ? last > before : last == before + 1);
  });
}

Table::Table(Source& source, const TableKind& kind)
    : source_(source),
      delimiter_(choose_delimiter(source, kind)),
      sample_(sample_rows(source.text, delimiter_, kind.sample_rows)),
      body_(source.text) {
  if (sample_.empty() || kind.header == false) return;
  const std::size_t rows = std::min(sample_.size(), kind.title_rows);
  // Among blanks, one word alone is as likely to be half a row as a title.
  while (!by_blanks() && top_ < rows && is_title(sample_[top_])) ++top_;
  if (top_ == rows) top_ = 0;
  for (std::size_t row = top_; row < rows; ++row) {
    if (!is_header(sample_[row], kind)) continue;
    top_ = row;
    named_ = kind.find_columns(sample_[row].cells);
    start(/*has_header=*/true);
    return;
  }
  source.line = sample_[top_].line;
  if (!kind.is_header_comment || kind.header) return;
  for (const char delimiter : {delimiter_, ',', Rows::kWords}) {
    for (const SampleRow& row : sample_rows(sample_[0].comment, delimiter)) {
      if (row.cells.size() != sample_[0].cells.size() || !kind.is_header_comment(row.cells)) break;
      header_ = row.cells;
      named_ = kind.find_columns(header_);
      top_ = 0;
      return;
    }
  }
}

bool Table::is_header(const SampleRow& row, const TableKind& kind) const {
  using enum ColumnPair::Evidence;
  const std::optional<ColumnPair> named = kind.find_columns(row.cells);
  if (!named) return false;
  const auto [first, second, evidence] = *named;
  const Sample rest = below(row);
  if (!std::all_of(sample_.data(), &row, is_title) &&
      (evidence == kPossible || rest.empty() || recurs(sample_[top_], 0, 1))) {
    return false;
  }
  // A title such as "Links from here to there" has a header below it.
  if (!rest.empty() && rest[0].cells.size() < row.cells.size() &&
      is_certain(kind.find_columns(rest[0].cells))) {
    return false;
  }
  if (evidence == kCertain || kind.header == true) return true;
  if (rest.empty() || recurs(row, first, second)) return false;
  if (evidence == kLikely) return true;
  // Above a matrix, "n1" and "n2" are nodes, and name its rows too.
  const std::string_view stem = stem_of(row.cell(first));
  const bool is_series = !stem.empty() && stem == stem_of(row.cell(second)) &&
                         std::ranges::count(row.cells, stem, stem_of) > 2;
  return !is_series && !resembles_rows_below(row, first, second);
}

void Table::start(bool has_header) {
  if (sample_.empty() || !header_.empty()) return;
  // With no header below it, "lonely," is a node sooner than a title.
  const bool one_word = sample_[0].cell(0).find(' ') == std::string_view::npos;
  if (!has_header && one_word && sample_[0].cells.size() > 1) top_ = 0;
  if (top_ > 0) source_.note("skipped the title {}", excerpt(sample_[0].cell(0)));
  const SampleRow& top = sample_[top_];
  source_.line = top.line;
  if (!has_header) return;
  header_ = top.cells;
  header_line_ = top.line;
  header_starts_quoted_ = top.starts_quoted;
  ++top_;
  if (top.starts_quoted && has_row_numbers(sample(), header_.size()) && sample()[0].starts_quoted) {
    header_.insert(header_.begin(), "");
    if (named_) named_ = {named_->first + 1, named_->second + 1, named_->evidence};
  }
  skip_units();
  skip_totals();
  source_.line = top.line;
}

/// Below the header, a row such as ",,dBm", or the "---|---" of Markdown, names no node. A cell
/// in quotes is a name, and so is "::", which is an address.
void Table::skip_units() {
  if (!named_ || sample().empty()) return;
  const SampleRow& row = sample()[0];
  const auto is_rule = [](std::string_view cell) {
    return cell.find_first_not_of("-=:") == cell.npos && cell != "::";
  };
  const std::string_view node = row.cell(named_->first);
  const std::string_view other = row.cell(named_->second);
  if (row.starts_quoted && !node.empty()) return;
  if (!is_rule(node) || node.size() == 1 || std::ranges::any_of(row.cells, is_measure)) return;
  if (!is_rule(other) && other[0] != '(' && other[0] != '[') return;
  skip(1, "which names no node");
}

/// A last row that is called "Total" is no data if it holds the sum of a column. In quotes, it is a
/// name.
void Table::skip_totals() {
  const std::size_t start = body_.rfind('\n', body_.find_last_not_of(" \t\n,;|`"));
  const std::vector<SampleRow> last = sample_rows(body_.substr(start + 1), delimiter_);
  if (last.empty() || last[0].starts_quoted || sample().size() < 3) return;
  const auto says_total = [](const std::string& cell) {
    return is_one_of(column_key(cell), "total totals grandtotal sum");
  };
  if (std::ranges::none_of(last[0].cells, says_total)) return;
  std::vector<double> sums(last[0].cells.size());
  for (TableRows rows(*this, body_.substr(0, start), 0); rows.next();) {
    for (std::size_t column = 0; column < std::min(sums.size(), rows.cells().size()); ++column)
      sums[column] += parse_real(rows.cell(column)).value_or(0);
  }
  for (std::size_t column = 0; column < sums.size(); ++column) {
    const double total = parse_real(last[0].cell(column)).value_or(0);
    if (std::abs(total - sums[column]) >= 1e-6 * std::abs(total)) continue;
    body_ = body_.substr(0, start + 1);
    return source_.note("skipped the row of totals");
  }
}

bool Table::top_row_stands_out() const {
  if (sample().size() < 2 || is_title(sample()[0])) return false;
  const SampleRow& top = sample()[0];
  const Sample rest = below(top);
  if (top.cell(0).empty()) return true;
  if (!is_number(top.cell(0)) && has_row_numbers(rest, top.cells.size())) return true;
  // "Office links,2024" is a title or data, but no header.
  if (top.cell(0).find(' ') != std::string_view::npos && is_number(top.cell(1))) return false;
  const bool like_data = is_number(top.cell(0)) || is_number(top.cell(1)) || recurs(top, 0, 1);
  for (std::size_t column = 0; column < top.cells.size(); ++column) {
    const std::string_view name = top.cell(column);
    if (numbers_its_columns(top) && all_in_column(rest, column, std::not_fn(is_number)))
      return true;
    if (name.empty() || is_measure(name) || means_missing(name)) continue;
    const bool is_attribute = top.cells.size() > 2 && names_edge_attribute(name);
    if (is_attribute && column >= 2 && !recurs(top, column, column)) return true;
    // Two words above a few pairs of numbers are too little to go by.
    const bool telling = top.cells.size() > 2 || !by_blanks() || rest.size() >= 3;
    if (telling && (!like_data || (is_attribute && column < 2)) &&
        all_in_column(rest, column, is_measure))
      return true;
  }
  return !like_data && names_nodes(top.cell(0)) && names_nodes(top.cell(1));
}

Column Table::column(std::string_view keys) const {
  const Column found = find_column(header_, keys);
  if (found && std::ranges::count(header_, column_key(header_[*found]), column_key) > 1)
    reject("the column {} is there twice", excerpt(header_[*found]));
  return found;
}

FreeColumns Table::columns() const {
  std::size_t width = header_.size();
  for (const SampleRow& row : sample()) width = std::max(width, row.cells.size());
  FreeColumns all;
  for (std::size_t column = 0; column < width; ++column) {
    const bool is_named = column < header_.size() && !header_[column].empty();
    if (is_named || any_in_column(sample(), column, [](auto cell) { return !cell.empty(); }))
      all.push_back(column);
  }
  // In ",value,note" the numbers in front are the nodes themselves, so words must follow an index.
  const bool has_index =
      header_.size() > 2 && all.size() > 2 && all[0] == 0 &&
      (header_[0].empty() || is_one_of(column_key(header_[0]), "unnamed0 index")) &&
      all_in_column(sample(), 0, is_number) &&
      all_in_column(sample(), 1, [](auto cell) { return !cell.empty() && !is_digit(cell[0]); });
  if (has_index) all.take_first();
  return all;
}

NumberColumn Table::numbers(std::size_t column, bool is_whole) const {
  NumberColumn found{is_whole};
  for (const SampleRow& row : sample()) found.learn(row.cell(column));
  return found;
}

bool Table::recurs(const SampleRow& row, std::size_t first, std::size_t second) const {
  const std::size_t line = source_.line;
  bool found = false;
  for (TableRows rows(*this); !found && rows.next();) {
    if (source_.line <= row.line) continue;
    for (const std::string_view name : {rows.cell(first), rows.cell(second)})
      found |= !name.empty() && (name == row.cell(first) || name == row.cell(second));
  }
  source_.line = line;
  return found;
}

bool Table::resembles_rows_below(const SampleRow& row, std::size_t first,
                                 std::size_t second) const {
  const auto is_alike = [&](std::string_view name) {
    return stem_of(name) == stem_of(row.cell(first)) && !is_number(name);
  };
  return any_in_column(below(row), first, is_alike) || any_in_column(below(row), second, is_alike);
}

TableRows::TableRows(const Table& table, std::string_view block, std::size_t lines_before)
    : Rows(block, table.delimiter_),
      table_(table),
      lines_before_(lines_before),
      first_line_(!table.sample().empty() ? table.sample()[0].line
                  : table.sample_.empty() ? 0
                                          : table.sample_.back().line + 1) {}

bool TableRows::next() try {
  while (Rows::next()) {
    table_.source_.line = lines_before_ + line();
    if (table_.source_.line < first_line_) continue;
    // Joining files repeats their header.
    if (table_.header_line_ == 0 || cells()[0].text != table_.header_[0] ||
        !std::ranges::equal(cells(), table_.header_, {}, &Cell::text))
      return true;
    // Quotes on the first cell alone, which the header lacks, say that the row is data.
    if (cells()[0].quoted && !cells().back().quoted && !table_.header_starts_quoted_) return true;
  }
  return false;
} catch (const InputError&) {
  table_.source_.line = lines_before_ + line();
  throw;
}

std::string_view TableRows::name(std::size_t column) const {
  const auto [text, quoted] = column < cells().size() ? cells()[column] : Cell();
  const bool is_formula = text.starts_with('=') && !table_.by_blanks() &&
                          text.find_first_of("(0123456789", 2) != std::string_view::npos;
  if (quoted || (!is_formula && !is_spreadsheet_error(text))) return cell(column);
  reject("cell {} holds {}, a spreadsheet's {} and no node; mend it, or quote it if it is a name",
         cell_name(column, table_.source_.line), excerpt(text), is_formula ? "formula" : "error");
}

void TableRows::check_width(std::size_t columns, std::string_view remedy) const {
  for (std::size_t column = columns; column < cells().size(); ++column) {
    if (!cell(column).empty()) reject("more than the {} cells of the {}", columns, remedy);
  }
}

}  // namespace reknit
