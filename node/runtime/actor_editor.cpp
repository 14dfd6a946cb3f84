#include "node/runtime/actor_editor.hpp"

#include <algorithm>
#include <cstring>

#include "base/errors.hpp"
#include "base/invariant.hpp"
#include "node/runtime/pointers.hpp"

namespace reknit {
namespace {

void scramble(RecordArray& array, std::size_t first, std::size_t records, Coins& coins) {
  std::string bytes(records * array.declared_bytes(), 0);
  for (std::size_t done = 0; done < bytes.size(); done += sizeof(Word)) {
    const std::uint64_t word = coins.word();
    std::memcpy(&bytes[done], &word, std::min(sizeof word, bytes.size() - done));
  }
  array.set_declared(first, bytes);
}

/// Calls `visit` once for each actor in the list that is not removed, and empties the list.
void drain(std::vector<ActorIndex>& list, const ActorTable& actors, const auto& visit) {
  if (!std::ranges::is_sorted(list)) std::ranges::sort(list);
  for (const ActorIndex actor : std::span(list.begin(), std::unique(list.begin(), list.end()))) {
    if (!actors.is_removed(actor)) visit(actor);
  }
  list.clear();
}

}  // namespace

void ActorEditor::speak(ActorIndex actor, const auto& slots) {
  Actor speaker = state_.view(actor);
  blank_outbox(speaker);
  state_.program.speak(speaker);
  for (const Slot slot : slots) {
    store_words(actors_.outbox.at(slot), actors_.outbox.stride(),
                speaker.says(actors_.port_of(slot)));
    mail_.forward(slot);
  }
}

void ActorEditor::apply(std::span<const Edit> edits) {
  using enum Edit::Kind;
  mail_.clear_recipients();
  for (const Edit& edit : edits) {
    if (edit.kind == kDictate) {
      state_.dictated_round = state_.round;
      state_.dictation.clear();
    } else if (edit.kind == kChoose) {
      state_.dictation[edit.node].add(static_cast<Decisions::Kind>(edit.decision), edit.value);
    } else if (edit.kind == kCorruptSilently || edit.kind == kSetOutputSilently) {
      apply_silent(edit);
    } else {
      apply_announced(edit);
    }
  }
  staged = {};
  drain(speakers_, actors_, [&](ActorIndex actor) { speak(actor, actors_.slots_of(actor)); });
  drain(edited_, actors_, [&](ActorIndex actor) {
    if (!scheduler_.dense()) state_.hubs.admit(actor);
    state_.workers[0].report(actors_.ids[actor], state_.held_outputs(actor),
                             actors_.outputs_of(actor).data());
  });
  state_.gather_changes();
}

void ActorEditor::apply_announced(const Edit& edit) {
  using enum Edit::Kind;
  note_edit();
  if (edit.kind == kAddNode) return mark_edited(add_actor(edit.node, 0, state_.round));
  if (edit.kind == kAddResting) return mark_edited(add_actor(edit.node, edit.degree, 0));

  const ActorIndex actor = actors_.at(edit.node);
  const bool remote = edit.process != state_.options.process;
  if (edit.kind != kConnect && edit.kind != kDisconnect) state_.hubs.forget(actor);
  switch (edit.kind) {
    case kRemoveNode:
      return actors_.remove(actor);
    case kConnect: {
      const Slot near = add_port(actor);
      if (remote) return wiring_.join_remote(near, edit.process, edit.other);
      return wiring_.join(near, add_port(actors_.at(edit.other)));
    }
    case kDisconnect: {
      const Slot near = actors_.slot_of(actor, edit.port);
      if (wiring_.is_remote(near)) return drop_port(near);
      for (const Slot end : {near, wiring_.far_slot(near)}) drop_port(end);
      return;
    }
    case kUnplug:
      return wiring_.cut(actors_.slot_of(actor, edit.port));
    case kPlug: {
      const Slot near = actors_.slot_of(actor, edit.port);
      if (remote) return wiring_.join_remote(near, edit.process, edit.other);
      return wiring_.join(near, actors_.slot_of(actors_.at(edit.other), edit.far_port));
    }
    case kRewire:
      return rewire(actor);
    case kCorrupt:
      corrupt(actor);
      return mark_edited(actor);
    case kSetOutput:
      set_output(actor, edit.port, edit.value);
      return mark_edited(actor);
    case kSetInput:
    case kSetEdgeInput:
    case kSetRegister:
    case kSetPortRegister:
    case kSetMailbox:
      set_bits(actor, edit);
      return mark_edited(actor);
    case kWake:
      return wake_suspect(actor);
    case kSpeak:
      return make_speak(actor);
    case kResend:
      return scheduler_.wake(actor, kSendAll);
    default:
      throw SystemError("an edit of an unknown kind");
  }
}

void ActorEditor::apply_silent(const Edit& edit) {
  const ActorIndex actor = actors_.at(edit.node);
  state_.hubs.forget(actor);
  mail_.stop_pulling();
  std::optional<bool> hidden_flag;
  if (edit.kind == Edit::Kind::kSetOutputSilently) {
    set_output(actor, edit.port, edit.value);
  } else {
    corrupt(actor);
    const auto [first, degree] = actors_.extents[actor];
    Coins coins = coins_for(state_.options.seed, Stream::kSchedule, state_.round, edit.node);
    scramble(actors_.outbox, first, degree, coins);
    for (Color& reported : actors_.outputs_of(actor)) reported = static_cast<Color>(coins.word());
    hidden_flag = coins.flip();
  }
  if (!state_.options.legacy_silent_faults) return;
  mail_.watch_all_bits();
  scheduler_.strike_as_version_3(actor, hidden_flag);
}

void ActorEditor::note_edit() {
  state_.last_edit_round = state_.round;
  state_.has_new_edits = true;
}

void ActorEditor::mark_edited(ActorIndex actor, std::uint8_t flags) {
  edited_.push_back(actor);
  scheduler_.wake(actor, flags);
}

void ActorEditor::make_speak(ActorIndex actor) {
  speakers_.push_back(actor);
  mark_edited(actor);
}

ActorIndex ActorEditor::add_actor(NodeId node, Port degree, Round clock_round) {
  const ActorIndex actor = actors_.add(node, degree);
  wiring_.grow(actors_.slot_count());
  scheduler_.add(actor, clock_round);
  return actor;
}

void ActorEditor::set_output(ActorIndex actor, Port port, Color value) {
  if (!actors_.on_nodes()) actors_.slot_of(actor, port);  // Throws if there is no such port.
  Actor target = state_.view(actor);
  state_.program.set_output(target, port, value);
}

void ActorEditor::set_bits(ActorIndex actor, const Edit& edit) {
  using enum Edit::Kind;
  RecordArray& array = edit.kind == kSetInput       ? actors_.inputs
                       : edit.kind == kSetEdgeInput ? actors_.edge_inputs
                       : edit.kind == kSetRegister  ? actors_.registers
                       : edit.kind == kSetMailbox   ? actors_.inbox
                                                    : actors_.port_registers;
  if (edit.width == 0 || edit.width > 32 || std::uint64_t{edit.value} >> edit.width != 0 ||
      std::uint64_t{edit.offset} + edit.width > 8 * array.declared_bytes()) {
    throw SystemError("an edit does not fit the algorithm's fields");
  }
  state_.catch_up(actor);  // The bits may be those of a clock.
  const bool by_actor = edit.kind == kSetInput || edit.kind == kSetRegister;
  const std::size_t index = by_actor ? actor : actors_.slot_of(actor, edit.port);
  for (std::uint32_t bit = 0; bit < edit.width; ++bit)
    array.set_declared_bit(index, std::uint64_t{edit.offset} + bit, (edit.value >> bit & 1) != 0);
}

void ActorEditor::corrupt_all() {
  for (ActorIndex actor = 0; actor < actors_.size(); ++actor) {
    corrupt(actor);
    mark_edited(actor);
  }
}

void ActorEditor::corrupt(ActorIndex actor) {
  Coins coins =
      coins_for(state_.options.seed, Stream::kCorruption, state_.round, actors_.ids[actor]);
  actors_.each_state_array(actor, [&](RecordArray& array, std::size_t first, std::size_t records) {
    scramble(array, first, records, coins);
  });
  scheduler_.set_clock_round(actor, state_.round);  // The new bits are the clocks' present state.
}

// Anything that the schedule keeps about a suspect may be corrupt: its flags, the messages that it
// last sent, and the outputs that it last reported. So all of these are made anew.
void ActorEditor::wake_suspect(ActorIndex actor) {
  constexpr Color kNeverReported = UINT32_MAX;
  const NodeId node = actors_.ids[actor];
  state_.catch_up(actor);
  const auto recorded = std::ranges::find(staged, node, &FoundState::node);
  if (recorded != staged.end()) actors_.restore(actor, recorded->bytes);
  found.push_back({node, actors_.save(actor)});

  scheduler_.unlist(actor);
  std::ranges::fill(actors_.outputs_of(actor), kNeverReported);
  mark_edited(actor, kSendAll);
  for (const Slot slot : actors_.slots_of(actor)) {
    if (!wiring_.is_remote(slot)) scheduler_.wake(actors_.owners[wiring_.far_slot(slot)], kSendAll);
  }
}

Slot ActorEditor::add_port(ActorIndex actor) {
  const Extent old = actors_.extents[actor];
  reduce_pointers(Record(actors_.registers.at(actor)), state_.program.pointers, old.degree);
  const Slot added = actors_.add_port(actor);
  wiring_.grow(actors_.slot_count());
  if (const Slot first = actors_.extents[actor].first; first != old.first) {
    for (Port port = 0; port < old.degree; ++port) wiring_.move(old.first + port, first + port);
  }
  state_.hubs.on_new_ports(actor);
  mark_edited(actor);
  return added;
}

void ActorEditor::drop_port(Slot slot) {
  const ActorIndex actor = actors_.owners[slot];
  const Port degree = actors_.extents[actor].degree;
  const Port dropped = actors_.port_of(slot);
  renumber_pointers(Record(actors_.registers.at(actor)), state_.program.pointers, degree,
                    [&](Port port) -> std::optional<Port> {
                      if (port == dropped) return std::nullopt;
                      return port + 1 == degree ? dropped : port;
                    });
  state_.hubs.on_dropping(slot);
  wiring_.cut(slot);
  if (const Slot last = actors_.drop_port(slot); last != slot) wiring_.move(last, slot);
  scheduler_.wake(actor);
}

void ActorEditor::rewire(ActorIndex actor) {
  const auto [first, degree] = actors_.extents[actor];
  const std::vector<Port> order =
      rewiring(state_.options.seed, state_.round, actors_.ids[actor], degree);
  wiring_.permute(first, order);
  // Port registers stay where they are, which is the fault. Inputs belong to the edge.
  RecordArray& inputs = actors_.edge_inputs;
  const std::string before = inputs.declared(first, degree);
  for (Port port = 0; port < degree; ++port)
    std::copy_n(&before[order[port] * inputs.stride()], inputs.stride(), inputs.at(first + port));
  const auto new_port = [&](Port port) {
    return std::optional(static_cast<Port>(std::ranges::find(order, port) - order.begin()));
  };
  renumber_pointers(Record(actors_.registers.at(actor)), state_.program.pointers, degree, new_port);
  scheduler_.wake(actor, kSendAll);
}

[[gnu::cold]] void ActorEditor::connect_to(ProcessId process, std::span<const HeldOutput> edges) {
  REKNIT_ASSERT(process != state_.options.process && !wiring_.bundles().contains(process));
  for (const auto& [node, neighbor, value] : edges) {
    apply_announced({Edit::Kind::kConnect, node, 0, neighbor, process});
    const ActorIndex actor = actors_.at(node);
    if (!actors_.on_nodes()) set_output(actor, actors_.extents[actor].degree - 1, value);
  }
  apply({});
  // A hub speaks once for a whole run of its slots, since speaking costs time in its degree.
  for (std::span<const Slot> rest = wiring_.slots_to(process); !rest.empty();) {
    const ActorIndex actor = actors_.owners[rest[0]];
    const auto end =
        std::ranges::find_if(rest, [&](Slot slot) { return actors_.owners[slot] != actor; });
    speak(actor, std::span(rest.begin(), end));
    rest = {end, rest.end()};
  }
}

void ActorEditor::disconnect_from(ProcessId process) {
  while (wiring_.bundles().contains(process)) {
    note_edit();
    drop_port(wiring_.slots_to(process).back());
  }
}

void ActorEditor::resend_to(ProcessId process) {
  for (const Slot slot : wiring_.slots_to(process)) scheduler_.wake(actors_.owners[slot], kSendAll);
}

}  // namespace reknit
