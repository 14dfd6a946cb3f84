#include <algorithm>

#include "base/text/rows.hpp"
#include "graph/column_names.hpp"
#include "graph/table_layout.hpp"

namespace reknit {
namespace {

constexpr std::size_t kNever = ~std::size_t{0};
constexpr std::string_view kPunctuation = "\t;,|";
constexpr std::pair<std::string_view, char> kDelimiterNames[] = {
    {"tab", '\t'}, {"semicolon", ';'}, {"comma", ','}, {"space", Rows::kBlanks}, {"\\t", '\t'}};

std::string name_of(char delimiter) {
  for (const auto& [name, known] : kDelimiterNames) {
    if (delimiter == known) return std::string(name);
  }
  return {'\'', delimiter, '\''};
}

/// Excel's way for a file to name its own delimiter.
std::optional<char> declared_delimiter(std::string_view text) {
  const std::string_view line = take_line(text);
  if (line.size() != 5 || lowercase(line.substr(0, 4)) != "sep=") return std::nullopt;
  return line[4];
}

/// How the first rows look when split at one delimiter.
struct Trial {
  Trial(std::string_view text, char tried) : delimiter(tried), rows(sample_rows(text, tried)) {
    const auto is_split = [](const SampleRow& row) { return row.cells.size() >= 2; };
    const auto first = std::find_if(rows.begin(), rows.end(), is_split);
    const auto split = static_cast<std::size_t>(std::count_if(first, rows.end(), is_split));
    // Titles and a few bad rows must not hide the delimiter; the reader will name them.
    fits = split > 0 && 2 * split >= rows.size();
    line = first == rows.end() ? 0 : first->line;
    always_splits = split == static_cast<std::size_t>(rows.end() - first);
    for (std::size_t row = std::min(rows.size(), kMaxTitleRows); row-- > 0;) {
      if (is_certain_header(rows[row].cells)) header_line = rows[row].line;
    }
  }

  /// How many rows have `rival` inside one of their first two cells.
  std::size_t rows_holding(char rival) const {
    return static_cast<std::size_t>(std::count_if(rows.begin(), rows.end(), [&](const auto& row) {
      return row.bare_ends.find(rival) != std::string::npos;
    }));
  }

  bool third_cells_are_numbers() const {
    return std::all_of(rows.begin(), rows.end(), [](const SampleRow& row) {
      return row.cells.size() < 3 || parse_real(row.cells[2]);
    });
  }

  char delimiter;
  std::vector<SampleRow> rows;
  std::size_t line = 0;
  bool fits = false;
  bool always_splits = false;
  std::size_t header_line = kNever;
};

[[noreturn]] void ask(Reading& reading, const Trial& one, const Trial& other) {
  reading.line = one.line;
  reject("the columns could be split either way; pass --delimiter {} or --delimiter {}",
         name_of(one.delimiter), name_of(other.delimiter));
}

/// Of several that fit, the one whose first two cells are free of the others, as in "a;b;1,5".
const Trial& best_of(Reading& reading, std::vector<Trial>& fitting) {
  const auto sometimes = [](const Trial& trial) { return !trial.always_splits; };
  if (!std::all_of(fitting.begin(), fitting.end(), sometimes)) std::erase_if(fitting, sometimes);
  for (const Trial& trial : fitting) {
    const auto intrudes = [&](const Trial& rival) {
      return 2 * trial.rows_holding(rival.delimiter) >= trial.rows.size();
    };
    if (std::none_of(fitting.begin(), fitting.end(), intrudes)) return trial;
  }
  // Names hold commas often enough, and tabs hardly ever.
  if (fitting[0].delimiter == '\t' || fitting.size() == 1) return fitting[0];
  ask(reading, fitting[0], fitting[1]);
}

}  // namespace

char delimiter_named(const std::string& name) {
  for (const auto& [known, delimiter] : kDelimiterNames) {
    if (lowercase(name) == known) return delimiter;
  }
  if (name.size() != 1 || name == "\"" || name == "\n" || (name[0] & 0x80) != 0) {
    reject("--delimiter takes one character, or comma, semicolon, tab or space");
  }
  return name[0];
}

std::size_t SampleRow::filled_cells() const {
  return cells.size() - static_cast<std::size_t>(std::count(cells.begin(), cells.end(), ""));
}

std::vector<SampleRow> sample_rows(std::string_view text, char delimiter) {
  constexpr std::size_t kSampleRows = 100;
  std::vector<SampleRow> sample;
  Rows rows(text, delimiter);
  try {
    while (sample.size() < kSampleRows && rows.next()) {
      if (rows.line() == 1 && declared_delimiter(text)) continue;
      SampleRow& row = sample.emplace_back(
          SampleRow{.line = rows.line(), .starts_quoted = rows.cells()[0].quoted});
      for (const Cell& cell : rows.cells()) {
        if (row.cells.size() < 2 && !cell.quoted) row.bare_ends += cell.text;
        row.cells.emplace_back(cell.text);
      }
    }
  } catch (const InputError&) {
    // The delimiter may be the wrong one. If it is the right one, the reader reports the row.
  }
  return sample;
}

char choose_delimiter(Reading& reading, bool spreadsheet) {
  if (!reading.options.delimiter.empty()) return delimiter_named(reading.options.delimiter);
  if (const auto declared = declared_delimiter(reading.text)) return *declared;

  std::vector<Trial> fitting;
  for (const char delimiter : kPunctuation) fitting.emplace_back(reading.text, delimiter);
  const Trial blanks(reading.text, Rows::kBlanks);
  const Trial& headed = *std::ranges::min_element(fitting, {}, &Trial::header_line);
  if (blanks.header_line < headed.header_line) return Rows::kBlanks;
  if (headed.header_line != kNever) return headed.delimiter;

  std::erase_if(fitting, [](const Trial& trial) { return !trial.fits; });
  // NetworkX ends each row with a dictionary, whatever the file is called.
  if (blanks.fits && trim(reading.text).ends_with('}') &&
      reading.text.find(" {'") != std::string_view::npos)
    spreadsheet = false;
  if (fitting.empty()) return spreadsheet && !blanks.fits ? ',' : Rows::kBlanks;

  // Punctuation that shows only in weights and dictionaries, as in "a b 0,5", splits nothing.
  const auto is_in_ends = [&](const Trial& trial) {
    return blanks.rows_holding(trial.delimiter) > 0;
  };
  if (!spreadsheet && blanks.always_splits && blanks.fits && blanks.third_cells_are_numbers() &&
      std::ranges::none_of(fitting, is_in_ends)) {
    return Rows::kBlanks;
  }

  const Trial& best = best_of(reading, fitting);
  if (best.delimiter == '\t') {
    const bool tidy = spreadsheet && best.always_splits && best.line == best.rows[0].line;
    return tidy || (spreadsheet && !blanks.always_splits) ? '\t' : Rows::kBlanks;
  }
  if (spreadsheet || !blanks.fits || !blanks.always_splits) return best.delimiter;
  if (!best.always_splits) return Rows::kBlanks;
  if (is_in_ends(best)) return best.delimiter;
  // "a b red,green" and "New York City,Boston" have the same shape.
  ask(reading, best, blanks);
}

}  // namespace reknit
