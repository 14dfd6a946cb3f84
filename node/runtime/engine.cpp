// Engine: running rounds.

#include "reknit/runtime/engine.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace reknit {
namespace {

// Pieces this large hide the cost of handing them out, and are still many enough to balance.
constexpr std::uint32_t kActorsPerPiece = 2048;
constexpr std::uint32_t kSlotsPerPiece = 32768;

}  // namespace

Engine::Engine(const Program& program, const EngineOptions& options, Round round)
    : program_(program),
      options_(options),
      round_(round),
      actors_(program),
      workers_(options.threads, Worker(program.palette())),
      pool_(options.threads) {}

Actor Engine::view(ActorIndex actor, Worker& worker) {
  const auto [first, degree] = actors_.extents[actor];
  const NodeId id = actors_.ids[actor];
  const std::size_t outputs = program_.labels() == Labels::kNodes ? 1 : degree;
  if (worker.outputs.size() < outputs) worker.outputs.resize(outputs);
  const Round missed = dense() ? 0 : round_ - clock_rounds_[actor];
  return {.degree = degree,
          .registers = Record(actors_.registers.at(actor)),
          .port_registers = {actors_.port_registers.at(first), actors_.port_registers.stride()},
          .inbox = {actors_.inbox.at(first), actors_.inbox.stride()},
          .outbox = {actors_.outbox.at(first), actors_.outbox.stride()},
          .outputs = {worker.outputs.data(), outputs},
          .coins = coins_for(options_.seed, Stream::kAlgorithm, round_, id),
          .ticks = {ClockCoins(options_.seed, id), round_, missed},
          .workspace = worker.workspace};
}

void Engine::wake(ActorIndex actor, std::uint8_t flags) {
  if (dense()) return;
  if ((flags_[actor] & kAwake) == 0) awake_.push_back(actor);
  flags_[actor] |= kAwake | flags;
}

void Engine::refresh(NodeRange nodes) {
  if (dense() || nodes.empty()) return;
  for (const ActorIndex actor : actors_.find(nodes)) wake(actor, kSendAll);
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
  recipients_.clear();
  dense() ? run_dense_round() : run_sparse_round();
  for (Worker& worker : workers_) {
    changes_.insert(changes_.end(), worker.changes.begin(), worker.changes.end());
    worker.changes.clear();
  }
  ++round_;
}

void Engine::run_dense_round() {
  pool_.for_each(actors_.size(), kActorsPerPiece, [&](unsigned thread, auto begin, auto end) {
    Worker& worker = workers_[thread];
    worker.left.clear();
    program_.sweep({options_.seed, round_, begin, end, actors_.ids.data(), actors_.extents.data(),
                    actors_.registers.at(0), actors_.inbox.at(0), actors_.outbox.at(0),
                    actors_.outputs.data()},
                   worker.left);
    for (const ActorIndex index : worker.left) {
      if ((flags_[index] & kRemoved) != 0) continue;
      Actor actor = view(index, worker);
      std::fill_n(actor.outbox.bytes, actor.degree * actor.outbox.stride_bytes, 0);
      program_.round(actor);
      report(index, actor.outputs, worker.changes);
    }
  });
  pool_.for_each(actors_.slot_count(), kSlotsPerPiece, [&](unsigned, auto begin, auto end) {
    wiring_.gather(begin, end, actors_.outbox, actors_.inbox);
  });
  messages_ += port_count_ - wiring_.channel_count();
  greet_all_peers();
}

void Engine::greet_all_peers() {
  recipients_.clear();
  for (const auto& bundle : wiring_.bundles()) recipients_.push_back(bundle.first);
}

void Engine::run_sparse_round() {
  if (awake_.size() > actors_.size() / 32) {  // So many that memory order is worth a scan.
    awake_.clear();
    for (ActorIndex actor = 0; actor < actors_.size(); ++actor) {
      if ((flags_[actor] & kAwake) != 0) awake_.push_back(actor);
    }
  }
  const auto count = static_cast<std::uint32_t>(awake_.size());
  pool_.for_each(count, kActorsPerPiece, [&](unsigned thread, auto begin, auto end) {
    for (auto i = begin; i < end; ++i) run_sparse_actor(awake_[i], workers_[thread]);
  });
  awake_.clear();
  for (Worker& worker : workers_) {
    for (const ActorIndex actor : worker.restless) wake(actor);
    for (const Slot slot : worker.sent) post(slot);
    worker.restless.clear();
    worker.sent.clear();
  }
}

void Engine::run_sparse_actor(ActorIndex index, Worker& worker) {
  const std::uint8_t flags = flags_[index];
  flags_[index] &= kRemoved;
  if ((flags & kRemoved) != 0) return;

  Actor actor = view(index, worker);
  if (actor.ticks.missed() > 0) program_.catch_up(actor);
  clock_rounds_[index] = round_ + 1;
  const std::size_t stride = actor.outbox.stride_bytes;
  worker.outbox.assign(actor.degree * stride, 0);
  actor.outbox.bytes = worker.outbox.data();
  if (!program_.round(actor)) worker.restless.push_back(index);
  report(index, actor.outputs, worker.changes);

  Slot slot = actors_.extents[index].first;
  for (Port port = 0; port < actor.degree; ++port, ++slot) {
    const bool changed = actors_.outbox.update(slot, worker.outbox.data() + port * stride);
    if (changed || (flags & kSendAll) != 0) worker.sent.push_back(slot);
  }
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
  if (actors_.inbox.update(slot, message)) wake(actors_.owners[slot]);
}

}  // namespace reknit
