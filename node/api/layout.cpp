#include "node/api/layout.hpp"

#include <bit>

namespace reknit {

struct Layout::Entry {
  enum class Kind { kNumber, kColorSet, kBlock };

  std::string name;
  Kind kind = Kind::kNumber;
  std::uint64_t offset = 0;
  std::uint64_t bits = 0;
  std::vector<std::string> value_names;
  Layout inner;
  std::uint64_t count = 0;
  std::atomic<bool> overflowed = false;
};

Layout::Entry& Layout::add(std::string name, std::uint64_t bits) {
  Entry& entry = *entries_.emplace_back(std::make_shared<Entry>());
  entry.name = std::move(name);
  entry.offset = bits_;
  entry.bits = bits;
  bits_ += bits;
  return entry;
}

Field Layout::number(std::string name, std::uint32_t max) {
  const auto width = static_cast<std::uint32_t>(std::bit_width(max | 1U));
  Entry& entry = add(std::move(name), width);
  return {static_cast<std::uint32_t>(entry.offset), width, max, &entry.overflowed};
}

Field Layout::choice(std::string name, std::vector<std::string> values) {
  const auto count = static_cast<std::uint32_t>(values.size());
  const Field field = number(std::move(name), std::max(count, 1U) - 1);
  entries_.back()->value_names = std::move(values);
  return field;
}

ColorSet Layout::color_set(std::string name, Color colors) {
  Entry& entry = add(std::move(name), colors);
  entry.kind = Entry::Kind::kColorSet;
  return {static_cast<std::uint32_t>(entry.offset), colors};
}

Block Layout::block(std::string name, const Layout& inner, std::uint64_t count) {
  Entry& entry = add(std::move(name), inner.bits() * count);
  entry.kind = Entry::Kind::kBlock;
  entry.inner = inner;
  entry.count = count;
  return {entry.offset, inner.bits()};
}

std::vector<Layout::Reading> Layout::read(ConstRecord record, std::size_t limit) const {
  std::vector<Reading> readings;
  read(record, "", limit, readings);
  return readings;
}

void Layout::read(ConstRecord record, const std::string& prefix, std::size_t limit,
                  std::vector<Reading>& readings) const {
  for (const auto& entry : entries_) {
    if (readings.size() >= limit) return;
    const std::string name = prefix + entry->name;
    if (entry->kind == Entry::Kind::kNumber) {
      const std::uint32_t value = record.read(entry->offset, static_cast<unsigned>(entry->bits));
      const bool named = value < entry->value_names.size();
      readings.push_back({name, named ? entry->value_names[value] : std::to_string(value)});
    } else if (entry->kind == Entry::Kind::kColorSet) {
      std::string members;
      for (std::uint64_t bit = 0; bit < entry->bits; ++bit) {
        if (record.read(entry->offset + bit, 1) == 0) continue;
        members += (members.empty() ? "" : ",") + std::to_string(bit + 1);
      }
      readings.push_back({name, "{" + members + "}"});
    } else {
      const Block block{entry->offset, entry->inner.bits()};
      for (std::uint64_t i = 0; i < entry->count && readings.size() < limit; ++i) {
        std::string inner = entry->count > 1 ? name + "[" + std::to_string(i) + "]" : name;
        if (inner != prefix) inner += '.';
        entry->inner.read(record.at(block, i), inner, limit, readings);
      }
    }
  }
}

std::vector<std::string> Layout::overflowed_fields() const {
  std::vector<std::string> names;
  for (const auto& entry : entries_) {
    if (entry->overflowed) names.push_back(entry->name);
    for (std::string& name : entry->inner.overflowed_fields()) names.push_back(std::move(name));
  }
  return names;
}

}  // namespace reknit
