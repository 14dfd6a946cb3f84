#include "graph/node_names.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "base/huge_pages.hpp"
#include "base/text/utf8.hpp"
#include "graph/random_stream.hpp"

namespace reknit {

std::uint32_t NodeNames::hash_of(std::string_view name) {
  const std::optional<std::string> key = respelled(name);
  return kHashed | static_cast<std::uint32_t>(std::hash<std::string_view>()(key ? *key : name));
}

NodeNames NodeNames::numbered(NodeId count, NodeId first) {
  NodeNames names;
  names.numbered_ = count;
  names.first_number_ = first;
  return names;
}

std::optional<NodeId> NodeNames::find(std::string_view name) const {
  const std::uint32_t tag = tag_of(name);
  NodeId node = node_of(name, tag, /*exact=*/true);
  if (node == kFree) node = node_of(name, tag, /*exact=*/false);
  return node == kFree ? std::nullopt : std::optional(node);
}

NodeId NodeNames::append(std::string_view name, std::uint32_t tag) {
  if (2 * taken_slots_ >= slots_.size()) grow();
  place({tag, size()});
  text_ += name;
  ends_.push_back(text_.size());
  return size() - 1;
}

std::string_view NodeNames::stored(NodeId node) const {
  const std::size_t index = node - numbered_;
  const std::size_t start = index == 0 ? 0 : ends_[index - 1];
  return std::string_view(text_).substr(start, ends_[index] - start);
}

std::size_t NodeNames::home(std::uint32_t tag) const {
  return RandomStream::mix(tag) & (slots_.size() - 1);
}

NodeId NodeNames::search(std::string_view name, std::uint32_t tag, bool exact) const {
  if (slots_.empty()) return kFree;
  for (std::size_t at = home(tag);; at = (at + 1) & (slots_.size() - 1)) {
    const auto [known, node] = slots_[at];
    if (node == kFree) return node;
    if (known == tag && (tag < kHashed || stored(node) == name ||
                         (!exact && name_key(stored(node)) == name_key(name))))
      return node;
  }
}

void NodeNames::place(Slot slot) {
  if (slot.tag < by_number_.size()) {
    by_number_[slot.tag] = slot.node;
    return;
  }
  std::size_t at = home(slot.tag);
  while (slots_[at].node != kFree) at = (at + 1) & (slots_.size() - 1);
  slots_[at] = slot;
  ++taken_slots_;
}

void NodeNames::grow() {
  std::vector<Slot> old = std::exchange(slots_, {});
  std::erase_if(old, [](Slot slot) { return slot.node == kFree; });
  // An array up to `reach` takes no more memory than slots would, if half of the names move there.
  const std::size_t reach = 4 * ends_.size();
  std::size_t moving = std::ranges::count_if(old, [&](Slot slot) { return slot.tag < reach; });
  if (2 * moving < old.size()) moving = 0;
  if (moving > 0) by_number_.resize(reach, kFree);
  const std::size_t slots = std::bit_ceil(2 * (old.size() - moving) + 16);
  reserve_huge_pages(slots_, slots);
  slots_.resize(slots);
  taken_slots_ = 0;
  for (const Slot slot : old) place(slot);
}

}  // namespace reknit
