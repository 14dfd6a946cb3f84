#pragma once

#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace reknit {

constexpr bool is_blank(char c) {
  return c == ' ' || c == '\t';
}

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

/// Removes the first line from `text` and returns it without its "\n".
std::string_view take_line(std::string_view& text);

/// Removes the first blank-separated word from `line` and returns it; empty if none is left.
std::string_view take_word(std::string_view& line);

/// `text` without the white space around it, no-break spaces included.
std::string_view trim(std::string_view text);

/// `text` with its ASCII letters in lower case.
std::string lowercase(std::string_view text);

/// Whether `word` is among the blank-separated `words`.
bool is_one_of(std::string_view word, std::string_view words);

/// Whether `word` is what R, pandas, a database or a spreadsheet writes for a missing value.
bool means_missing(std::string_view word);

/// `text` with ? for each control character, so that it cannot move the cursor or start a line.
std::string printable(std::string_view text);

/// The value of a run of digits. One too large for the type gives the largest value, so that it
/// fails a range check like any other large number.
std::optional<std::uint64_t> parse_count(std::string_view text);

/// The value of `text`, if all of it is a decimal number from `least` to `most`.
template <typename Number>
std::optional<Number> number_between(std::string_view text, Number least, Number most) {
  Number value{};
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool is_whole_text = error == std::errc() && stop == text.data() + text.size();
  return is_whole_text && value >= least && value <= most ? std::optional(value) : std::nullopt;
}

/// A number whose digits could be in groups of three.
struct Thousands {
  /// What stands between the groups; empty if it is no such number.
  std::string_view mark;
  /// The number without those marks.
  std::string plain;
  /// False for "1,250" and "1.250", whose mark could also start a fraction.
  bool is_sure = false;
};
Thousands find_thousands(std::string_view number);

/// The value of a finite number as programs write it.
std::optional<double> parse_plain_real(std::string_view text);

/// The same as people write it: also with a decimal comma, and with marks that surely group its
/// thousands, as in "1,250.5", "1.250,5", "1 250" and "1'250".
std::optional<double> parse_real(std::string_view text);

inline bool is_number(std::string_view text) {
  return parse_real(text).has_value();
}

/// A number, a date or a time of day.
bool is_measure(std::string_view text);

}  // namespace reknit
