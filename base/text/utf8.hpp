#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace reknit {

/// The length of the character that `text` starts with; 0 if that is not well-formed UTF-8.
std::size_t utf8_length(std::string_view text);

/// The length of the longest start of `text` that is well-formed UTF-8.
std::size_t valid_utf8_prefix(std::string_view text);

/// `text` with character references (&#252; &#xFC; &amp; &uuml;) replaced, as GML and DOT use
/// them. Whatever is not a known reference stays.
std::string expand_references(std::string_view text);

/// A piece of input in quotes, cut short and without control characters, for a message.
std::string excerpt(std::string_view text);

}  // namespace reknit
