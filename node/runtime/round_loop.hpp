#pragma once

#include <array>
#include <cstring>
#include <memory>
#include <utility>

#include "node/runtime/engine_state.hpp"

namespace reknit {

/// Runs a round of the actors that the Scheduler selects, on all threads. Their messages stay in
/// the outboxes, and the workers list them for the MailRouter.
void run_awake_actors(EngineState& state);

/// The loop that every round of every actor goes through, for some actors on one thread. It is a
/// template, so that a program can have it compiled around its own round() and for its usual sizes
/// of message.
struct RoundLoop {
  EngineState& state;
  unsigned thread;
  std::span<const ActorIndex> actors;
  /// ActorFlags that all of the actors count as having.
  std::uint8_t assumed = 0;

  /// Runs the actors, and returns how many of them stay awake.
  std::size_t run() const;
  /// As run(), and faster if a message has one of the sizes `kBytes`. `program` is the engine's,
  /// under its final type.
  template <Labels kLabels, bool kBroadcasts, std::size_t... kBytes, typename Final>
  std::size_t run_as(const Final& program) const {
    std::size_t awake = 0;
    const auto run_with = [&]<std::size_t kSize>() {
      if (state.actors.outbox.stride() != kSize || program.broadcasts != kBroadcasts) return false;
      awake = loop<kSize, kLabels, kBroadcasts>(program);
      return true;
    };
    return (run_with.template operator()<kBytes>() || ...) ? awake : run();
  }

