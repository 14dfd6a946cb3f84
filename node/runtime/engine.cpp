// Engine: views of actors, and who is awake.

#include "node/runtime/engine.hpp"

#include <algorithm>
#include <utility>

namespace reknit {

Engine::Engine(const Program& program, const EngineOptions& options, Round round)
    : program_(program),
      options_(options),
      round_(round),
      actors_(program),
      message_words_(words_for(program.message.bits())),
      heeded_(message_words_ + 1),
      pool_(options.threads) {
  program.mark_heeded(heeded_.data());
  workers_.reserve(options.threads);
  while (workers_.size() < options.threads) workers_.emplace_back(program);
}

Actor Engine::view(ActorIndex index, Worker& worker) {
  const auto [first, degree] = actors_.extents[index];
  const NodeId id = actors_.ids[index];
  Actor actor{.port_registers = {nullptr, actors_.port_registers.stride()},
              .inbox = {nullptr, actors_.inbox.stride()},
              .outbox = {nullptr, program_.broadcasts ? 0 : sizeof(Word) * message_words_},
              .sent = {nullptr, actors_.outbox.stride()},
              .coins = coins_for(options_.seed, Stream::kAlgorithm, round_, id),
              .ticks = {ClockCoins(options_.seed, id), round_, 0},
              .workspace = worker.workspace,
              .is_chosen = round_ == dictated_ ? std::optional(chosen_.contains(id)) : std::nullopt};
  make_room(actor, degree, worker);
  actors_.rows().aim(actor, index, first, degree, actors_.inbox.stride());
  return actor;
}

void Engine::make_room(Actor& actor, Port degree, Worker& worker) const {
  if (degree >= worker.room) {
    worker.room = degree + 1;
    worker.outbox.resize((program_.broadcasts ? 2 : worker.room) * message_words_ + kWordsBlanked);
    worker.outputs.resize(worker.room + program_.state_words);
    worker.just_sent.resize(worker.room + kSlotsPerFlush);
  }
  actor.outbox.bytes = reinterpret_cast<std::uint8_t*>(worker.outbox.data());
  actor.outputs = {worker.outputs.data(),
                   program_.labels() == Labels::kNodes ? 1 + program_.state_words : degree};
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

void Engine::catch_up(ActorIndex index, Worker& worker) {
  if (dense() || clock_rounds_[index] == round_ || (flags_[index] & kRemoved) != 0) return;
  Actor actor = view(index, worker);
  actor.ticks = {ClockCoins(options_.seed, actors_.ids[index]), round_, round_ - clock_rounds_[index]};
  program_.catch_up(actor);
  clock_rounds_[index] = round_;
}

void Engine::address_all_peers() {
  recipients_.clear();
  for (const auto& bundle : wiring_.bundles()) recipients_.push_back(bundle.first);
}

Actor Engine::compose_speech(ActorIndex index) {
  Actor actor = view(index, workers_[0]);
  blank_outbox(actor);
  program_.speak(actor);
  return actor;
}

void Engine::say(const Actor& speaker, Port port, Slot slot) {
  store_words(actors_.outbox.at(slot), actors_.outbox.stride(), speaker.says(port));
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
  if (overwrite(actors_.inbox.at(slot), message, actors_.inbox.stride(), heeded_.data())) stir(actors_.owners[slot]);
}

}  // namespace reknit
