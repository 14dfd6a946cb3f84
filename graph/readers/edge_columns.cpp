#include "graph/edge_columns.hpp"

#include <numeric>

namespace reknit {
namespace {

/// The two parts of --columns.
std::pair<std::string, std::string> chosen_columns(std::string_view columns) {
  const std::size_t comma = columns.find(',');
  if (comma == columns.npos) reject("--columns takes two names or numbers, as in from,to or 2,3");
  const std::string first(trim(columns.substr(0, comma))), second(trim(columns.substr(comma + 1)));
  if (fold_case(first) == fold_case(second)) reject("--columns takes two different columns");
  return {first, second};
}

/// A sentence may hold "from to" as well, so what comes before them must be a known name.
bool names_columns_in_comment(const ColumnNames& words) {
  const auto ends = find_end_columns(words);
  return words.size() >= 3 && ends && ends->second == ends->first + 1 &&
         std::all_of(words.begin(), words.begin() + ends->first, names_edge_attribute);
}

ColumnPair ends_by_option(std::string_view columns, const Table& table) {
  const auto [first, second] = chosen_columns(columns);
  if (parse_count(first) && parse_count(second)) {
    const ColumnPair ends{*parse_count(first) - 1, *parse_count(second) - 1};
    if (std::max(ends.first, ends.second) < Rows::kMaxCells) return ends;
    reject("--columns counts columns from 1 to {}", Rows::kMaxCells);
  }
  if (table.named_columns()) return *table.named_columns();
  reject("no header has the columns {} and {}", excerpt(first), excerpt(second));
}

ColumnPair choose_under_unknown_names(Reading& reading, const Table& table) {
  const ColumnNames& names = table.header();
  if (names.size() < 2) return {};  // A count, which --header yes passes over.
  // In "id,parent", the id is that of a node.
  const bool needs_id = std::ranges::count(names, false, names_edge_attribute) < 2;
  std::vector<std::size_t> left;
  for (std::size_t at = 0; at < names.size(); ++at) {
    if (!names_edge_attribute(names[at]) || (needs_id && column_key(names[at]) == "id"))
      left.push_back(at);
  }
  if (left.size() < 2 || (column_key(names[0]) == "id" && NodeAttributes::wanted(names[1]))) {
    reject(
        "no two columns are named like source and target, so this may be a table of nodes; if it "
        "lists edges, name their ends with --columns A,B");
  }
  const ColumnPair ends = find_ends_by_values(reading, table, left);
  if (reading.options.header == true && names.size() == 2) return ends;
  reading.note(
      "took line {} for a header, with the ends under {} and {} (see --header and --columns)",
      reading.line, excerpt(names[ends.first]), excerpt(names[ends.second]));
  return ends;
}

/// A number alone on a top row is passed over if it counts the nodes or the edges below. Two
/// numbers that do so could be an edge as well.
void take_counts(Reading& reading, Table& table) {
  const Sample rows = table.sample();
  const auto is_alone = [](const SampleRow& row) { return row.cells.size() == 1; };
  const std::size_t alone = std::ranges::find_if_not(rows, is_alone) - rows.begin();
  const auto nodes = parse_count(rows[0].cell(0));
  const auto edges = parse_count(rows[0].cell(1));
  constexpr std::uint64_t kLeastEdges = 3;
  const bool is_narrow = rows.size() > 1 && rows[1].cells.size() > 2;
  const bool is_pair = rows[0].cells.size() == 2 && edges >= (is_narrow ? 1 : kLeastEdges);
  if (!nodes || (!is_pair && (alone == 0 || alone > 2 || alone == rows.size()))) return;
  std::uint64_t found = 0;
  bool in_range = true;
  NodeNames seen;
  const auto goes_on = [&] { return !is_pair || is_narrow || (in_range && found <= *edges); };
  for (TableRows all(table); goes_on() && all.next();) {
    if (reading.line <= rows[alone == 2].line) continue;
    ++found;
    for (const std::string_view end : {all.cell(0), all.cell(1)}) {
      in_range &= parse_count(end).value_or(*nodes + 1) <= *nodes;
      if (!is_pair) seen.intern(end);
    }
  }
  reading.line = rows[0].line;
  if (is_pair && in_range && found == *edges && found >= kLeastEdges)
    reject("this row could count the nodes and edges, or be an edge; pass --header yes or no");
  if (is_pair && is_narrow && found == *nodes + *edges) {
    reject(
        "this row counts {} rows of nodes and then {} edges; keep only the edges, or pass --header "
        "no if all are",
        *nodes, *edges);
  }
  const auto is_true = [&](std::string_view cell) {
    return parse_count(cell) == found || parse_count(cell) == seen.size();
  };
  if (all_in_column(rows.first(alone), 0, is_true)) table.skip(alone, "a count");
}

ColumnPair choose_without_names(Reading& reading, const Table& table, bool plain) {
  const Sample rows = table.sample();
  const auto is_arrow = [](std::string_view cell) {
    return !cell.empty() && cell.find_first_not_of("-<>=") == cell.npos;
  };
  const auto width = [](const SampleRow& row) { return row.cells.size(); };
  if (width(rows[0]) > 2 && all_in_column(rows, 1, is_arrow)) return {0, 2};
  const std::size_t widest = width(*std::ranges::max_element(rows, {}, width));
  if (plain || widest < 2) return {};
  if (table.by_blanks() && all_in_column(rows, 0, [](auto cell) { return cell.ends_with(':'); }))
    reject("this looks like an adjacency list; pass --format adjlist");
  // Between blanks, a name of two words shifts the columns, so that no evidence would hold.
  const auto other = std::ranges::adjacent_find(rows, std::not_equal_to(), width);
  const auto is_like_edge = [&](auto& row) { return width(row) < 3 || is_number(row.cell(2)); };
  if (table.by_blanks() && other != rows.end() &&
      (widest > 4 || !std::ranges::all_of(rows, is_like_edge))) {
    reading.line = other[1].line;
    reject(
        "{} words here but {} on line {}; quote names that hold spaces, or pass --format edges "
        "(the first two words count), adjlist, sif or metis",
        width(other[1]), width(rows[0]), rows[0].line);
  }
  std::vector<std::size_t> all(widest);
  std::iota(all.begin(), all.end(), 0);
  return find_ends_by_values(reading, table, all);
}

void check_top_row_is_an_edge(Reading& reading, const Table& table, const ColumnPair& ends) {
  const SampleRow& top = table.sample()[0];
  const Sample below = table.sample().subspan(1);
  const std::string_view source = top.cell(ends.first);
  const std::string_view target = top.cell(ends.second);
  if (below.empty() || top.filled_cells() < 2) return;
  const bool first_two = ends.first + ends.second == 1;
  const bool like_title =
      source.find(' ') != source.npos && !all_in_column(below, ends.second, is_number);
  if (first_two || !numbers_its_columns(top)) {
    if (is_number(source) || (is_number(target) && !like_title)) return;
    if (table.recurs(top, ends.first, ends.second)) return;
    if (table.resembles_rows_below(top, ends.first, ends.second)) return;
    // Edge lists seldom have headers, so there it takes a gap below the row to refuse it.
    if (first_two && table.by_blanks() && below[0].line == top.line + 1) {
      return reading.note("read {} and {} as an edge (--header yes makes them column names)",
                          excerpt(source), excerpt(target));
    }
  }
  reject("{} and {} could be column names or an edge; pass --header yes or --header no",
         excerpt(source), excerpt(target));
}

}  // namespace

TableKind edge_table_kind(const LoadOptions& options) {
  TableKind kind{.find_columns = find_end_columns,
                 .has_flags = true,
                 .delimiter = delimiter_named(options.delimiter),
                 .header = options.header};
  if (options.columns.empty()) {
    kind.is_header_comment = names_columns_in_comment;
  } else if (const auto chosen = chosen_columns(options.columns);
             !parse_count(chosen.first) || !parse_count(chosen.second)) {
    kind.header = true;
    kind.title_rows = kind.sample_rows;
    kind.find_columns = [chosen](const ColumnNames& names) -> std::optional<ColumnPair> {
      const auto column = [&](const std::string& name) -> std::size_t {
        return std::ranges::find(names, fold_case(name), fold_case) - names.begin();
      };
      const ColumnPair ends{column(chosen.first), column(chosen.second)};
      return std::max(ends.first, ends.second) < names.size() ? std::optional(ends) : std::nullopt;
    };
  }
  return kind;
}

std::optional<ColumnPair> find_edge_columns(Reading& reading, Table& table, bool plain) {
  const std::optional<bool> says_header = reading.options.header;
  const bool is_chosen = !reading.options.columns.empty();
  std::optional<ColumnPair> ends =
      is_chosen ? ends_by_option(reading.options.columns, table) : table.named_columns();
  const ColumnNames& header = table.header();
  if (header.empty() && !table.sample().empty()) {
    if (!is_chosen && !plain && read_matrix(reading, table, /*said=*/false)) return {};
    table.start(says_header ? *says_header : table.top_row_stands_out());
  }
  if (table.sample().empty()) return ends.value_or(ColumnPair{});
  if (header.empty()) {
    if (!ends && !says_header) take_counts(reading, table);
    if (!ends) ends = choose_without_names(reading, table, plain);
    if (!says_header) check_top_row_is_an_edge(reading, table, *ends);
  } else if (!is_chosen && has_row_numbers(table.sample(), header.size()) &&
             !is_number(header[0])) {
    reject(
        "each row has a cell more than the header, which could be its number or a weight; pass "
        "--columns 2,3 or --columns 1,2");
  }
  return ends ? *ends : choose_under_unknown_names(reading, table);
}

}  // namespace reknit
