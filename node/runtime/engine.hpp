#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "node/runtime/actor_table.hpp"
#include "node/runtime/edit.hpp"
#include "node/runtime/inspection.hpp"
#include "node/runtime/transition_cache.hpp"
#include "node/runtime/wiring.hpp"
#include "node/runtime/worker_pool.hpp"

namespace reknit {

/// Some of one round's messages from one process to another. It owns nothing.
struct Batch {
  std::uint32_t message_bits = 0;
  std::uint32_t count = 0;
  /// The channel of each message. If empty, they are first_channel, first_channel + 1, ...
  std::span<const std::uint32_t> channels;
  std::uint32_t first_channel = 0;
  /// The messages, packed without gaps.
  std::string_view payload;
  /// No more batches follow in this round.
  bool last = false;
};

/// Runs one program on one process's share of the graph, a round at a time. It knows nothing of
/// sockets: the same engine serves embedded runs, replays and node processes.
///
/// Between two calls of run_round(), in this order: send_batches() for each of recipients();
/// deliver() what other engines sent; apply() the faults. One thread at a time may call it.
class Engine {
 public:
  /// `program` must outlive the engine. `round` is the first one that will run.
  Engine(const Program& program, const EngineOptions& options, Round round = 0);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  /// Loading: reserve() for speed, load() each chunk, then finish_loading().
  void reserve(std::size_t nodes, std::size_t ports);
  void load(const ShardChunk& chunk);
  void finish_loading();
  /// Starts from an arbitrary state instead of the clean one.
  void corrupt_all();

  /// Moves on to `round`. The engine was not busy() in the rounds in between.
  void skip_to(Round round) { round_ = round; }

  /// Throws SystemError for an edit that does not fit this share of the graph.
  void apply(std::span<const Edit> edits);
  /// Makes resting actors run and send once, which finds corruption that nobody announced.
  void refresh(NodeRange nodes);

  void run_round();
  /// Whether some actor has work for the next round even if no message arrives.
  bool busy() const { return dense() || !awake_.empty(); }

  /// The processes that the last round has messages for.
  const std::vector<ProcessId>& recipients() const { return recipients_; }
  /// Adds the processes that it has no messages for, so that an empty batch tests their links.
  void greet_all_peers();
  /// Calls `send` at least once. A batch is valid during the call only.
  void send_batches(ProcessId process, const std::function<void(const Batch&)>& send);
  /// Returns false, and delivers nothing, if the batch breaks the message bound or is malformed.
  [[nodiscard]] bool deliver(ProcessId process, const Batch& batch);
  /// The mail of `process` did not come: all mailboxes that it fills become blank.
  void lose_mail(ProcessId process);

  /// The output changes since the caller last cleared them; those of one actor are in order.
  std::vector<OutputChange>& changes() { return changes_; }
  /// The node's output, or those of its ports, as last reported.
  std::span<const Color> outputs(NodeId node) { return actors_.outputs_of(find(node)); }
  /// The port messages that were delivered here since the last call.
  std::uint64_t take_message_count();

  Inspection inspect(NodeId node);
  /// Appends the node's registers, mailboxes and outputs, for ShardChunk::state.
  void save(NodeId node, std::string& state);

 private:
  enum Flag : std::uint8_t { kAwake = 1, kSendAll = 2, kRemoved = 4, kEdited = 8 };

  /// What one thread uses and finds in a round.
  struct alignas(64) Worker {
    Workspace workspace;
    TransitionCache transitions;
    std::vector<std::uint8_t> outbox;
    std::vector<Color> outputs;
    std::vector<ActorIndex> left;
    std::vector<OutputChange> changes;
    std::vector<Slot> sent;
    std::vector<ActorIndex> restless;
  };

  /// An edge to another process, while loading.
  struct CutEdge {
    std::uint64_t order;
    Slot slot;
    ProcessId process;
  };

  bool dense() const { return options_.schedule == Schedule::kDense; }
  Actor view(ActorIndex actor, Worker& worker);
  ActorIndex add_actor(NodeId node, Port degree);
  ActorIndex find(NodeId node) const;
  Slot slot_of(ActorIndex actor, Port port) const;
  void wake(ActorIndex actor, std::uint8_t flags = 0);
  void catch_up(ActorIndex actor, Worker& worker);
  void report(ActorIndex actor, std::span<const Color> outputs, std::vector<OutputChange>& changes);
  void show_outputs(ActorIndex actor);
  void put(Slot slot, const std::uint8_t* message);
  template <typename Visit>
  void each_saved_array(ActorIndex actor, Visit visit);

  void run_dense_round();
  void run_sparse_round();
  template <typename Run>
  void in_batches(std::span<const ActorIndex> actors, Worker& worker, Run run);
  void run_sparse_actor(ActorIndex actor, const TransitionCache::Key& key, Worker& worker);
  /// Returns whether the actor rests.
  bool run_actor(ActorIndex actor, const TransitionCache::Key& key, std::uint8_t* outbox,
                 Worker& worker);
  void post(Slot slot);

  void apply(const Edit& edit);
  void mark_edited(ActorIndex actor, std::uint8_t flags = 0);
  void connect(ActorIndex actor, const Edit& edit);
  void disconnect(Slot slot);
  Slot add_port(ActorIndex actor);
  void drop_port(Slot slot);
  void corrupt(ActorIndex actor);

  const Program& program_;
  EngineOptions options_;
  Round round_;
  ActorTable actors_;
  Wiring wiring_;
  std::uint64_t port_count_ = 0;

  std::vector<std::uint8_t> flags_;
  /// By actor, when sparse: the round that its clocks are ready for.
  std::vector<Round> clock_rounds_;
  std::vector<ActorIndex> awake_;
  std::vector<ActorIndex> edited_;
  std::vector<CutEdge> cut_edges_;

  std::vector<ProcessId> recipients_;
  std::vector<std::uint8_t> payload_;
  std::vector<OutputChange> changes_;
  std::uint64_t messages_ = 0;

  std::vector<Worker> workers_;
  WorkerPool pool_;
};

}  // namespace reknit
