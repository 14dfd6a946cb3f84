#pragma once

#include <map>
#include <span>
#include <vector>

#include "node/runtime/actor_table.hpp"

namespace reknit {

/// Where each slot's messages go: to another slot here, or on a channel to another process.
///
/// The edges between two processes are the channels 0, 1, ... of their link. Both processes add
/// and drop them in the same order, so they agree on the numbers without exchanging them.
class Wiring {
 public:
  struct Channel {
    ProcessId process;
    std::uint32_t number;
    /// The node at its other end.
    NodeId far;
  };

  /// The edges to one other process.
  struct Bundle {
    std::vector<Slot> slots;             // By channel.
    std::vector<std::uint32_t> changed;  // The channels with something to send, when sparse.
    /// Counts the channels that were added and dropped. Both sides pass through the same values.
    std::uint32_t version = 0;
  };

  void reserve(std::size_t slots) { reserve_large(targets_, slots); }
  NodeId neighbor_at(Slot slot, const ActorTable& actors) const {
    return is_remote(slot) ? channel(slot).far : actors.ids[actors.owners[far_slot(slot)]];
  }

  /// New slots lead nowhere.
  void grow(Slot slots);

  void join(Slot one, Slot other);
  void join_remote(Slot slot, ProcessId process, NodeId far);
  /// Afterwards the slot leads nowhere. The caller must still cut or rejoin a local far end.
  void cut(Slot slot);
  /// The edge at `from` now ends at `to`.
  void move(Slot from, Slot to);
  /// Slot first + p gets the edge that was at first + order[p].
  void permute(Slot first, std::span<const Port> order);

  /// A target is the far slot, unless it has this bit.
  static constexpr std::uint32_t kRemote = std::uint32_t{1} << 31;
  std::uint32_t* targets() { return targets_.data(); }
  bool is_remote(Slot slot) const { return (targets_[slot] & kRemote) != 0; }
  Slot far_slot(Slot slot) const { return targets_[slot]; }
  Channel channel(Slot slot) const { return channels_[targets_[slot] & ~kRemote]; }

  /// Copies into each inbox of begin..end-1 what its local far end sent.
  void gather(Slot begin, Slot end, const RecordArray& outbox, RecordArray& inbox) const;

  std::map<ProcessId, Bundle>& bundles() { return bundles_; }
  /// By channel; empty if no edge leads to `process`.
  std::span<const Slot> slots_to(ProcessId process) const {
    const auto bundle = bundles_.find(process);
    return bundle == bundles_.end() ? std::span<const Slot>() : bundle->second.slots;
  }
  std::size_t channel_count() const { return channels_.size() - unused_.size(); }

 private:
  void point(Slot slot, std::uint32_t target);
  template <std::size_t kBytes>
  void gather_fixed(Slot begin, Slot end, const std::uint8_t* outbox, std::uint8_t* inbox) const;

  /// The far slot; kRemote plus an index into channels_; or, leading nowhere, the slot itself.
  std::vector<std::uint32_t> targets_;
  std::vector<Channel> channels_;
  std::vector<std::uint32_t> unused_;
  std::map<ProcessId, Bundle> bundles_;
};

}  // namespace reknit
