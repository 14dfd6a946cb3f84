#pragma once

#include <span>
#include <vector>

#include "node/runtime/program.hpp"
#include "node/transformer/clock.hpp"

namespace reknit {

/// One node's view of a node of the line graph, which is an edge or a clone of one, for one round.
struct EdgeEnd {
  Port port;
  std::uint32_t clone;
  /// Where it is in EdgeEnds::states, in EdgeEnds::outbox, and in the message of the other end.
  std::size_t state_bit;
  std::size_t say_bit;
  std::uint32_t mail_bit;
  /// Its output when the round began, at the other end, and when the round ends.
  Color before;
  Color heard;
  Color after;
  /// On hold unless both ends are undecided and agree on it.
  Clock::State step;
  const std::uint8_t* mail;

  // Only for one that is undecided.

  bool leads;
  bool starts;
  /// The heads of what the ends share: here and at the other end.
  Word mine;
  Word theirs;
  /// What it said in its last step, in bytes for peek().
  const std::uint8_t* said;
  std::size_t said_bit;
};

/// All edge ends of one node, unpacked. One at a time is valid on each thread.
class EdgeEnds {
 public:
  /// Each port has `clones` of `state` and of `part`, which start with `output` and `says_output`.
  EdgeEnds(Actor& viewed, std::uint32_t clones, const Block& state, const FirstField output,
           const Block& part, const FirstField says_output)
      : actor(viewed), outbox(viewed.says(0)), clones_(clones) {
    const std::size_t count = std::size_t{actor.degree} * clones;
    const std::size_t stride = actor.port_registers.stride_bytes;
    states = room_for(actor.workspace.words, actor.degree * stride / sizeof(Word) + 2);
    load_words(states, actor.port_registers.bytes, actor.degree * stride);
    all = {room_for(room_.ends, count), count};

    EdgeEnd** const first_open = room_for(room_.lists, 2 * count);
    EdgeEnd** next_open = first_open;
    EdgeEnd** next_decided = first_open + count;
    EdgeEnd* edge = all.data();
    const std::size_t state_bits = state.bits;
    const auto part_bits = static_cast<std::uint32_t>(part.bits);
    for (Port port = 0; port < actor.degree; ++port) {
      const std::uint8_t* mail = actor.inbox.bytes + port * actor.inbox.stride_bytes;
      const std::size_t say_bit = 8 * actor.outbox.stride_bytes * port;
      std::size_t state_bit = 8 * stride * port;
      for (std::uint32_t clone = 0, bit = 0; clone < clones; ++clone, ++edge) {
        const Color own = peek(state_bytes(), state_bit)[output];
        edge->port = port;
        edge->clone = clone;
        edge->state_bit = state_bit;
        edge->say_bit = say_bit + bit;
        edge->mail_bit = bit;
        edge->before = own;
        edge->heard = peek(mail, bit)[says_output];
        edge->after = kUndecided;
        edge->step = Clock::kHold;
        edge->mail = mail;
        *next_open = *next_decided = edge;
        next_open += own == kUndecided;
        next_decided += own != kUndecided;
        state_bit += state_bits;
        bit += part_bits;
      }
    }
    open = {first_open, next_open};
    decided = {first_open + count, next_decided};
  }

  /// Adds to `open` those that were reset, and keeps the order.
  void reopen() {
    EdgeEnd** next = open.data();
    for (EdgeEnd& edge : all) {
      if (edge.before == kUndecided || edge.after == kUndecided) *next++ = &edge;
    }
    open = {open.data(), next};
  }

  void store_states() const {
    store_words(actor.port_registers.bytes, actor.degree * actor.port_registers.stride_bytes, states);
  }

  const std::uint8_t* state_bytes() const { return reinterpret_cast<const std::uint8_t*>(states); }
  const EdgeEnd& at(Port port, std::uint32_t clone) const { return all[port * clones_ + clone]; }

  /// The same clone on the node's other ports, in their order, and at most `most`.
  void each_near(const EdgeEnd& edge, const auto& visit, Port most = UINT32_MAX) const {
    const EdgeEnd* first = &all[edge.clone];
    const std::size_t stride = clones_;
    const Port own = edge.port;
    for (Port i = 0, count = std::min(actor.degree - 1, most); i < count; ++i) {
      visit(first[(i + (i >= own)) * stride]);
    }
  }

  /// The other clones of the same edge.
  void each_sibling(const EdgeEnd& edge, const auto& visit) const {
    const EdgeEnd* first = &edge - edge.clone;
    const std::uint32_t own = edge.clone;
    for (std::uint32_t i = 0; i + 1 < clones_; ++i) visit(first[i + (i >= own)]);
  }

  /// Adds up weights for sum_around(), of which Tallies must have some.
  void weigh() {
    const Tallies& tallies = actor.workspace.tallies;
    sums_ = room_for(room_.sums, clones_ + actor.degree);
    std::fill_n(sums_, clones_, 0);
    const EdgeEnd* edge = all.data();
    for (Port port = 0; port < actor.degree; ++port) {
      std::uint64_t agreed = 0;
      for (std::uint64_t& near : std::span(sums_, clones_)) {
        const std::uint64_t weight = tallies.weight(edge->before);
        near += weight;
        agreed += weight * (edge->before == edge->heard);
        ++edge;
      }
      sums_[clones_ + port] = agreed;
    }
  }
  bool is_weighed() const { return sums_ != nullptr; }

  /// The weight of the outputs of those near, and of the siblings whose two ends agree.
  std::uint64_t sum_around(const EdgeEnd& edge) const {
    const std::uint64_t own = actor.workspace.tallies.weight(edge.before);
    return sums_[edge.clone] + sums_[clones_ + edge.port] - own * (1 + (edge.before == edge.heard));
  }

  Actor& actor;
  Word* outbox;
  /// A copy of the port registers.
  Word* states;
  /// By port, and then by clone.
  std::span<EdgeEnd> all;
  /// When the round began, in the same order.
  std::span<EdgeEnd*> open;
  std::span<EdgeEnd*> decided;

 private:
  struct Room {
    std::vector<EdgeEnd> ends;
    std::vector<EdgeEnd*> lists;
    std::vector<std::uint64_t> sums;
  };
  static Room& room() {
    thread_local Room room;
    return room;
  }

  Room& room_ = room();
  std::size_t clones_;
  std::uint64_t* sums_ = nullptr;
};

}  // namespace reknit
