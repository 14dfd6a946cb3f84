#include "base/text/utf8.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <utility>

#include "base/text/words.hpp"

namespace reknit {
namespace {

/// The character that "&name;" stands for, or 0.
std::uint32_t referenced(std::string_view name) {
  constexpr std::u32string_view kMarks = U"&<>\"'\u00a0";
  // Those marks, and then U+00C0 to U+00FF in order; GML spells its accented letters so.
  std::string_view names =
      "amp lt gt quot apos nbsp Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute "
      "Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash "
      "Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig "
      "ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc "
      "otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml";
  for (std::size_t at = 0; !names.empty(); ++at) {
    if (take_word(names) == name)
      return at < kMarks.size() ? kMarks[at] : 0xc0 + at - kMarks.size();
  }
  if (!name.starts_with('#')) return 0;
  const bool hex = name.starts_with("#x") || name.starts_with("#X");
  name.remove_prefix(hex ? 2 : 1);
  std::uint32_t code = 0;
  const char* const end = name.data() + name.size();
  if (std::from_chars(name.data(), end, code, hex ? 16 : 10).ptr != end) return 0;
  return code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0 : code;
}

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; });
}

/// `text` in normal form C with further `options`, or as it is if it is not well-formed.
std::string composed(std::string_view text, int options) {
  utf8proc_uint8_t* result = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text),
                   &result, static_cast<utf8proc_option_t>(options | UTF8PROC_COMPOSE));
  const std::unique_ptr<void, void (*)(void*)> cleanup(result, &std::free);
  return size < 0 ? std::string(text) : std::string(result, result + size);
}

/// Six or eight bytes as in "02:00:5e:..." or "02-00-5e-...", or Cisco's "0200.5e10.0001".
bool is_mac_address(std::string_view name) {
  if (name.size() != 14 && name.size() != 17 && name.size() != 23) return false;
  const std::size_t group = name.size() == 14 ? 5 : 3;
  for (std::size_t at = 0; at < name.size(); ++at) {
    const bool fits = at % group == group - 1
                          ? name[at] == ':' || name[at] == '-' || name[at] == '.'
                          : std::isxdigit(static_cast<unsigned char>(name[at])) != 0;
    if (!fits) return false;
  }
  return true;
}

}  // namespace

Character take_character(std::string_view& text) {
  utf8proc_int32_t code = -1;
  const auto* bytes = reinterpret_cast<const utf8proc_uint8_t*>(text.data());
  const auto size = std::max<utf8proc_ssize_t>(1, utf8proc_iterate(bytes, std::ssize(text), &code));
  return {std::exchange(text, text.substr(size)).substr(0, size), code};
}

std::string fold_case(std::string_view text) {
  return is_ascii(text) ? lowercase(text) : composed(text, UTF8PROC_CASEFOLD | UTF8PROC_COMPAT);
}

std::optional<std::string> respelled(std::string_view name) {
  if (is_mac_address(name)) return lowercase(name);
  // Normalizing is slow, and leaves Latin, Cyrillic, kana, Han and Hangul syllables as they are.
  const auto is_stable = [](int code) {
    return code < 0x300 || (code >= 0x400 && code < 0x483) || (code >= 0x30a0 && code < 0xa000) ||
           (code >= 0x3041 && code < 0x3099) || (code >= 0xac00 && code < 0xd7a4);
  };
  for (std::string_view rest = is_ascii(name) ? "" : name; !rest.empty();) {
    if (!is_stable(take_character(rest).code)) return composed(name, 0);
  }
  return std::nullopt;
}

std::size_t valid_utf8_prefix(std::string_view text) {
  for (std::string_view rest = text; !rest.empty();) {
    std::uint64_t eight = 0x80;
    if (rest.size() >= sizeof eight) std::memcpy(&eight, rest.data(), sizeof eight);
    if ((eight & 0x8080808080808080) == 0) {
      rest.remove_prefix(sizeof eight);
    } else if (take_character(rest).code < 0) {
      return text.size() - rest.size() - 1;
    }
  }
  return text.size();
}

std::string expand_references(std::string_view text) {
  constexpr std::size_t kLongestReference = 12;
  std::string expanded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t end = text[at] == '&' ? text.substr(at, kLongestReference).find(';') : 0;
    const bool is_reference = end != 0 && end != std::string_view::npos;
    if (const std::uint32_t code = is_reference ? referenced(text.substr(at + 1, end - 1)) : 0) {
      utf8proc_uint8_t bytes[4];
      expanded.append(bytes, bytes + utf8proc_encode_char(static_cast<int>(code), bytes));
      at += end;
    } else {
      expanded += text[at];
    }
  }
  return expanded;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kShownBytes = 60;
  std::string shown(text.substr(0, valid_utf8_prefix(text.substr(0, kShownBytes))));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
  return '"' + shown + (shown.size() < text.size() ? "...\"" : "\"");
}

}  // namespace reknit
