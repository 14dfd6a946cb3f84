#include "base/text/markup.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text/utf8.hpp"

namespace reknit {

std::string escape_markup(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    const std::string_view letter = text.substr(0, utf8_length(text));
    const auto first = static_cast<unsigned char>(text[0]);
    const bool control = first < ' ' && first != '\n' && first != '\t';
    if (letter.empty() || control || letter == "\uFFFE" || letter == "\uFFFF") {
      escaped += "\uFFFD";
    } else if (letter.find_first_of("&<>\"'") == 0) {
      escaped += "&#" + std::to_string(first) + ";";
    } else {
      escaped += letter;
    }
    text.remove_prefix(std::max<std::size_t>(1, letter.size()));
  }
  return escaped;
}

std::string json_string(std::string_view text) {
  std::string json = "\"";
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    if (length == 0) {
      json += "\\ufffd";
    } else if (static_cast<unsigned char>(text[0]) < ' ') {
      json += fmt::format("\\u{:04x}", static_cast<int>(text[0]));
    } else {
      if (text[0] == '"' || text[0] == '\\') json += '\\';
      json += text.substr(0, length);
    }
    text.remove_prefix(length == 0 ? 1 : length);
  }
  return json + '"';
}

}  // namespace reknit
