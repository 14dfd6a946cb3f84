#pragma once

#include <memory>
#include <span>
#include <vector>

#include "node/runtime/hubs.hpp"
#include "node/runtime/scheduler.hpp"
#include "node/runtime/wiring.hpp"
#include "node/runtime/worker_pool.hpp"

namespace reknit {

/// Up to 32 consecutive slots of one actor, with a bit for each whose message is to go out.
struct SlotMask {
  static constexpr Port kSlots = 32;

  Slot first;
  std::uint32_t bits;
};

/// One thread's scratch space, and what that thread has to hand on after a round.
struct alignas(kApartBytes) Worker {
  static constexpr std::size_t kWordsBlanked = 6;

  explicit Worker(const Program& program)
      : workspace(program.palette()), tosses(program.clocks()) {}
  /// Sizes the scratch space for actors of up to that degree.
  void make_room(const Program& program, Port degree);
  /// Notes those of an actor's outputs that differ from `reported`, and updates `reported`.
  void report(NodeId node, std::span<const Color> shown, Color* reported) {
    for (Port port = 0; port < shown.size(); ++port) {
      if (shown[port] != reported[port])
        changes.push_back({node, port, reported[port] = shown[port]});
    }
  }
  [[gnu::noinline]] void list_sent(std::span<const SlotMask> more) {
    sent.insert(sent.end(), more.begin(), more.end());
  }

  Workspace workspace;
  Coins coins{0, 0, 0};
  std::size_t room = 0;
  Scratch<Word> outbox;
  Scratch<Color> outputs;
  /// By clock, the coins that ClockCoins::kActorsPerWord actors share in this round.
  Scratch<std::uint64_t> tosses;

  std::vector<OutputChange> changes;
  std::vector<SlotMask> sent;
  /// The slots that this thread could not deliver, since they lead to other processes.
  std::vector<Slot> remote;
  /// The actors that this thread has flagged as awake for the next round, and how many more it has
  /// flagged without listing them.
  std::vector<ActorIndex> awake;
  std::size_t unlisted = 0;
  std::uint64_t delivered = 0;
};

/// The data that the parts of an Engine share, and the view of it that a Program gets.
struct EngineState {
  EngineState(const Program& its_program, const EngineOptions& its_options, Round first_round,
              const EngineState* sibling);

  /// The actor as a program sees it, with an outbox that is not blank yet. The view is valid until
  /// the next one for the same thread.
  Actor view(ActorIndex actor, unsigned thread = 0);
  /// Advances the actor's clocks over the rounds for which it has rested.
  void catch_up(ActorIndex actor, unsigned thread = 0);
  /// The outputs in the actor's registers, valid as long as a view.
  std::span<const Color> held_outputs(ActorIndex actor);
  /// Moves the workers' output changes to `changes`.
  void gather_changes();
  NodeId neighbor_at(Slot slot) const { return wiring.neighbor_at(slot, actors); }

  const Program& program;
  const EngineOptions options;
  /// The next round to run.
  Round round;
  ActorTable actors{program};
  Wiring wiring;
  Hubs hubs{program, actors};
  Scheduler scheduler{options.schedule};
  std::vector<OutputChange> changes;

  /// The round that the last announced edit preceded, and whether no round has run since that edit.
  Round last_edit_round = round;
  bool has_new_edits = true;
  /// In `dictated_round`, only the nodes in `dictation` move.
  Round dictated_round = UINT64_MAX;
  Dictation dictation;

  /// By thread. Sibling engines share them.
  std::shared_ptr<std::vector<Worker>> shared_workers;
  std::vector<Worker>& workers = *shared_workers;
  WorkerPool pool{options.threads};
};

inline void blank_outbox(const Actor& actor) {
  const std::size_t words = words_for(8 * actor.sent.stride_bytes) +
                            actor.degree * actor.outbox.stride_bytes / sizeof(Word);
  // A fixed number of words is enough for most actors, and needs no call of memset().
  if (words <= 1) return void(*actor.says(0) = {});
  std::fill_n(actor.says(0), Worker::kWordsBlanked, Word{});
  if (words > Worker::kWordsBlanked) std::fill_n(actor.says(0), words, Word{});
}

}  // namespace reknit