 private:
  /// If `kBytes` is 0, the loop ignores its other template arguments, and asks the program.
  template <std::size_t kBytes, Labels kLabels, bool kBroadcasts, typename Final>
  [[gnu::flatten, gnu::noinline]] std::size_t loop(const Final& program) const;
  /// Fills Worker::tosses for the group of actors that `node` is in.
  void toss_for(NodeId node) const;
  /// Sets Actor::is_dictated, is_chosen and decisions.
  void dictate(Actor& actor, ActorIndex index) const;
};

template <std::size_t kBytes, Labels kLabels, bool kBroadcasts, typename Final>
std::size_t RoundLoop::loop(const Final& program) const {
  constexpr bool kKnown = kBytes > 0;
  const std::size_t bytes = kKnown ? kBytes : state.actors.outbox.stride();
  const bool on_nodes = (kKnown ? kLabels : program.labels()) == Labels::kNodes;
  const std::size_t words = kKnown ? 1 : 1 + program.state_words;
  const bool broadcasts = kKnown ? kBroadcasts : program.broadcasts;
  const bool dictates = !kKnown && (state.round == state.dictated_round || program.moves_alone);
  const std::size_t say_stride = broadcasts ? 0 : sizeof(Word) * words_for(8 * bytes);
  // Local copies, since the compiler must assume that a write of a byte changes any member.
  Worker& worker = state.workers[thread];
  const ActorArrays rows = state.actors.rows();
  const std::uint64_t seed = state.options.seed;
  const Round round = state.round;
  const std::uint8_t always = assumed;
  std::uint8_t* const flags = state.scheduler.flags.data();
  Round* const clock_rounds = state.scheduler.clock_rounds.data();
  auto* const outbox = reinterpret_cast<std::uint8_t*>(worker.outbox.data());
  Color* const outputs = worker.outputs.data();
  const std::uint64_t* const tosses = worker.tosses.data();
  const bool has_hubs = broadcasts && (always & kEdited) == 0 && !state.hubs.empty();
  NodeId tossed_for = UINT32_MAX;
  std::size_t awake = 0;
  // Whether an actor has news is hard to predict, so its entry is gathered here without a branch.
  std::array<SlotMask, 128> sent;
  auto next_sent = sent.begin();

  // One view serves all the actors. GCC would blank a new one first, at a quarter of a round's
  // cost.
  Actor actor{.port_registers = {nullptr, rows.port_bytes},
              .inbox = {nullptr, bytes},
              .outbox = {outbox, say_stride},
              .sent = {nullptr, bytes},
              .coins = worker.coins,
              .ticks = {ClockCoins(seed, 0), round, 0},
              .workspace = worker.workspace,
              .edge_inputs = {nullptr, rows.edge_input_bytes}};
  for (const ActorIndex index : actors) {
    const std::uint8_t has = flags[index] | always;
    const auto [first, degree] = rows.extents[index];
    std::uint8_t* const last = rows.outbox + first * bytes;
    Hubs::Hub* const hub = has_hubs ? state.hubs.find(index) : nullptr;
    actor.degree = degree;
    actor.registers = Registers(rows.registers + index * rows.register_bytes);
    actor.port_registers.bytes = rows.port_registers + first * rows.port_bytes;
    actor.inbox.bytes = rows.inbox + first * bytes;
    actor.sent.bytes = last;
    actor.outputs = {outputs, on_nodes ? words : degree};
    actor.inputs = ConstRecord(rows.inputs + index * rows.input_bytes);
    actor.edge_inputs.bytes = rows.edge_inputs + first * rows.edge_input_bytes;
    actor.sent_is_current = (has & kEdited) == 0;
    actor.detect_is_cached = (has & kMustDetect) == 0;
    actor.caches_detect = false;
    if (on_nodes) actor.heard_outputs = hub != nullptr ? &hub->heard.outputs() : nullptr;
    if (!on_nodes) actor.own_outputs = nullptr;
    if ((degree == 0 && state.actors.is_removed(index)) ||
        ((has & kMustRun) == 0 && program.stays_at_rest(actor))) {
      flags[index] = 0;
      continue;
    }

    if (clock_rounds != nullptr) {
      if (clock_rounds[index] != round) state.catch_up(index, thread);
      clock_rounds[index] = round + 1;
    }
    const NodeId id = rows.ids[index];
    std::construct_at(&actor.ticks, ClockCoins(seed, id), round, 0, tosses);
    std::construct_at(&actor.coins, seed, time_of(Stream::kAlgorithm, round), id);
    if (id / ClockCoins::kActorsPerWord != tossed_for) {
      tossed_for = id / ClockCoins::kActorsPerWord;
      toss_for(id);
    }
    if (dictates) dictate(actor, index);
    blank_outbox(actor);

    const bool rests = program.round(actor);

    Color* const reported = rows.outputs + (on_nodes ? index * words : first);
    const bool same = on_nodes ? words == 1 && outputs[0] == *reported : actor.outputs.empty();
    if (!same) worker.report(rows.ids[index], actor.outputs, reported);
    flags[index] = rests ? 0 : kAwake | kMustRun | (actor.caches_detect ? 0 : kMustDetect);
    awake += !rests;

    // Only the messages that differ from the last ones are listed for delivery.
    const bool says_the_same = broadcasts && actor.sent_is_current && (has & kSendAll) == 0;
    if (says_the_same && (degree == 0 || !overwrite<kBytes>(last, outbox, bytes))) continue;
    const Port told = hub != nullptr ? std::exchange(hub->told, degree) : 0;
    const bool only_new_ports = told > 0 && (has & kEdited) != 0 && (has & kSendAll) == 0 &&
                                std::memcmp(last, outbox, bytes) == 0;
    for (Port done = only_new_ports ? told : 0; done < degree; done += SlotMask::kSlots) {
      const Port count = std::min(SlotMask::kSlots, degree - done);
      std::uint32_t changed = 0;
      for (Port port = done; says_the_same && port < done + count; ++port)
        std::memcpy(last + port * bytes, outbox, bytes);
      for (Port port = done + count; !says_the_same && port-- > done;) {
        changed =
            2 * changed + overwrite<kBytes>(last + port * bytes, outbox + port * say_stride, bytes);
      }
      if (says_the_same || (has & kSendAll) != 0) changed = low_bits(count);
      *next_sent = {first + done, changed};
      next_sent += changed != 0;
      if (next_sent == sent.end())
        worker.list_sent({sent.begin(), std::exchange(next_sent, sent.begin())});
    }
  }
  worker.list_sent({sent.begin(), next_sent});
  return awake;
}

}  // namespace reknit
