#pragma once

#include <string>
#include <string_view>

namespace reknit {

/// `text` for people to read in XML, SVG or HTML, as content or in a quoted attribute. What XML
/// cannot hold, such as a control character or a stray byte, becomes U+FFFD.
std::string escape_markup(std::string_view text);

/// `text` as a string of JSON and of YAML, in its quotes. A stray byte becomes U+FFFD.
std::string json_string(std::string_view text);

}  // namespace reknit
