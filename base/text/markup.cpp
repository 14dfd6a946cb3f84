#include "base/text/markup.hpp"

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

}  // namespace reknit
