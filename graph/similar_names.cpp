#include <algorithm>
#include <cmath>

#include "graph/reading.hpp"

namespace reknit {
namespace {

/// "1" for "01", "1.0" and "1e0". Any other name stays as it is.
std::string plain_number(const std::string& name) {
  if (parse_count(name)) return name.substr(std::min(name.find_first_not_of('0'), name.size() - 1));
  // A grid's "1,0" is no number, and past 15 digits a double would merge different ids.
  const auto value = name.find(',') == name.npos ? parse_real(name) : std::nullopt;
  if (!value || std::abs(*value) >= 1e15) return name;
  return fmt::format("{}", *value);
}

/// `name` with single plain spaces inside it, and none that have no width.
std::string plain_spaces(std::string_view name) {
  constexpr std::string_view kSpaces = " \t\n\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000";
  constexpr std::string_view kUnseen = "\u00ad\u200b\u200e\u200f\u2060\ufeff";
  std::string plain;
  while (!name.empty()) {
    const std::string_view letter = take_character(name).bytes;
    if (kSpaces.find(letter) != kSpaces.npos) {
      if (!plain.ends_with(' ')) plain += ' ';
    } else if (kUnseen.find(letter) == kUnseen.npos) {
      plain += letter;
    }
  }
  return std::string(trim(plain));
}

/// An excerpt in which odd spaces can be seen, as in "a\u00a0b".
std::string with_spaces_shown(std::string_view name) {
  std::string shown;
  while (!name.empty()) {
    const auto [letter, code] = take_character(name);
    shown += code != ' ' && plain_spaces(letter).empty() ? fmt::format("\\u{:04x}", code) : letter;
  }
  return excerpt(shown);
}

}  // namespace

void note_similar_names(const NodeNames& names, Source& source) {
  constexpr std::size_t kMostNamed = 3;
  // Larger graphs come from programs, which make no slips of the shift key.
  constexpr std::size_t kMostTyped = 5000;
  std::size_t pairs = 0;
  // The plain forms that are no names themselves, and the first node that has each.
  NodeNames forms;
  std::vector<NodeId> owners;
  for (NodeId node = names.numbered_count(); node < names.size(); ++node) {
    const std::string name = names.name(node);
    if (name[0] != '0' && std::ranges::all_of(name, is_digit)) continue;
    if (means_missing(name))
      source.note("{} is read as a node, but may mean a missing value", excerpt(name));
    const bool is_visible = std::ranges::all_of(name, [](char c) { return c > ' ' && c <= '~'; });
    const std::string spaced = is_visible ? name : plain_spaces(name);
    std::string plain = plain_number(spaced);
    // "a" and "A" are as likely to be meant as two.
    if (plain.size() > 2 && names.size() <= kMostTyped)
      plain = fold_case(plain.substr(0, plain.size() - plain.ends_with('.')));
    if (plain == name) continue;
    std::optional<NodeId> twin = names.find(plain);
    if (!twin) {
      const NodeId form = forms.intern(plain);
      if (form == owners.size()) owners.push_back(node);
      twin = owners[form];
    }
    if (*twin == node || ++pairs > kMostNamed) continue;
    const std::string other = names.name(*twin);
    source.note("{} and {} are two nodes, but {}", with_spaces_shown(other),
                with_spaces_shown(name),
                plain_spaces(other) == spaced ? "differ only by a no-break or other odd space"
                : is_number(spaced)           ? "spell the same number"
                                    : "differ only in letter case, letter width or a last period");
  }
  if (pairs > kMostNamed) source.note("so it is with {} more", pairs - kMostNamed);
}

}  // namespace reknit
