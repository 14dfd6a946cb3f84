#include "graph/column_names.hpp"

#include <algorithm>

#include "base/text/words.hpp"

namespace reknit {
namespace {

using Evidence = EndColumns::Evidence;

struct Markers {
  std::string_view sources;
  std::string_view targets;
  Evidence alone;
};

// In order of rank: Gephi puts times under "start" and "end", next to "source" and "target".
constexpr Markers kMarkers[] = {
    {"source src from", "target tgt trg dst dest destination to", Evidence::kCertain},
    {"origin sender quelle von origen origem origine source de",
     "target dest destination receiver recipient ziel nach destino cible vers", Evidence::kLikely},
    {"start tail parent source left first local", "end head child sink right second remote",
     Evidence::kPossible},
    {"u i", "v j", Evidence::kPossible},
};

constexpr std::string_view kNodeNouns =
    "node nodeid vertex id name user userid person friend follower followee character actor author "
    "protein gene city airport station host router switch device site endpoint end peer neighbor "
    "neighbour ego alter as n v";

constexpr std::string_view kAttributeNouns =
    "id edgeid linkid index unnamed0 no key weight value cost capacity distance length count type "
    "kind label relation interaction t time timestamp date rating score";

template <typename Test>
bool any_word(std::string_view words, Test test) {
  for (std::string_view word; !(word = take_word(words)).empty();) {
    if (test(word)) return true;
  }
  return false;
}

/// The column with one of `words` at the same end as a source column's marker, and the same `stem`.
std::optional<std::size_t> partner(const std::vector<std::string>& keys, std::string_view stem,
                                   bool stem_first, std::string_view words) {
  for (std::size_t column = 0; column < keys.size(); ++column) {
    const std::string_view key = keys[column];
    if (!(stem_first ? key.starts_with(stem) : key.ends_with(stem))) continue;
    if (is_one_of(key.substr(stem_first ? stem.size() : 0, key.size() - stem.size()), words)) {
      return column;
    }
  }
  return std::nullopt;
}

/// Two columns that differ only by a source and a target marker, around a stem that `fits`.
template <typename Test>
std::optional<EndColumns> find_pair(const std::vector<std::string>& keys, const Markers& markers,
                                    Evidence evidence, Test fits) {
  std::optional<EndColumns> found;
  for (std::size_t source = 0; source < keys.size() && !found; ++source) {
    const std::string_view key = keys[source];
    any_word(markers.sources, [&](std::string_view marker) {
      for (const bool stem_first : {false, true}) {
        if (!(stem_first ? key.ends_with(marker) : key.starts_with(marker))) continue;
        const auto stem = key.substr(stem_first ? 0 : marker.size(), key.size() - marker.size());
        const auto target =
            fits(stem) ? partner(keys, stem, stem_first, markers.targets) : std::nullopt;
        if (target && *target != source) found = EndColumns{source, *target, evidence};
      }
      return found.has_value();
    });
  }
  return found;
}

std::vector<std::string> keys_of(const std::vector<std::string>& cells) {
  constexpr std::size_t kColumnsSearched = 256;
  std::vector<std::string> keys;
  for (std::size_t i = 0; cells.size() > 1 && i < std::min(cells.size(), kColumnsSearched); ++i) {
    keys.push_back(column_key(cells[i]));
  }
  return keys;
}

bool is_empty(std::string_view stem) {
  return stem.empty();
}

}  // namespace

std::string column_key(std::string_view cell) {
  std::string key = lowercase(trim(cell));
  std::erase_if(key,
                [](char c) { return !is_digit(c) && (c < 'a' || c > 'z') && (c & 0x80) == 0; });
  return key;
}

bool names_nodes(std::string_view cell) {
  const std::string key = column_key(cell);
  return key.size() > 2 && is_one_of(key, kNodeNouns);
}

bool names_edge_attribute(std::string_view cell) {
  const std::string key = column_key(cell);
  return key.empty() || is_one_of(key, kAttributeNouns);
}

bool is_certain_header(const std::vector<std::string>& cells) {
  return find_pair(keys_of(cells), kMarkers[0], Evidence::kCertain, is_empty).has_value();
}

std::optional<EndColumns> find_end_columns(const std::vector<std::string>& cells) {
  const std::vector<std::string> keys = keys_of(cells);
  const auto is_noun = [](std::string_view stem) { return is_one_of(stem, kNodeNouns); };
  const auto is_word = [](std::string_view stem) {
    return stem.size() > 1 && std::none_of(stem.begin(), stem.end(), is_digit);
  };
  for (const Markers& markers : kMarkers) {
    if (auto found = find_pair(keys, markers, markers.alone, is_empty)) return found;
    const Evidence with_stem = std::max(markers.alone, Evidence::kLikely);
    if (auto found = find_pair(keys, markers, with_stem, is_noun)) return found;
    if (markers.alone != Evidence::kCertain) continue;
    if (auto found = find_pair(keys, markers, with_stem, is_word)) return found;
  }
  return find_pair(keys, {"1 a", "2 b z", Evidence::kPossible}, Evidence::kPossible, is_noun);
}

}  // namespace reknit
