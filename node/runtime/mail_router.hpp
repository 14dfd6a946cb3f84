#pragma once

#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "node/runtime/batch.hpp"
#include "node/runtime/engine_state.hpp"

namespace reknit {

/// Carries messages from outboxes to mailboxes, and wakes the actors whose mail has changed. Within
/// a process that is a copy; between processes it goes through batches.
class MailRouter {
 public:
  explicit MailRouter(EngineState& state);

  /// Delivers what the last round sent, on all threads. This one calls `meanwhile` first.
  void deliver_round(const std::function<void()>& meanwhile);
  /// Delivers the message in one slot's outbox, or holds it for send().
  void forward(Slot slot);
  /// From now on, any change of a message wakes its reader. Recordings up to version 3 need this
  /// after a silent fault.
  void watch_all_bits() { std::ranges::fill(watched_, Word{low_bits(64)}); }
  /// From now on, only the messages that were sent reach mailboxes. Pulling them all would undo
  /// part of a silent fault, and so make the history depend on when that is done.
  void stop_pulling() { may_pull_ = false; }
  std::uint64_t take_count() { return std::exchange(delivered_, 0); }

  // Between processes. Engine describes each.

  const std::vector<ProcessId>& recipients() const { return recipients_; }
  void clear_recipients() { recipients_.clear(); }
  void address_all_peers();
  void send(ProcessId process, const BatchSink& sink);
  void repeat(ProcessId process, const BatchSink& sink) { pack(process, true, sink); }
  bool receive(ProcessId process, const Batch& batch);
  void blank_mail_from(ProcessId process);
  /// Appends the nodes whose mailboxes differ from the batch.
  void compare(ProcessId process, const Batch& batch, std::vector<NodeId>& differing);

 private:
  /// Part of one worker's list.
  using Piece = std::span<const SlotMask>;

  void deliver_listed(const std::function<void()>& meanwhile);
  /// How many messages the workers' `entries` list; nothing if it is better to push them.
  std::optional<std::uint64_t> messages_to_pull(std::size_t entries) const;
  /// Each sender writes its messages into the far mailboxes.
  void push_all(std::size_t entries, const std::function<void()>& meanwhile);
  /// Leaves in Worker::remote what goes to other processes. `contested` says that another thread
  /// may try to list the same reader.
  template <std::size_t kMessageBytes>
  void push(const Piece& piece, Worker& worker, bool contested);
  /// Each mailbox of begin..end-1 reads what its far end last sent.
  template <std::size_t kMessageBytes>
  void pull(Slot begin, Slot end, Worker& worker);
  /// Wakes the owners of these slots, and overwrites the list.
  void notify(std::span<Slot> slots, Worker& worker, bool contested);
  void tell_hubs(Piece sent);
  void put(Slot slot, const std::uint8_t* message);
  void pack(ProcessId process, bool all_channels, const BatchSink& sink);
  /// Calls `take(slot, message)` for each message, unless the batch is malformed.
  bool unpack(ProcessId process, const Batch& batch, const auto& take);

  EngineState& state_;
  ActorTable& actors_ = state_.actors;
  Wiring& wiring_ = state_.wiring;
  /// The bits of a message that wake its reader.
  std::vector<Word> watched_;
  std::vector<Piece> pieces_;
  std::vector<ProcessId> recipients_;
  std::vector<std::uint8_t> buffer_;
  std::uint64_t delivered_ = 0;
  bool may_pull_ = true;
};

}  // namespace reknit
