// Engine: messages to and from other processes.

#include <algorithm>

#include "node/runtime/engine.hpp"

namespace reknit {
namespace {

// With a channel number of up to 5 bytes for each message, a batch stays under 600 KiB.
constexpr std::size_t kMaxPayloadBits = std::size_t{256} * 1024 * 8;
constexpr std::size_t kMaxBatchMessages = 65536;

std::uint32_t channel_of(const Batch& batch, std::uint32_t index) {
  return batch.channels.empty() ? batch.first_channel + index : batch.channels[index];
}

bool is_well_formed(const Batch& batch, std::uint64_t message_bits, std::size_t channels) {
  if (batch.message_bits != message_bits) return false;
  if (batch.payload.size() != (batch.count * message_bits + 7) / 8) return false;
  if (batch.channels.empty()) return std::size_t{batch.first_channel} + batch.count <= channels;
  return batch.channels.size() == batch.count &&
         std::ranges::all_of(batch.channels, [&](auto channel) { return channel < channels; });
}

}  // namespace

void Engine::send_batches(ProcessId process, const std::function<void(const Batch&)>& send) {
  std::vector<std::uint32_t>& changed = wiring_.bundles().at(process).changed;
  pack(process, dense() && changed.empty(), send);  // Speech is sparse under either schedule.
  changed.clear();
}

void Engine::repeat_batches(ProcessId process, const std::function<void(const Batch&)>& send) {
  pack(process, true, send);
}

void Engine::pack(ProcessId process, bool all, const std::function<void(const Batch&)>& send) {
  const Wiring::Bundle& bundle = wiring_.bundles().at(process);
  const std::size_t bits = program_.message.bits();
  const std::size_t total = all ? bundle.slots.size() : bundle.changed.size();
  const std::size_t most = std::min(kMaxBatchMessages, kMaxPayloadBits / bits);
  for (std::size_t done = 0; done == 0 || done < total; done += most) {
    Batch batch{.message_bits = static_cast<std::uint32_t>(bits),
                .count = static_cast<std::uint32_t>(std::min(most, total - done)),
                .last = done + most >= total};
    if (all) {
      batch.first_channel = static_cast<std::uint32_t>(done);
    } else {
      batch.channels = {bundle.changed.data() + done, batch.count};
    }
    payload_.assign((batch.count * bits + 7) / 8, 0);
    for (std::uint32_t i = 0; i < batch.count; ++i) {
      const std::uint8_t* message = actors_.outbox.at(bundle.slots[channel_of(batch, i)]);
      if (!program_.sliced_message.empty()) {
        program_.sliced_message.pack(message, Record(payload_.data(), i * bits));
      } else if (bits == 8) {
        payload_[i] = *message;
      } else {
        Record(payload_.data(), i * bits).copy(ConstRecord(message), bits);
      }
    }
    batch.payload = {reinterpret_cast<const char*>(payload_.data()), payload_.size()};
    send(batch);
  }
}

template <typename Take>
bool Engine::unpack(ProcessId process, const Batch& batch, Take take) {
  const auto bundle = wiring_.bundles().find(process);
  if (bundle == wiring_.bundles().end()) return false;
  const std::vector<Slot>& slots = bundle->second.slots;
  const std::size_t bits = program_.message.bits();
  if (!is_well_formed(batch, bits, slots.size())) return false;

  const auto* packed = reinterpret_cast<const std::uint8_t*>(batch.payload.data());
  payload_.assign(actors_.inbox.stride(), 0);
  for (std::uint32_t i = 0; i < batch.count; ++i) {
    const std::uint8_t* message = packed + i * bits / 8;
    if (!program_.sliced_message.empty()) {
      program_.sliced_message.unpack(ConstRecord(packed, i * bits), payload_.data());
      message = payload_.data();
    } else if (bits % 8 != 0) {
      Record(payload_.data()).copy(ConstRecord(packed, i * bits), bits);
      message = payload_.data();
    }
    take(slots[channel_of(batch, i)], message);
  }
  return true;
}

bool Engine::deliver(ProcessId process, const Batch& batch) {
  const bool valid = unpack(process, batch,
                            [this](Slot slot, const std::uint8_t* message) { put(slot, message); });
  if (valid) messages_ += batch.count;
  return valid;
}

void Engine::audit(ProcessId process, const Batch& batch, Round round, std::uint32_t version,
                   std::vector<NodeId>& suspects) {
  const auto bundle = wiring_.bundles().find(process);
  if (!is_steady() || round <= edited_before_ || bundle == wiring_.bundles().end() ||
      bundle->second.version != version) {
    return;
  }
  unpack(process, batch, [&](Slot slot, const std::uint8_t* message) {
    if (std::equal(message, message + actors_.inbox.stride(), actors_.inbox.at(slot))) return;
    suspects.push_back(actors_.ids[actors_.owners[slot]]);
  });
}

void Engine::lose_mail(ProcessId process) {
  const auto bundle = wiring_.bundles().find(process);
  if (bundle == wiring_.bundles().end()) return;
  payload_.assign(actors_.inbox.stride(), 0);
  for (const Slot slot : bundle->second.slots) put(slot, payload_.data());
}

}  // namespace reknit
