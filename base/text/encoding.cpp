#include "base/text/encoding.hpp"

#include <iconv.h>
#include <uchardet.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <memory>

#include "base/text/reject.hpp"
#include "base/text/utf8.hpp"
#include "base/text/words.hpp"

namespace reknit {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
constexpr std::size_t kNone = std::string_view::npos;

/// The 8-bit encoding that an XML declaration names, or empty. Editors that save a file again
/// leave a stale "UTF-16" or "UTF-8" there, so those count for nothing.
std::string declared_encoding(std::string_view bytes) {
  if (!bytes.starts_with("<?xml")) return "";
  const std::string_view declaration = bytes.substr(0, bytes.find('>'));
  const std::size_t open = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (open == kNone) return "";
  const std::string_view rest = declaration.substr(open + 1);
  const std::string name = lowercase(rest.substr(0, rest.find_first_of("\"'")));
  if (name.starts_with("utf") || name.ends_with("ascii")) return "";
  return name == "iso-8859-1" ? "windows-1252" : name;
}

/// The encoding of bytes that are not all UTF-8; empty if they mix UTF-8 with something else.
std::string detected_encoding(std::string_view bytes) {
  const std::unique_ptr<uchardet, void (*)(uchardet_t)> detector(uchardet_new(), &uchardet_delete);
  uchardet_handle_data(detector.get(), bytes.data(), bytes.size());
  uchardet_data_end(detector.get());
  const std::string found = uchardet_get_charset(detector.get());
  std::size_t characters = 0;
  std::size_t strays = 0;
  while (!bytes.empty()) {
    const int code = take_character(bytes).code;
    characters += code >= 0x80;
    strays += code < 0;
  }
  // A list of names is too little to tell the Latin code pages apart: uchardet takes "España" for
  // Nordic. So its verdict counts for other scripts, whose bytes may also be UTF-8 by chance.
  const bool other_script = is_one_of(found,
                                      "BIG5 EUC-JP EUC-KR UHC GB18030 SHIFT_JIS TIS-620 KOI8-R "
                                      "IBM866 WINDOWS-1251 WINDOWS-1253 WINDOWS-1255 WINDOWS-1256 "
                                      "ISO-8859-5 ISO-8859-6 ISO-8859-7 ISO-8859-8");
  if (characters > (other_script ? strays / 2 : 0)) return "";
  return other_script ? found : "Windows-1252";
}

/// Converts `text` in place, as far as it goes. Returns iconv's error number, or 0.
int convert(std::string& text, const std::string& encoding, const std::string& origin) {
  // A slash starts iconv's options, one of which drops bad bytes silently.
  const iconv_t converter =
      iconv_open("UTF-8", encoding.find('/') == kNone ? encoding.c_str() : "none");
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    reject("{}: unknown encoding {}; `iconv -l` lists the known ones", origin, excerpt(encoding));
  const std::unique_ptr<void, int (*)(iconv_t)> cleanup(converter, &iconv_close);
  // The pages that stay unwritten take no memory.
  std::size_t left = text.size(), room = 4 * left + 64;
  const auto converted = std::make_unique_for_overwrite<char[]>(room);
  char *in = text.data(), *out = converted.get();
  const int error = iconv(converter, &in, &left, &out, &room) == kNone ? errno : 0;
  iconv(converter, nullptr, nullptr, &out, &room);  // It may hold back a last letter for an accent.
  text.assign(converted.get(), out);
  return error;
}

/// Also drops byte-order marks at the start of a line, where joining files leaves them, and the
/// Ctrl-Z that DOS tools end a file with.
void normalize_lines(std::string& text) {
  if (text.ends_with('\x1a')) text.pop_back();
  if (text.find('\r') == kNone && text.find(kByteOrderMark) == kNone) return;
  const std::string_view old = text;
  std::size_t size = 0;
  for (std::size_t at = 0; at < old.size(); ++at) {
    if (old[at] == '\r') {
      // "\r\r\n" is what a CSV writer gives on Windows through a file opened as text.
      at += old.substr(at).starts_with("\r\r\n") ? 2 : old.substr(at).starts_with("\r\n");
      text[size++] = '\n';
    } else if ((size == 0 || text[size - 1] == '\n') &&
               old.substr(at).starts_with(kByteOrderMark)) {
      at += kByteOrderMark.size() - 1;
    } else {
      text[size++] = old[at];
    }
  }
  text.resize(size);
}

}  // namespace

std::string wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 4096);
  std::size_t zeros[2] = {0, 0};
  for (std::size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == '\0';
  if (zeros[0] + zeros[1] < std::max<std::size_t>(2, sample / 16)) return "";
  if (zeros[1] > 4 * zeros[0]) return "UTF-16LE";
  return zeros[0] > 4 * zeros[1] ? "UTF-16BE" : "";
}

DecodedText to_utf8(std::string bytes, const std::string& origin, const std::string& encoding,
                    const std::string& remedy, std::size_t first_line) {
  const auto fail_at = [&](std::size_t bad, const std::string& cause) {
    const std::string_view good = std::string_view(bytes).substr(0, bad);
    const auto lines = std::ranges::count(good, good.find('\n') == kNone ? '\r' : '\n');
    reject("{}:{}: {}", origin, first_line + lines, cause);
  };
  std::string from = encoding.empty() ? wide_encoding(bytes) : encoding;
  std::string guess;
  if (from.empty() && bytes.find('\0') != kNone)
    fail_at(bytes.find('\0'), "not a text file: it holds a zero byte");
  if (from.empty() && valid_utf8_prefix(bytes) < bytes.size()) {
    from = declared_encoding(bytes);
    if (from.empty()) from = guess = detected_encoding(bytes);
    if (from.empty())
      fail_at(valid_utf8_prefix(bytes),
              "UTF-8 elsewhere but not here, so it is cut short or mixes encodings; " + remedy);
  }
  if (!from.empty()) {
    const int error = convert(bytes, from, origin);
    if (error == EINVAL) fail_at(bytes.size(), "truncated in the middle of a character");
    if (error != 0) fail_at(bytes.size(), fmt::format("not valid {}; {}", from, remedy));
    const std::size_t bad = std::min(bytes.find('\0'), valid_utf8_prefix(bytes));
    if (bad < bytes.size()) fail_at(bad, fmt::format("not text in {}; {}", from, remedy));
  }
  normalize_lines(bytes);
  return {std::move(bytes), guess};
}

}  // namespace reknit
