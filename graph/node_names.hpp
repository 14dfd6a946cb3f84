#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/types.hpp"

namespace reknit {

/// The names that users know nodes by, numbered in order of first appearance. A name is text:
/// "007" and "7" are two nodes. Names with one name_key() are one node, in its first spelling.
class NodeNames {
 public:
  /// The names "0".."count-1", or as many from `first` on, which take no memory.
  static NodeNames numbered(NodeId count, NodeId first = 0);

  NodeId size() const { return numbered_ + static_cast<NodeId>(ends_.size()); }
  /// How many, from the first, are those of numbered().
  NodeId numbered_count() const { return numbered_; }
  std::string name(NodeId node) const {
    return node < numbered_ ? std::to_string(first_number_ + node) : std::string(stored(node));
  }
  std::optional<NodeId> find(std::string_view name) const;

  /// The node with exactly that spelling, which is added if it is new. Stored runs need that, since
  /// they may hold two spellings as two nodes.
  NodeId intern(std::string_view name) { return intern(name, tag_of(name), /*exact=*/true); }

  /// A name that is a plain number is its own tag, so finding it touches one cache line. Any other
  /// has a hash for a tag, and its text is compared.
  static std::uint32_t tag_of(std::string_view name) {
    constexpr std::size_t kMaxDigits = 9;
    if (name.empty() || name.size() > kMaxDigits || (name[0] == '0' && name.size() > 1))
      return hash_of(name);
    std::uint32_t number = 0;
    for (const char letter : name) {
      if (letter < '0' || letter > '9') return hash_of(name);
      number = number * 10 + (letter - '0');
    }
    return number;
  }
  /// Gives the tag, and starts to fetch the memory that intern() will need.
  std::uint32_t prepare(std::string_view name) const {
    const std::uint32_t tag = tag_of(name);
    if (tag < by_number_.size()) {
      __builtin_prefetch(&by_number_[tag]);
    } else if (!slots_.empty()) {
      __builtin_prefetch(&slots_[home(tag)]);
    }
    return tag;
  }
  /// Once that has come, starts to fetch the text that intern() will compare.
  void prepare_text(std::uint32_t tag) const {
    const Slot slot = tag < kHashed || slots_.empty() ? Slot() : slots_[home(tag)];
    if (slot.node != kFree) __builtin_prefetch(stored(slot.node).data());
  }
  /// The node with that name in any spelling, which is added if it is new.
  NodeId intern(std::string_view name, std::uint32_t tag, bool exact = false) {
    const NodeId known = node_of(name, tag, exact);
    return known != kFree ? known : append(name, tag);
  }

 private:
  static constexpr NodeId kFree = ~NodeId{0};
  static constexpr std::uint32_t kHashed = 1U << 31;

  struct Slot {
    std::uint32_t tag = 0;
    NodeId node = kFree;
  };

  /// Equal for names with one name_key().
  static std::uint32_t hash_of(std::string_view name);
  std::string_view stored(NodeId node) const;
  std::size_t home(std::uint32_t tag) const;
  /// kFree if there is none.
  NodeId node_of(std::string_view name, std::uint32_t tag, bool exact) const {
    if (tag - first_number_ < numbered_) return tag - first_number_;
    return tag < by_number_.size() ? by_number_[tag] : search(name, tag, exact);
  }
  NodeId search(std::string_view name, std::uint32_t tag, bool exact) const;
  NodeId append(std::string_view name, std::uint32_t tag);
  void place(Slot slot);
  void grow();

  NodeId numbered_ = 0;
  NodeId first_number_ = 0;
  /// The names after the numbered ones, end to end.
  std::string text_;
  std::vector<std::size_t> ends_;
  /// The largest graphs name their nodes by numbers with few gaps, which index this.
  std::vector<NodeId> by_number_;
  /// All other names, by open addressing; a power of two in size, and at most half full.
  std::vector<Slot> slots_;
  std::size_t taken_slots_ = 0;
};

}  // namespace reknit
