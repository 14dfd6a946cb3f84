#include "node/runtime/wiring.hpp"

#include <cstring>
#include <numeric>

#include "base/invariant.hpp"

namespace reknit {

void Wiring::grow(Slot slots) {
  const auto first = static_cast<Slot>(targets_.size());
  targets_.resize(slots);
  std::iota(targets_.begin() + first, targets_.end(), first);
}

void Wiring::join(Slot one, Slot other) {
  REKNIT_ASSERT(one != other && targets_[one] == one);
  point(one, other);
}

void Wiring::join_remote(Slot slot, ProcessId process, NodeId far) {
  REKNIT_ASSERT(targets_[slot] == slot);
  if (unused_.empty()) {
    unused_.push_back(static_cast<std::uint32_t>(channels_.size()));
    channels_.emplace_back();
  }
  std::vector<Slot>& slots = bundles_[process].slots;
  channels_[unused_.back()] = {process, static_cast<std::uint32_t>(slots.size()), far};
  ++bundles_[process].version;
  slots.push_back(slot);
  targets_[slot] = kRemote | unused_.back();
  unused_.pop_back();
}

void Wiring::cut(Slot slot) {
  if (is_remote(slot)) {
    const Channel dropped = channel(slot);
    std::vector<Slot>& slots = bundles_[dropped.process].slots;
    // Renumbering would send the mail that still waits to the wrong edge.
    REKNIT_ASSERT(slots[dropped.number] == slot && bundles_[dropped.process].changed.empty());
    ++bundles_[dropped.process].version;
    slots[dropped.number] = slots.back();
    channels_[targets_[slots.back()] & ~kRemote].number = dropped.number;
    slots.pop_back();
    if (slots.empty()) bundles_.erase(dropped.process);
    unused_.push_back(targets_[slot] & ~kRemote);
  }
  targets_[slot] = slot;
}

void Wiring::move(Slot from, Slot to) {
  const std::uint32_t target = targets_[from];
  targets_[from] = from;
  point(to, target);
}

void Wiring::permute(Slot first, std::span<const Port> order) {
  const std::vector<std::uint32_t> before(targets_.begin() + first,
                                          targets_.begin() + first + order.size());
  for (Port port = 0; port < order.size(); ++port) point(first + port, before[order[port]]);
}

void Wiring::point(Slot slot, std::uint32_t target) {
  targets_[slot] = target;
  if (is_remote(slot)) {
    bundles_[channel(slot).process].slots[channel(slot).number] = slot;
  } else {
    targets_[target] = slot;
  }
}

// A remote slot gets some unrelated message here, which costs less than a branch, and its real
// message replaces that before the next round. The read stays in bounds, since there are never more
// channels than slots.
template <std::size_t kBytes>
void Wiring::gather_fixed(Slot begin, Slot end, const std::uint8_t* __restrict outbox,
                          std::uint8_t* __restrict inbox) const {
  const std::uint32_t* __restrict targets = targets_.data();
#pragma GCC unroll 8
  for (std::size_t slot = begin; slot < end; ++slot) {
    const std::size_t source = targets[slot] & ~kRemote;
    std::memcpy(inbox + slot * kBytes, outbox + source * kBytes, kBytes);
  }
}

void Wiring::gather(Slot begin, Slot end, const RecordArray& outbox, RecordArray& inbox) const {
  if (inbox.stride() == 1) return gather_fixed<1>(begin, end, outbox.at(0), inbox.at(0));
  if (inbox.stride() == 2) return gather_fixed<2>(begin, end, outbox.at(0), inbox.at(0));
  for (Slot slot = begin; slot < end; ++slot) {
    if (!is_remote(slot)) std::memcpy(inbox.at(slot), outbox.at(targets_[slot]), inbox.stride());
  }
}

}  // namespace reknit
