#include "reknit/transformer/settled_sweep.hpp"

#include <cstring>

namespace reknit {

bool SettledSweep::run(const Sweep& actors, std::vector<std::uint32_t>& left) const {
  if (predicate_.colors() > kMaxColors || shape_.wait.offset >= 8 || shape_.message_bytes > 2) {
    return false;
  }
  std::call_once(tabulated_, [this] { tabulate(); });
  shape_.message_bytes == 1 ? run_fixed<1>(actors, left) : run_fixed<2>(actors, left);
  return true;
}

void SettledSweep::tabulate() const {
  for (unsigned value = 0; value < 256; ++value) {
    const auto byte = static_cast<std::uint8_t>(value);
    const ConstRecord record(&byte);
    const Color heard = record[shape_.says_output];
    tables_.weights[value] = heard == kUndecided ? 0 : 1U << (heard - 1) * kCountBits;

    Head& head = tables_.heads[value] = {};
    if (!predicate_.in_palette(record[shape_.output]) || record[shape_.wait]) continue;
    head.output = static_cast<std::uint8_t>(record[shape_.output]);
    Record(&head.message).set(shape_.says_output, head.output);
    for (const bool coin : {false, true}) {
      head.next[coin] = byte;
      Record(&head.next[coin]).set(shape_.step, clock_.next(record[shape_.step], coin));
    }
  }

  Multiset around(predicate_.colors());
  for (unsigned sum = 0; sum < 1U << kCountBits * predicate_.colors(); ++sum) {
    around.clear();
    for (Color color = 1; color <= predicate_.colors(); ++color) {
      around.add(color, sum >> (color - 1) * kCountBits & kMaxDegree);
    }
    tables_.content[sum] = 0;
    for (Color own = 1; own <= predicate_.colors(); ++own) {
      if (predicate_.content(own, around)) tables_.content[sum] |= 1U << own;
    }
  }
}

template <std::size_t kMessageBytes>
void SettledSweep::run_fixed(const Sweep& actors, std::vector<std::uint32_t>& left) const {
  // Local copies: a store through a byte pointer would otherwise force all of these to reload.
  const Sweep all = actors;
  const Tables& tables = tables_;
  const std::size_t register_bytes = shape_.register_bytes;
  NodeId coin_group = ~NodeId{0};
  std::uint64_t coins = 0;

  for (std::size_t actor = all.begin; actor < all.end; ++actor) {
    const auto [first, degree] = all.extents[actor];
    std::uint8_t& registers = all.registers[actor * register_bytes];
    const Head head = tables.heads[registers];
    const std::uint8_t* inbox = all.inbox + first * kMessageBytes;
    std::uint8_t* outbox = all.outbox + first * kMessageBytes;

    unsigned sum = 0;
    if (degree <= kMaxDegree) {
      for (Port port = 0; port < degree; ++port) sum += tables.weights[inbox[port * kMessageBytes]];
    }
    if (degree > kMaxDegree || (tables.content[sum] >> head.output & 1) == 0) {
      left.push_back(static_cast<std::uint32_t>(actor));
      continue;
    }

    const NodeId id = all.ids[actor];
    if (id / ClockCoins::kActorsPerWord != coin_group) {
      coin_group = id / ClockCoins::kActorsPerWord;
      coins = ClockCoins(all.seed, id).word(all.round);
    }
    registers = head.next[coins >> id % ClockCoins::kActorsPerWord & 1];

    const std::array<std::uint8_t, 2> message{head.message, 0};
    for (Port port = 0; port < degree; ++port) {
      std::memcpy(outbox + port * kMessageBytes, message.data(), kMessageBytes);
    }
  }
}

}  // namespace reknit
