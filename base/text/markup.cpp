#include "base/text/markup.hpp"

#include <fmt/format.h>

#include "base/text/utf8.hpp"

namespace reknit {

std::string escape_markup(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    const auto [letter, code] = take_character(text);
    if ((code < ' ' && code != '\n' && code != '\t') || code == 0xfffe || code == 0xffff) {
      escaped += "\uFFFD";
    } else {
      escaped += letter.find_first_of("&<>\"'") == 0 ? fmt::format("&#{};", code) : letter;
    }
  }
  return escaped;
}

std::string json_string(std::string_view text) {
  std::string json = "\"";
  while (!text.empty()) {
    const Character next = take_character(text);
    const int code = next.code < 0 ? 0xfffd : next.code;
    // JSON forbids only the lowest controls, and YAML all of these.
    const bool is_escaped =
        next.is_control() || next.code < 0 || code == 0xfeff || code == 0xfffe || code == 0xffff;
    if (code == '"' || code == '\\') json += '\\';
    json += is_escaped ? fmt::format("\\u{:04x}", code) : next.bytes;
  }
  return json + '"';
}

}  // namespace reknit
