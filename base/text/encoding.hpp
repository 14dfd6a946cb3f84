#pragma once

#include <string>

namespace reknit {

struct DecodedText {
  std::string text;
  /// Nothing marked the encoding and it was not UTF-8, so Windows-1252 was assumed.
  bool assumed_code_page = false;
};

/// `bytes` as UTF-8 with "\n" line ends and no byte-order mark. `encoding` is a name that iconv
/// knows, or empty to detect it. `remedy` ends the message when detection fails.
DecodedText to_utf8(std::string bytes, const std::string& origin, const std::string& encoding = "",
                    const std::string& remedy = "save it as UTF-8");

}  // namespace reknit
