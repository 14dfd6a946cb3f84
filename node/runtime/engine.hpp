#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "node/runtime/actor_editor.hpp"
#include "node/runtime/inspection.hpp"
#include "node/runtime/shard_loader.hpp"

namespace reknit {

/// Runs one program on one shard of the graph, a round at a time. It knows nothing of sockets, so
/// the same engine serves embedded runs, replays and node processes. This class answers questions
/// about the actors, and leaves all changes to ShardLoader, ActorEditor, RoundLoop and MailRouter.
///
/// Between two calls of run_round(), in this order: send_batches() for each of recipients();
/// deliver() what other engines sent; apply() the faults. One thread at a time may call an engine.
class Engine {
 public:
  /// `program` must outlive the engine. `round` is the first one that will run. A `sibling` runs
  /// the same program on the same thread, and the two share their scratch space.
  Engine(const Program& program, const EngineOptions& options, Round round = 0,
         const Engine* sibling = nullptr)
      : state_(program, options, round, sibling != nullptr ? &sibling->state_ : nullptr) {}
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  /// Loading: reserve() for speed, load() each chunk, then finish_loading(). Actors that were given
  /// outputs speak at the next apply().
  void reserve(std::size_t nodes, std::size_t ports) { loader_.reserve(nodes, ports); }
  void load(const ShardChunk& chunk) { loader_.load(chunk); }
  void finish_loading() { loader_.finish(); }
  /// Starts from an arbitrary state instead of the clean one.
  void corrupt_all() { editor_.corrupt_all(); }

  /// The next round to run.
  Round round() const { return state_.round; }
  /// Moves on to `round`. To an actor that was at rest, that is as if it had run until then.
  void skip_to(Round round);
  /// Goes on under the sparse schedule, which lets a legal network rest.
  void become_sparse() { state_.scheduler.become_sparse(state_.round); }
  /// Makes every actor run and send once, at rest or not.
  void wake_all() { state_.scheduler.wake_all(); }
  /// Throws SystemError for an edit that does not fit this shard. If an actor speaks, there is mail
  /// for recipients() afterwards.
  void apply(std::span<const Edit> edits) { editor_.apply(edits); }

  /// `meanwhile` is called on this thread once changes() is complete, while other threads deliver
  /// the mail. It may use nothing else of the engine.
  void run_round(const std::function<void()>& meanwhile = {});
  /// Whether some actor has work for the next round even if no message arrives.
  bool busy() const { return state_.scheduler.has_work(); }
  /// Whether some edit has woken an actor that has not run since.
  bool has_unrun_edits() const { return state_.has_new_edits && busy(); }
  /// Whether each mailbox should hold what its far end last sent.
  bool is_steady() const { return !has_unrun_edits() && !state_.scheduler.dense(); }

  // Mail to and from other processes.

  /// The processes that the last round, or apply(), has messages for.
  const std::vector<ProcessId>& recipients() const { return mail_.recipients(); }
  /// Adds the processes that have no messages waiting, so that an empty batch tests their links.
  void address_all_peers() { mail_.address_all_peers(); }
  /// Calls `send` at least once. A batch is valid during the call only.
  void send_batches(ProcessId process, const BatchSink& send) { mail_.send(process, send); }
  /// As send_batches(), with what was last sent on every channel.
  void repeat_batches(ProcessId process, const BatchSink& send) { mail_.repeat(process, send); }
  /// Returns false, and delivers nothing, if the batch breaks the message bound or is malformed.
  [[nodiscard]] bool deliver(ProcessId process, const Batch& batch) {
    return mail_.receive(process, batch);
  }
  /// The mail of `process` did not come: all mailboxes that it fills become blank.
  void lose_mail(ProcessId process) { mail_.blank_mail_from(process); }
  /// Appends the nodes whose mailboxes differ from a batch that `process` repeated before `round`,
  /// when its bundle had `version`. Returns false, and appends none, if an edit could explain a
  /// difference.
  bool audit(ProcessId process, const Batch& batch, Round round, std::uint32_t version,
             std::vector<NodeId>& suspects);
  /// The port messages that were delivered here since the last call.
  std::uint64_t take_message_count() { return mail_.take_count(); }

  // The edges to other processes, for a process that has no coordinator to make its edits.

  const std::map<ProcessId, Wiring::Bundle>& bundles() { return state_.wiring.bundles(); }
  /// By channel, with the output of the edge, or of the node at this end.
  std::vector<HeldOutput> edges_to(ProcessId process);
  void disconnect_from(ProcessId process) { editor_.disconnect_from(process); }
  /// Adds channels, in order, and on an edge problem gives them their outputs. Their actors speak
  /// on these channels alone, so afterwards only `process` has mail waiting.
  void connect_to(ProcessId process, std::span<const HeldOutput> edges) {
    editor_.connect_to(process, edges);
  }
  /// Makes the next round send on all channels to `process`.
  void resend_to(ProcessId process) { editor_.resend_to(process); }

  // What the actors hold.

  /// The output changes since the caller last cleared them; those of one actor are in order.
  std::vector<OutputChange>& changes() { return state_.changes; }
  /// As Actor::outputs, when they were last reported.
  std::span<const Color> outputs(NodeId node);
  /// Appends the outputs in the node's registers; none if the node is not here.
  void held_outputs(NodeId node, std::vector<HeldOutput>& outputs);
  std::vector<HeldOutput> held_outputs();
  std::string_view inputs(NodeId node) const;
  std::string_view edge_inputs(NodeId node, Port port) const;
  /// By port.
  std::vector<NodeId> neighbors(NodeId node);
  Inspection inspect(NodeId node);
  /// Appends the node's registers and mailboxes.
  void save(NodeId node, std::string& state);
  /// What the kWake edits found since the caller last cleared it.
  std::vector<FoundState>& found() { return editor_.found; }
  /// For a replay: the next apply() finds these states at its kWake edits. They must live so long.
  void stage(std::span<const FoundState> states) { editor_.staged = states; }
  /// The raw arrays, for a Patrol.
  EngineState& state() { return state_; }

 private:
  EngineState state_;
  MailRouter mail_{state_};
  ActorEditor editor_{state_, mail_};
  ShardLoader loader_{state_, editor_};
};

}  // namespace reknit
