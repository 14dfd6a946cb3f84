#include "graph/node_names.hpp"

#include <algorithm>

#include "graph/random_stream.hpp"

namespace reknit {
namespace {

constexpr std::uint32_t kHashed = 1U << 31;

std::uint32_t tag_of(std::string_view name) {
  constexpr std::size_t kMaxDigits = 9;
  bool plain = !name.empty() && name.size() <= kMaxDigits && (name[0] != '0' || name.size() == 1);
  std::uint32_t number = 0;
  for (std::size_t i = 0; plain && i < name.size(); ++i) {
    const auto digit = static_cast<std::uint32_t>(name[i] - '0');
    plain = digit < 10;
    number = number * 10 + digit;
  }
  return plain ? number : static_cast<std::uint32_t>(std::hash<std::string_view>()(name)) | kHashed;
}

}  // namespace

NodeNames NodeNames::numbered(NodeId count, NodeId first) {
  NodeNames names;
  names.numbered_ = count;
  names.first_number_ = first;
  return names;
}

std::string NodeNames::name(NodeId node) const {
  return node < numbered_ ? std::to_string(first_number_ + node) : std::string(stored(node));
}

std::optional<NodeId> NodeNames::find(std::string_view name) const {
  const std::uint32_t tag = tag_of(name);
  if (is_numbered(tag)) return tag - first_number_;
  if (slots_.empty()) return std::nullopt;
  const NodeId node = slots_[slot_of(tag, name)].node;
  return node == kFree ? std::nullopt : std::optional(node);
}

NodeId NodeNames::intern(std::string_view name) {
  return intern(Lookup{name, tag_of(name)});
}

NodeId NodeNames::intern(const Lookup& lookup) {
  const auto [name, tag] = lookup;
  if (is_numbered(tag)) return tag - first_number_;
  if (2 * ends_.size() >= slots_.size()) grow();
  Slot& slot = slots_[slot_of(tag, name)];
  if (slot.node == kFree) {
    slot = {tag, size()};
    text_ += name;
    ends_.push_back(text_.size());
  }
  return slot.node;
}

NodeNames::Lookup NodeNames::prepare(std::string_view name) const {
  const std::uint32_t tag = tag_of(name);
  if (!slots_.empty()) __builtin_prefetch(&slots_[home(tag)]);
  return {name, tag};
}

std::string_view NodeNames::stored(NodeId node) const {
  const std::size_t index = node - numbered_;
  const std::size_t start = index == 0 ? 0 : ends_[index - 1];
  return std::string_view(text_).substr(start, ends_[index] - start);
}

bool NodeNames::is_numbered(std::uint32_t tag) const {
  return tag < kHashed && tag - first_number_ < numbered_;
}

std::size_t NodeNames::home(std::uint32_t tag) const {
  return RandomStream::mix(tag) & (slots_.size() - 1);
}

std::size_t NodeNames::slot_of(std::uint32_t tag, std::string_view name) const {
  for (std::size_t at = home(tag);; at = (at + 1) & (slots_.size() - 1)) {
    const Slot& slot = slots_[at];
    if (slot.node == kFree) return at;
    if (slot.tag == tag && (tag < kHashed || stored(slot.node) == name)) return at;
  }
}

void NodeNames::grow() {
  std::vector<Slot> old(std::max<std::size_t>(16, 2 * slots_.size()));
  old.swap(slots_);
  for (const Slot& slot : old) {
    if (slot.node == kFree) continue;
    std::size_t at = home(slot.tag);
    while (slots_[at].node != kFree) at = (at + 1) & (slots_.size() - 1);
    slots_[at] = slot;
  }
}

}  // namespace reknit
