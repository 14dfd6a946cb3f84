// Engine: running rounds.

#include "node/runtime/engine.hpp"

#include <algorithm>
#include <atomic>
#include <cstring>
#include <utility>

#include "base/invariant.hpp"

namespace reknit {
namespace {

// Pieces this large hide the cost of handing them out, and are still many enough to balance.
constexpr std::uint32_t kActorsPerPiece = 2048;
constexpr std::uint32_t kSlotsPerPiece = 32768;
constexpr std::size_t kWordsBlanked = 8;
// Calm is not believed in one round of so many, so a fault that nobody announced ends it too.
constexpr Round kRoundsPerDoubt = 32;

/// Calls `run` with the size of a message as a constant, or with 0 for a less common one.
template <typename Run>
auto with_message_bytes(std::size_t bytes, const Run& run) {
  if (bytes == 1) return run(std::integral_constant<std::size_t, 1>());
  if (bytes == 2) return run(std::integral_constant<std::size_t, 2>());
  return run(std::integral_constant<std::size_t, 0>());
}

}  // namespace

Engine::Engine(const Program& program, const EngineOptions& options, Round round)
    : program_(program),
      options_(options),
      round_(round),
      actors_(program),
      whole_message_(words_for(program.message.bits()), Word{low_bits(64)}),
      heeded_(whole_message_.size() + 1),
      pool_(options.threads) {
  program.mark_heeded(heeded_.data());
  workers_.reserve(options.threads);
  while (workers_.size() < options.threads) workers_.emplace_back(program);
}

Actor Engine::view(ActorIndex index, Worker& worker) {
  Actor actor{.port_registers = {nullptr, actors_.port_registers.stride()},
              .inbox = {nullptr, actors_.inbox.stride()},
              .outbox = {nullptr, sizeof(Word) * whole_message_.size()},
              .sent = {nullptr, actors_.outbox.stride()},
              .coins = {0, 0, 0},
              .ticks = {{0, 0}, 0, 0},
              .workspace = worker.workspace};
  aim(actor, index, worker);
  return actor;
}

[[gnu::always_inline]] inline void Engine::aim(Actor& actor, ActorIndex index, Worker& worker) {
  const auto [first, degree] = actors_.extents[index];
  const NodeId id = actors_.ids[index];
  if (degree >= worker.room) [[unlikely]] {
    worker.room = degree + 1;
    worker.outbox.resize(worker.room * whole_message_.size() + kWordsBlanked);
    worker.outputs.resize(worker.room + program_.state_words);
  }
  actor.degree = degree;
  actor.registers = Registers(actors_.registers.at(index));
  actor.port_registers.bytes = actors_.port_registers.at(first);
  actor.inbox.bytes = actors_.inbox.at(first);
  actor.outbox.bytes = reinterpret_cast<std::uint8_t*>(worker.outbox.data());
  actor.sent.bytes = actors_.outbox.at(first);
  actor.outputs = {worker.outputs.data(),
                   program_.labels() == Labels::kNodes ? 1 + program_.state_words : degree};
  actor.coins = coins_for(options_.seed, Stream::kAlgorithm, round_, id);
  actor.ticks = {ClockCoins(options_.seed, id), round_, 0};
  actor.inputs = ConstRecord(actors_.inputs.at(index));
  actor.is_chosen = round_ == dictated_ ? std::optional(chosen_.contains(id)) : std::nullopt;
}

void Engine::blank_outbox(const Actor& actor) const {
  Word* words = actor.says(0);
  const std::size_t count = actor.degree * whole_message_.size();
  std::fill_n(words, kWordsBlanked, Word{});  // Enough for most actors, without a call.
  if (count > kWordsBlanked) std::fill_n(words, count, Word{});
}

void Engine::wake(ActorIndex actor, std::uint8_t flags) {
  if (dense()) return;
  stir(actor);
  flags_[actor] |= kDue | flags;
}

void Engine::stir(ActorIndex actor) {
  if (dense()) return;
  if ((flags_[actor] & kAwake) == 0) awake_.push_back(actor);
  flags_[actor] |= kAwake | kStirred;
}

void Engine::list_awake() {
  if (std::exchange(unlisted_, 0) == 0) return;
  awake_.clear();
  for (ActorIndex actor = 0; actor < actors_.size(); ++actor) {
    if ((flags_[actor] & kAwake) != 0) awake_.push_back(actor);
  }
}

void Engine::wake_all() {
  for (ActorIndex actor = 0; actor < actors_.size(); ++actor) wake(actor, kSendAll);
}

void Engine::become_sparse() {
  if (!dense()) return;
  options_.schedule = Schedule::kSparse;
  clock_rounds_.assign(actors_.size(), round_);
  wake_all();
}

void Engine::show_outputs(ActorIndex index) {
  if ((flags_[index] & kRemoved) != 0) return;
  Actor actor = view(index, workers_[0]);
  program_.show_outputs(actor);
  report(index, actor.outputs, changes_);
}

void Engine::report(ActorIndex actor, std::span<const Color> outputs,
                    std::vector<OutputChange>& changes) {
  const std::span<Color> reported = actors_.outputs_of(actor);
  for (Port port = 0; port < outputs.size(); ++port) {
    if (outputs[port] == reported[port]) continue;
    reported[port] = outputs[port];
    changes.push_back({actors_.ids[actor], port, outputs[port]});
  }
}

std::uint64_t Engine::take_message_count() {
  return std::exchange(messages_, 0);
}

void Engine::run_round() {
  REKNIT_ASSERT(cut_edges_.empty() && edited_.empty());
  recipients_.clear();
  for (Worker& worker : workers_) {
    worker.workspace.tallies.forget();
    worker.tossed_for = UINT32_MAX;
  }
  dense() ? run_dense_round() : run_sparse_round();
  for (Worker& worker : workers_) {
    changes_.insert(changes_.end(), worker.changes.begin(), worker.changes.end());
    worker.changes.clear();
  }
  ++round_;
  unrun_edits_ = false;
}

void Engine::catch_up(ActorIndex index, Worker& worker) {
  if (dense() || clock_rounds_[index] == round_ || (flags_[index] & kRemoved) != 0) return;
  Actor actor = view(index, worker);
  actor.ticks = {ClockCoins(options_.seed, actors_.ids[index]), round_, round_ - clock_rounds_[index]};
  program_.catch_up(actor);
  clock_rounds_[index] = round_;
}

std::size_t Engine::run_actors(std::span<const ActorIndex> batch, Worker& worker) {
  if (batch.empty()) return 0;
  return with_message_bytes(actors_.outbox.stride(),
                            [&](auto bytes) { return run_actors<bytes()>(batch, worker); });
}

template <std::size_t kMessageBytes>
std::size_t Engine::run_actors(std::span<const ActorIndex> batch, Worker& worker) {
  const bool sparse = !dense();
  const std::uint8_t assumed = !sparse                          ? kDue | kStirred
                               : round_ % kRoundsPerDoubt == 0 ? kStirred
                                                                : 0;
  Actor actor = view(batch[0], worker);
  std::size_t restless = 0;
  std::size_t sent = 0;
  for (const ActorIndex index : batch) {
    const std::uint8_t flags = flags_[index] | assumed;
    flags_[index] = flags & kRemoved;
    if ((flags & kRemoved) != 0) continue;
    aim(actor, index, worker);
    actor.calm = (flags & kStirred) == 0;
    actor.stays_calm = false;
    if ((flags & kDue) == 0 && program_.stays_at_rest(actor)) continue;

    if (sparse && clock_rounds_[index] != round_) catch_up(index, worker);
    const NodeId id = actors_.ids[index];
    const ClockCoins clocks(options_.seed, id);
    if (const NodeId group = id / ClockCoins::kActorsPerWord; group != worker.tossed_for) {
      worker.tossed_for = group;
      for (std::uint32_t clock = 0; clock < worker.tosses.size(); ++clock) {
        worker.tosses[clock] = clocks.of_clock(clock).word(round_);
      }
    }
    actor.ticks = {clocks, round_, 0, worker.tosses.data()};
    blank_outbox(actor);
    const bool rests = program_.round(actor);
    if (!actor.calm || !actor.stays_calm) report(index, actor.outputs, worker.changes);

    const auto [first, degree] = actors_.extents[index];
    Slot* just_sent = room_for(worker.just_sent, sent + degree);
    const bool send_all = (flags & kSendAll) != 0;
    const std::uint8_t* message = actor.outbox.bytes;
    for (Slot slot = first; slot < first + degree; ++slot, message += actor.outbox.stride_bytes) {
      just_sent[sent] = slot;
      sent += actors_.outbox.update<kMessageBytes>(slot, message, whole_message_.data()) | send_all;
    }
    if (!sparse) continue;
    clock_rounds_[index] = round_ + 1;
    flags_[index] = rests ? 0 : actor.stays_calm ? kAwake | kDue : kAwake | kDue | kStirred;
    restless += !rests;
  }
  if (sparse) worker.sent.insert(worker.sent.end(), worker.just_sent.data(), worker.just_sent.data() + sent);
  return restless;
}

void Engine::run_flagged(ActorIndex begin, ActorIndex end, Worker& worker) {
  std::array<ActorIndex, kActorsPerPiece> batch;
  std::size_t count = 0;
  for (ActorIndex actor = begin; actor < end; ++actor) {
    batch[count] = actor;
    count += dense() || (flags_[actor] & kAwake) != 0;
  }
  worker.unlisted += run_actors(std::span(batch).first(count), worker);
}

void Engine::run_dense_round() {
  pool_.for_each(actors_.size(), kActorsPerPiece, [&](unsigned thread, auto begin, auto end) {
    run_flagged(begin, end, workers_[thread]);
  });
  pool_.for_each(actors_.slot_count(), kSlotsPerPiece, [&](unsigned, auto begin, auto end) {
    wiring_.gather(begin, end, actors_.outbox, actors_.inbox);
  });
  messages_ += port_count_ - wiring_.channel_count();
  address_all_peers();
}

void Engine::address_all_peers() {
  recipients_.clear();
  for (const auto& bundle : wiring_.bundles()) recipients_.push_back(bundle.first);
}

void Engine::run_sparse_round() {
  const bool by_flag = finds_awake_by_flag();
  const auto count = by_flag ? actors_.size() : static_cast<std::uint32_t>(awake_.size());
  pool_.for_each(count, kActorsPerPiece, [&](unsigned thread, auto begin, auto end) {
    Worker& worker = workers_[thread];
    if (by_flag) return run_flagged(begin, end, worker);
    const auto batch = std::span(awake_).subspan(begin, end - begin);
    run_actors(batch, worker);
    std::ranges::copy_if(batch, std::back_inserter(worker.restless),
                         [&](ActorIndex actor) { return (flags_[actor] & kAwake) != 0; });
  });
  awake_.clear();
  unlisted_ = 0;
  const auto threads = static_cast<std::uint32_t>(workers_.size());
  const bool at_once = threads > 1 && count > kActorsPerPiece;
  pool_.for_each(threads, at_once ? 1 : threads, [&](unsigned, auto begin, auto end) {
    for (Worker& worker : std::span(workers_).subspan(begin, end - begin)) {
      with_message_bytes(actors_.inbox.stride(),
                         [&](auto bytes) { deliver_locally<bytes()>(worker, at_once); });
    }
  });
  for (Worker& worker : workers_) {
    awake_.insert(awake_.end(), worker.restless.begin(), worker.restless.end());
    unlisted_ += std::exchange(worker.unlisted, 0);
    messages_ += std::exchange(worker.delivered, 0);
    for (const Slot slot : worker.sent) post(slot);
    worker.restless.clear();
    worker.sent.clear();
  }
  if (!finds_awake_by_flag()) list_awake();
}

// Each mailbox has one sender, so threads meet only at the flags of the actors that they wake.
template <std::size_t kMessageBytes>
void Engine::deliver_locally(Worker& worker, bool shared) {
  constexpr std::uint8_t kWoken = kAwake | kStirred;
  std::size_t remote = 0;
  for (const Slot slot : worker.sent) {
    if (wiring_.is_remote(slot)) {
      worker.sent[remote++] = slot;
      continue;
    }
    const Slot far = wiring_.far_slot(slot);
    if (!actors_.inbox.update<kMessageBytes>(far, actors_.outbox.at(slot), heeded_.data())) continue;
    const ActorIndex reader = actors_.owners[far];
    const std::atomic_ref flags(flags_[reader]);
    std::uint8_t before = flags.load(std::memory_order_relaxed);
    if (!shared) flags_[reader] = before | kWoken;
    if (shared && (before & kWoken) != kWoken)
      before = flags.fetch_or(kWoken, std::memory_order_relaxed);
    if ((before & kAwake) == 0) worker.restless.push_back(reader);
  }
  worker.delivered = worker.sent.size() - remote;
  worker.sent.resize(remote);
}

Actor Engine::compose_speech(ActorIndex index) {
  Actor actor = view(index, workers_[0]);
  blank_outbox(actor);
  program_.speak(actor);
  return actor;
}

void Engine::say(const Actor& speaker, Port port, Slot slot) {
  actors_.outbox.update(slot, speaker.outbox.bytes + port * speaker.outbox.stride_bytes,
                        whole_message_.data());
  post(slot);
}

void Engine::speak(ActorIndex actor) {
  const Actor speaker = compose_speech(actor);
  for (Port port = 0; port < speaker.degree; ++port) say(speaker, port, slot_of(actor, port));
}

void Engine::post(Slot slot) {
  if (!wiring_.is_remote(slot)) {
    ++messages_;
    return put(wiring_.far_slot(slot), actors_.outbox.at(slot));
  }
  const Wiring::Channel channel = wiring_.channel(slot);
  std::vector<std::uint32_t>& changed = wiring_.bundles()[channel.process].changed;
  if (changed.empty()) recipients_.push_back(channel.process);
  changed.push_back(channel.number);
}

void Engine::put(Slot slot, const std::uint8_t* message) {
  if (actors_.inbox.update(slot, message, heeded_.data())) stir(actors_.owners[slot]);
}

}  // namespace reknit
