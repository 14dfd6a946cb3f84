#include "node/runtime/mail_router.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>

#include "node/runtime/fetch.hpp"

namespace reknit {
namespace {

constexpr std::uint32_t kSlotsPerPiece = 32768;
constexpr std::size_t kEntriesPerPiece = 1024;

/// Calls `run` with the size of a message as a constant, or with 0 if it is more than a word.
template <std::size_t kBytes = 1, typename Run>
auto with_message_bytes(std::size_t bytes, const Run& run) {
  if constexpr (kBytes > sizeof(Word)) {
    return run(std::integral_constant<std::size_t, 0>());
  } else {
    if (bytes == kBytes) return run(std::integral_constant<std::size_t, kBytes>());
    return with_message_bytes<kBytes + 1>(bytes, run);
  }
}

/// The mail arrays, for a hot loop to keep in registers. `kBytes` is as with_message_bytes() gives.
template <std::size_t kBytes>
class Mailboxes {
 public:
  Mailboxes(ActorTable& actors, const std::vector<Word>& watched)
      : stride_(actors.outbox.stride()),
        inbox_(actors.inbox.at(0)),
        outbox_(actors.outbox.at(0)),
        watched_(watched.data()),
        short_watched_(watched[0]) {}

  std::size_t bytes() const { return kBytes > 0 ? kBytes : stride_; }
  std::uint8_t* inbox(std::size_t slot) const { return inbox_ + slot * bytes(); }
  const std::uint8_t* outbox(std::size_t slot) const { return outbox_ + slot * bytes(); }
  /// Copies one message, and returns whether that changed a watched bit.
  bool deliver(std::size_t from, std::size_t to) const {
    return overwrite<kBytes>(inbox(to), outbox(from), bytes(),
                             kBytes > 0 ? &short_watched_ : watched_);
  }

