#include "base/text/words.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

#include "base/text/utf8.hpp"

namespace reknit {

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

std::string_view take_word(std::string_view& line) {
  std::size_t start = 0;
  while (start < line.size() && is_blank(line[start])) ++start;
  std::size_t end = start;
  while (end < line.size() && !is_blank(line[end])) ++end;
  const std::string_view word = line.substr(start, end - start);
  line.remove_prefix(end);
  return word;
}

std::string_view trim(std::string_view text) {
  const auto is_visible = [](char c) { return c > ' ' && c <= '~'; };
  for (std::size_t before = 0;
       !text.empty() && std::exchange(before, text.size()) != text.size();) {
    if (is_visible(text.front()) && is_visible(text.back())) break;
    for (const std::string_view space : {" ", "\t", "\n", "\u00a0"}) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

bool is_one_of(std::string_view word, std::string_view words) {
  for (std::string_view known; !(known = take_word(words)).empty();) {
    if (known == word) return true;
  }
  return false;
}

bool means_missing(std::string_view word) {
  return word.size() >= 2 && word.size() <= 4 && !is_digit(word[0]) &&
         is_one_of(word, "NA N/A n/a #N/A <NA> NaN nan NULL null None");
}

[[gnu::cold]] std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const Character next = take_character(text);
    shown += next.is_control() ? "?" : next.bytes;
  }
  return shown;
}

std::optional<std::uint64_t> parse_count(std::string_view text) {
  std::uint64_t value = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (text.empty() || stop != end) return std::nullopt;
  return error == std::errc() ? value : std::numeric_limits<std::uint64_t>::max();
}

[[gnu::cold]] Thousands find_thousands(std::string_view number) {
  const auto digits_from = [&](std::size_t at) {
    return std::find_if_not(number.begin() + at, number.end(), is_digit) - number.begin() - at;
  };
  std::size_t at = number.starts_with('-') || number.starts_with('+');
  if (digits_from(at) < 1 || digits_from(at) > 3 || number[at] == '0') return {};
  at += digits_from(at);
  Thousands found{.plain = std::string(number.substr(0, at))};
  for (const char* mark : {",", ".", "'", " ", "\u00a0", "\u2009", "\u202f", "\u2019"}) {
    if (number.substr(at).starts_with(mark)) found.mark = mark;
  }
  std::size_t groups = 0;
  for (; !found.mark.empty() && number.substr(at).starts_with(found.mark); at += 3, ++groups) {
    if (digits_from(at += found.mark.size()) != 3) return {};
    found.plain += number.substr(at, 3);
  }
  const bool has_fraction = number.find_first_of(".,", at) == at;
  const bool is_address = found.mark == "." && groups == 3;  // As in 192.168.100.200.
  if (groups == 0 || (!has_fraction && (at < number.size() || is_address))) return {};
  found.plain += number.substr(at);
  found.is_sure = has_fraction || groups > 1 || (found.mark != "," && found.mark != ".");
  return found;
}

std::optional<double> parse_plain_real(std::string_view text) {
  double value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool is_all = error == std::errc() && stop == text.data() + text.size();
  return is_all && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

std::optional<double> parse_real(std::string_view text) {
  if (const std::optional<double> plain = parse_plain_real(text)) return plain;
  // Digits of full width are what East Asian keyboards type.
  std::string number = text.starts_with('\xef') ? fold_case(trim(text)) : std::string(trim(text));
  if (number.starts_with('+')) number.erase(0, 1);
  if (number.starts_with("\u2212")) number.replace(0, 3, "-");
  if (const Thousands grouped = find_thousands(number); grouped.is_sure) number = grouped.plain;
  std::replace(number.begin(), number.end(), ',', '.');
  return parse_plain_real(number);
}

bool is_measure(std::string_view text) {
  if (is_number(text)) return true;
  std::string shape;
  for (const char c : text.substr(0, 32)) {
    if (!is_digit(c) || !shape.ends_with('9')) shape += is_digit(c) ? '9' : c;
  }
  return is_one_of(shape.substr(0, shape.find_first_of(" T")),
                   "9-9-9 9/9/9 9.9.9 9:9 9:9:9 9:9:9.9");
}

}  // namespace reknit
