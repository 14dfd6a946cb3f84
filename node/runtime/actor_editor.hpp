#pragma once

#include <span>
#include <vector>

#include "node/runtime/mail_router.hpp"

namespace reknit {

/// Applies edits between rounds: it changes actors and their wiring, wakes the actors that an
/// announced edit concerns, and reports their outputs.
class ActorEditor {
 public:
  ActorEditor(EngineState& state, MailRouter& mail) : state_(state), mail_(mail) {}

  // Engine describes each of these.

  void apply(std::span<const Edit> edits);
  void corrupt_all();
  void connect_to(ProcessId process, std::span<const HeldOutput> edges);
  void disconnect_from(ProcessId process);
  void resend_to(ProcessId process);
  std::vector<FoundState> found;
  std::span<const FoundState> staged;

  // For ShardLoader.

  void set_output(ActorIndex actor, Port port, Color value);
  /// The actor sends its outputs at the end of the next apply().
  void make_speak(ActorIndex actor);

  /// Whether no actor waits for the end of an apply().
  bool is_finished() const { return edited_.empty(); }

 private:
  void apply_announced(const Edit& edit);
  void apply_silent(const Edit& edit);
  void note_edit();
  /// Wakes the actor, and reports its outputs at the end of apply().
  void mark_edited(ActorIndex actor, std::uint8_t flags = 0);
  /// The actor sends its outputs on these slots, all of which are its own.
  void speak(ActorIndex actor, const auto& slots);

  /// The actor's ports lead nowhere, and its clocks are ready for `clock_round`.
  ActorIndex add_actor(NodeId node, Port degree, Round clock_round);
  Slot add_port(ActorIndex actor);
  void drop_port(Slot slot);
  void rewire(ActorIndex actor);
  void corrupt(ActorIndex actor);
  void set_bits(ActorIndex actor, const Edit& edit);
  void wake_suspect(ActorIndex actor);

  EngineState& state_;
  MailRouter& mail_;
  ActorTable& actors_ = state_.actors;
  Wiring& wiring_ = state_.wiring;
  Scheduler& scheduler_ = state_.scheduler;
  /// These may list an actor more than once.
  std::vector<ActorIndex> edited_;
  std::vector<ActorIndex> speakers_;
};

}  // namespace reknit