 private:
  std::size_t stride_;
  std::uint8_t* inbox_;
  const std::uint8_t* outbox_;
  const Word* watched_;
  Word short_watched_;
};

}  // namespace

MailRouter::MailRouter(EngineState& state)
    : state_(state), watched_(words_for(8 * actors_.inbox.stride()) + 1) {
  state.program.mark_watched(watched_.data());
}

void MailRouter::deliver_round(const std::function<void()>& meanwhile) {
  recipients_.clear();
  if (!state_.scheduler.dense()) return deliver_listed(meanwhile);
  const auto gather = [&](unsigned /*thread*/, Slot begin, Slot end) {
    wiring_.gather(begin, end, actors_.outbox, actors_.inbox);
  };
  state_.pool.for_each(actors_.slot_count(), kSlotsPerPiece, gather, meanwhile);
  delivered_ += actors_.port_count() - wiring_.channel_count();
  address_all_peers();
}

// Pulling passes over all mailboxes, but in the order of memory and without a branch. That is the
// faster way once a third of them have news.
std::optional<std::uint64_t> MailRouter::messages_to_pull(std::size_t entries) const {
  constexpr std::uint64_t kShare = 3;
  const bool all_are_local =
      actors_.port_count() == actors_.slot_count() && wiring_.channel_count() == 0;
  if (!may_pull_ || !all_are_local || state_.scheduler.is_listing() ||
      entries * kShare < actors_.size())
    return std::nullopt;
  std::uint64_t messages = 0;
  for (const Worker& worker : state_.workers) {
    for (const SlotMask& mask : worker.sent) messages += count_ones(mask.bits);
  }
  return messages * kShare > actors_.slot_count() ? std::optional(messages) : std::nullopt;
}

void MailRouter::deliver_listed(const std::function<void()>& meanwhile) {
  std::size_t entries = 0;
  for (const Worker& worker : state_.workers) entries += worker.sent.size();
  if (const std::optional<std::uint64_t> messages = messages_to_pull(entries)) {
    const auto pull_piece = [&](unsigned thread, Slot begin, Slot end) {
      with_message_bytes(actors_.inbox.stride(),
                         [&](auto bytes) { pull<bytes()>(begin, end, state_.workers[thread]); });
    };
    state_.pool.for_each(actors_.slot_count(), kSlotsPerPiece, pull_piece, meanwhile);
    delivered_ += *messages;
  } else {
    push_all(entries, meanwhile);
  }

  // Hubs hear of each message by itself, which pays only in a small round.
  if (entries > kEntriesPerPiece) state_.hubs.forget_all();
  for (Worker& worker : state_.workers) {
    if (!state_.hubs.empty()) tell_hubs(worker.sent);
    state_.scheduler.enlist(worker.awake);
    delivered_ += std::exchange(worker.delivered, 0);
    for (const Slot slot : worker.remote) forward(slot);
    worker.awake.clear();
    worker.sent.clear();
    worker.remote.clear();
  }
  state_.scheduler.settle();
}

void MailRouter::push_all(std::size_t entries, const std::function<void()>& meanwhile) {
  pieces_.clear();
  for (const Worker& worker : state_.workers) {
    const Piece all = worker.sent;
    for (std::size_t done = 0; done < all.size(); done += kEntriesPerPiece)
      pieces_.push_back(all.subspan(done, std::min(kEntriesPerPiece, all.size() - done)));
  }
  const auto count = static_cast<std::uint32_t>(pieces_.size());
  const bool parallel = state_.workers.size() > 1 && entries > kEntriesPerPiece;
  // An actor that two threads wake must be listed once. If it is only counted, twice does no harm.
  const bool contested = parallel && state_.scheduler.is_listing();
  const auto deliver = [&](unsigned thread, std::uint32_t begin, std::uint32_t end) {
    for (const Piece& piece : std::span(pieces_).subspan(begin, end - begin)) {
      with_message_bytes(actors_.inbox.stride(), [&](auto bytes) {
        push<bytes()>(piece, state_.workers[thread], contested);
      });
    }
  };
  state_.pool.for_each(count, parallel ? 1 : count + 1, deliver, meanwhile);
}

[[gnu::cold]] void MailRouter::tell_hubs(Piece sent) {
  for (auto [first, bits] : sent) {
    for (; bits != 0; bits &= bits - 1) {
      const Slot slot = first + std::countr_zero(bits);
      if (!wiring_.is_remote(slot)) state_.hubs.on_mail(wiring_.far_slot(slot));
    }
  }
}

// Each mailbox has one sender, so threads meet only at the flags of the actors that they wake.
template <std::size_t kMessageBytes>
[[gnu::flatten]] void MailRouter::push(const Piece& piece, Worker& worker, bool contested) {
  const Mailboxes<kMessageBytes> mail(actors_, watched_);
  const std::uint32_t* const targets = wiring_.targets();

  // Mailboxes, their owners and the owners' flags lie all over memory. So messages go in blocks,
  // and each pass over a block prefetches what the next one needs.
  constexpr std::size_t kSlotsPerBlock = kMessageBytes == 0 ? 16 : 256;
  constexpr std::size_t kEntriesAhead = 16;
  std::array<Slot, kSlotsPerBlock + SlotMask::kSlots> block;
  for (std::size_t next = 0; next < piece.size();) {
    Slot* end = block.data();
    for (; next < piece.size() && end < block.data() + kSlotsPerBlock; ++next) {
      const SlotMask later = piece[std::min(next + kEntriesAhead, piece.size() - 1)];
      fetch(targets + later.first + std::countr_zero(later.bits));
      fetch(mail.outbox(later.first + std::countr_zero(later.bits)));
      for (auto [first, bits] = piece[next]; bits != 0; bits &= bits - 1) {
        const Slot slot = first + std::countr_zero(bits);
        if (targets[slot] >= Wiring::kRemote) [[unlikely]] {
          worker.remote.push_back(Slot{slot});
          continue;
        }
        fetch(mail.inbox(targets[slot]), mail.bytes());
        if (kMessageBytes == 0) fetch(mail.outbox(slot), mail.bytes());
        *end++ = slot;
      }
    }
    worker.delivered += end - block.data();

    Slot* changed = block.data();
    for (const Slot slot : std::span(block.data(), end)) {
      const Slot far = *changed = targets[slot];
      changed += mail.deliver(slot, far);
    }
    notify({block.data(), changed}, worker, contested);
  }
}

template <std::size_t kMessageBytes>
[[gnu::flatten]] void MailRouter::pull(Slot begin, Slot end, Worker& worker) {
  constexpr Slot kSlotsPerBlock = 256;
  constexpr std::size_t kSlotsAhead = 128;
  const Mailboxes<kMessageBytes> mail(actors_, watched_);
  const std::uint32_t* const targets = wiring_.targets();
  std::array<Slot, kSlotsPerBlock> block;
  for (; begin < end; begin += kSlotsPerBlock) {
    Slot* changed = block.data();
    const std::size_t last = std::min(end, begin + kSlotsPerBlock);
    const std::uint32_t* const later = targets + (last + kSlotsAhead <= end ? kSlotsAhead : 0);
    for (std::size_t slot = begin; slot < last; ++slot) {
      fetch(mail.outbox(later[slot]));
      *changed = slot;
      changed += mail.deliver(targets[slot], slot);
    }
    notify({block.data(), changed}, worker, false);
  }
}

[[gnu::noinline]] void MailRouter::notify(std::span<Slot> slots, Worker& worker, bool contested) {
  constexpr std::uint8_t kNotified = kAwake | kMustDetect;
  const ActorIndex* const owners = actors_.owners.data();
  std::uint8_t* const all_flags = state_.scheduler.flags.data();
  for (Slot& slot : slots) slot = owners[slot];
  auto woken = slots.begin();
  for (const ActorIndex reader : slots) {
    const std::atomic_ref flags(all_flags[reader]);
    std::uint8_t before = flags.load(std::memory_order_relaxed);
    if (!contested) flags.store(before | kNotified, std::memory_order_relaxed);
    if (contested && (before & kNotified) != kNotified)
      before = flags.fetch_or(kNotified, std::memory_order_relaxed);
    *woken = reader;
    woken += (before & kAwake) == 0;
  }
  worker.awake.insert(worker.awake.end(), slots.begin(), woken);
}

void MailRouter::forward(Slot slot) {
  if (!wiring_.is_remote(slot)) {
    ++delivered_;
    return put(wiring_.far_slot(slot), actors_.outbox.at(slot));
  }
  const Wiring::Channel channel = wiring_.channel(slot);
  std::vector<std::uint32_t>& changed = wiring_.bundles()[channel.process].changed;
  if (changed.empty()) recipients_.push_back(channel.process);
  changed.push_back(channel.number);
}

void MailRouter::put(Slot slot, const std::uint8_t* message) {
  if (!overwrite(actors_.inbox.at(slot), message, actors_.inbox.stride(), watched_.data())) return;
  state_.scheduler.notify(actors_.owners[slot]);
  state_.hubs.on_mail(slot);
}

void MailRouter::address_all_peers() {
  recipients_.clear();
  for (const auto& bundle : wiring_.bundles()) recipients_.push_back(bundle.first);
}

void MailRouter::send(ProcessId process, const BatchSink& sink) {
  std::vector<std::uint32_t>& changed = wiring_.bundles().at(process).changed;
  // A dense round lists no channels and sends on all. An actor that speaks lists its own.
  pack(process, state_.scheduler.dense() && changed.empty(), sink);
  changed.clear();
}

void MailRouter::pack(ProcessId process, bool all_channels, const BatchSink& sink) {
  // With a channel number of up to 5 bytes for each message, a batch stays under 600 KiB.
  constexpr std::size_t kMaxPayloadBits = std::size_t{256} * 1024 * 8;
  constexpr std::size_t kMaxMessages = 65536;
  const Wiring::Bundle& bundle = wiring_.bundles().at(process);
  const Slices& slices = state_.program.sliced_message;
  const std::size_t bits = state_.program.message.bits();
  const std::size_t total = all_channels ? bundle.slots.size() : bundle.changed.size();
  const std::size_t most = std::min(kMaxMessages, kMaxPayloadBits / bits);
  for (std::size_t done = 0; done == 0 || done < total; done += most) {
    Batch batch{.message_bits = static_cast<std::uint32_t>(bits),
                .count = static_cast<std::uint32_t>(std::min(most, total - done)),
                .last = done + most >= total};
    if (all_channels) {
      batch.first_channel = static_cast<std::uint32_t>(done);
    } else {
      batch.channels = {bundle.changed.data() + done, batch.count};
    }
    buffer_.assign((batch.count * bits + 7) / 8, 0);
    for (std::uint32_t i = 0; i < batch.count; ++i) {
      const std::uint8_t* message = actors_.outbox.at(bundle.slots[batch.channel(i)]);
      if (!slices.empty()) {
        slices.pack(message, Record(buffer_.data(), i * bits));
      } else if (bits == 8) {
        buffer_[i] = *message;
      } else {
        Record(buffer_.data(), i * bits).copy(ConstRecord(message), bits);
      }
    }
    batch.payload = {reinterpret_cast<const char*>(buffer_.data()), buffer_.size()};
    sink(batch);
  }
}

bool MailRouter::unpack(ProcessId process, const Batch& batch, const auto& take) {
  const std::span<const Slot> slots = wiring_.slots_to(process);
  const Slices& slices = state_.program.sliced_message;
  const std::size_t bits = state_.program.message.bits();
  if (!wiring_.bundles().contains(process) || !batch.is_well_formed(bits, slots.size()))
    return false;

  const auto* packed = reinterpret_cast<const std::uint8_t*>(batch.payload.data());
  buffer_.assign(actors_.inbox.stride(), 0);
  for (std::uint32_t i = 0; i < batch.count; ++i) {
    const std::uint8_t* message = buffer_.data();
    if (!slices.empty()) {
      slices.unpack(ConstRecord(packed, i * bits), buffer_.data());
    } else if (bits % 8 != 0) {
      Record(buffer_.data()).copy(ConstRecord(packed, i * bits), bits);
    } else {
      message = packed + i * bits / 8;
    }
    take(slots[batch.channel(i)], message);
  }
  return true;
}

bool MailRouter::receive(ProcessId process, const Batch& batch) {
  const bool valid = unpack(process, batch,
                            [this](Slot slot, const std::uint8_t* message) { put(slot, message); });
  if (valid) delivered_ += batch.count;
  return valid;
}

void MailRouter::compare(ProcessId process, const Batch& batch, std::vector<NodeId>& differing) {
  unpack(process, batch, [&](Slot slot, const std::uint8_t* message) {
    if (!std::equal(message, message + actors_.inbox.stride(), actors_.inbox.at(slot)))
      differing.push_back(actors_.ids[actors_.owners[slot]]);
  });
}

void MailRouter::blank_mail_from(ProcessId process) {
  buffer_.assign(actors_.inbox.stride(), 0);
  for (const Slot slot : wiring_.slots_to(process)) put(slot, buffer_.data());
}

}  // namespace reknit
