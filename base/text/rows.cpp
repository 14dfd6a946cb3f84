#include "base/text/rows.hpp"

#include <algorithm>

#include "base/text/reject.hpp"

namespace reknit {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

/// The length, quotes included, of the quoted text that `text` starts with; kNowhere if it stays
/// open.
std::size_t quoted_length(std::string_view text) {
  for (std::size_t at = 1; (at = text.find('"', at)) != kNowhere; at += 2) {
    if (at + 1 == text.size() || text[at + 1] != '"') return at + 1;
  }
  return kNowhere;
}

/// Whether `line` looks like "New York<tab>Boston" rather than "1 2<tab>0.5".
bool only_tabs_separate(std::string_view line) {
  if (line.find('\t') == kNowhere || line.find(' ') == kNowhere) return false;
  if (trim(line.substr(0, line.find(" #"))).find('\t') == kNowhere) return false;
  const bool first_is_number = parse_count(take_word(line)).has_value();
  return !first_is_number || !parse_count(take_word(line));
}

}  // namespace

std::string quote_cell(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

bool needs_formula_guard(std::string_view cell) {
  cell.remove_prefix(std::min(cell.size(), cell.find_first_not_of('\'')));
  if (cell.find_first_of("\t\r\n") == 0) return true;
  cell.remove_prefix(std::min(cell.size(), cell.find_first_not_of(" \t\r\n\v\f")));
  return cell.find_first_of("=+-@") == 0;
}

std::string cell_name(std::size_t column, std::size_t row) {
  std::string name = std::to_string(row);
  for (++column; column > 0; column = (column - 1) / 26)
    name.insert(name.begin(), static_cast<char>('A' + (column - 1) % 26));
  return name;
}

bool is_spreadsheet_error(std::string_view text) {
  return text.starts_with('#') &&
         is_one_of(text,
                   "#N/A #REF! #VALUE! #NAME? #DIV/0! #NUM! #NULL! #SPILL! #CALC! #ERROR! #NV "
                   "#BEZUG! #WERT!");
}

bool Rows::next() {
  while (!rest_.empty()) {
    if (!unquoted_.empty()) unquoted_.clear();
    const std::string_view from_here = rest_;
    raw_ = take_line(rest_);
    line_ = ++lines_taken_;
    if (is_comment(raw_)) {
      const std::size_t start = std::min(raw_.find_first_not_of("#% \t"), raw_.size());
      if (!trim(raw_).starts_with('`')) comment_ = trim(raw_.substr(start));
      continue;
    }
    cells_.clear();
    delimiter_ == kBlanks ? split_at_blanks(raw_) : split_at_delimiters(from_here);
    for (const Cell& cell : cells_) {
      if (!cell.text.empty()) return true;
    }
  }
  return false;
}

bool Rows::is_comment(std::string_view line) const {
  if (line.empty() || (line[0] >= '0' && line[0] != '`')) return false;
  while (!line.empty() && is_blank(line[0])) line.remove_prefix(1);
  if (line.starts_with("```")) return delimiter_ == kBlanks || line.find(delimiter_) == kNowhere;
  if (line.empty() || (line[0] != '#' && line[0] != '%')) return false;
  if (is_spreadsheet_error(line.substr(0, line.find_first_of(" \t")))) return false;
  // In a spreadsheet, "#rust,#cpp" is a row like any other.
  return delimiter_ == kBlanks || line.find(delimiter_) == kNowhere || line.size() == 1 ||
         line[1] == ' ' || line[1] == line[0];
}

std::string_view Rows::unquote(std::string_view quoted) {
  const std::string_view inside = quoted.substr(1, quoted.size() - 2);
  if (inside.find('"') == kNowhere) return inside;
  std::string& text = unquoted_.emplace_back();
  for (std::size_t at = 0; at < inside.size(); at += inside[at] == '"' ? 2 : 1) text += inside[at];
  return text;
}

void Rows::split_at_blanks(std::string_view line) {
  const char other_separator = !words_ && only_tabs_separate(line) ? '\t' : ' ';
  while (cells_.size() < kMaxCells) {
    while (!line.empty() && is_blank(line[0])) line.remove_prefix(1);
    if (line.empty() || (cells_.size() >= 2 && (line[0] == '#' || line[0] == '{'))) return;
    // NetworkX writes a grid's nodes as "(0, 1)".
    std::size_t length = line[0] == '"' ? quoted_length(line) : kNowhere;
    if (line[0] == '(' && cells_.size() < 2 && line.find(')') != kNowhere)
      length = line.find(')') + 1;
    Cell& cell = cells_.emplace_back();
    if (length != kNowhere && (length == line.size() || is_blank(line[length]))) {
      cell = {line[0] == '"' ? unquote(line.substr(0, length)) : line.substr(0, length), true};
    } else {
      length = 1;
      while (length < line.size() && line[length] != '\t' && line[length] != other_separator) {
        ++length;
      }
      cell.text = other_separator == ' ' ? line.substr(0, length) : trim(line.substr(0, length));
    }
    line.remove_prefix(length);
  }
}

// A quoted cell may go on past the end of the line, and `raw_` then grows with it.
void Rows::split_at_delimiters(std::string_view text) {
  const auto past_blanks = [&](std::size_t at) {
    while (at < text.size() && is_blank(text[at]) && text[at] != delimiter_) ++at;
    return at;
  };
  for (std::size_t start = 0, end = 0; start <= raw_.size(); start = end + 1) {
    start = past_blanks(start);
    if (start < raw_.size() && text[start] == '"') {
      const std::size_t length = quoted_length(text.substr(start));
      if (length == kNowhere) reject("a quote opens and never closes; is the file truncated?");
      end = past_blanks(start + length);
      const bool closes_cell = end == text.size() || text[end] == delimiter_ || text[end] == '\n';
      for (; end > raw_.size(); ++lines_taken_) {
        if (!closes_cell) reject("a quote opens and does not close at the end of a cell");
        raw_ = text.substr(0, raw_.size() + 1 + take_line(rest_).size());
      }
      if (closes_cell) {
        if (cells_.size() < kMaxCells)
          cells_.push_back({unquote(text.substr(start, length)), true});
        continue;
      }
    }
    end = std::min(raw_.find(delimiter_, start), raw_.size());
    if (cells_.size() < kMaxCells)
      cells_.emplace_back().text = trim({text.data() + start, end - start});
  }
}

}  // namespace reknit
