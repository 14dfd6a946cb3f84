#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace reknit {

struct Character {
  /// Whether it could move a terminal's cursor or start a line.
  bool is_control() const {
    return (code >= 0 && code < ' ') || (code >= 0x7f && code < 0xa0) || code == 0x2028 ||
           code == 0x2029;
  }

  std::string_view bytes;
  /// Negative for a byte that starts no well-formed UTF-8.
  int code = -1;
};

/// Removes the first character from `text`, which must not be empty.
Character take_character(std::string_view& text);

/// The length of the longest start of `text` that is well-formed UTF-8.
std::size_t valid_utf8_prefix(std::string_view text);

/// `text` in a form that is the same for every letter case, letter width and Unicode form.
std::string fold_case(std::string_view text);

/// Names are one node if they differ only in Unicode form, or are MAC addresses that differ only in
/// letter case. This is the spelling that such names share, or nothing if `name` has it already.
std::optional<std::string> respelled(std::string_view name);

inline std::string name_key(std::string_view name) {
  return respelled(name).value_or(std::string(name));
}

/// `text` with character references (&#252; &#xFC; &amp; &uuml;) replaced, as GML and DOT use
/// them. Whatever is not a known reference stays.
std::string expand_references(std::string_view text);

/// A piece of input in quotes, cut short and without control characters, for a message.
std::string excerpt(std::string_view text);

}  // namespace reknit
