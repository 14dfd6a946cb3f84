#pragma once

#include <memory>
#include <utility>

#include "base/invariant.hpp"
#include "node/transformer/node_host.hpp"
#include "node/transformer/siblings.hpp"

namespace reknit {

/// One clone as an automaton sees it. It has the functions of a WholeNode, and as neighbours the
/// same clone behind each port, and its siblings.
struct Clone {
  Actor& actor;
  Word* registers;
  Word* say;

  Siblings& siblings;
  /// All the node's registers.
  Word* node;
  /// Room for a set of clones.
  std::uint64_t* members;
  std::uint32_t number = 0;
  std::size_t message_bit = 0;
  /// Where in `node` its peer flags for the siblings are. That for itself is not used.
  std::size_t peers_bit = 0;
  /// What listen() has taken out of a company.
  struct {
    ConstRecord* place = nullptr;
    ConstRecord* last;
    ConstRecord own;
  } lent = {};

  bool toss() const { return actor.ticks.toss(number); }

  Tally& tally(const FirstField& field) const {
    const Color own = siblings.heard(number)[field];
    return actor.workspace.tallies.of(actor.degree + siblings.count(), [&](auto add) {
      for (Port port = 0; port < actor.degree; ++port) add(actor.heard(port, message_bit)[field]);
      add(1, siblings.in() - (own == 1));
      add(2, siblings.out() - (own == 2));
    });
  }

  void mark_peers(const WordField& field, std::uint32_t value) const {
    WholeNode::mark_ports(actor, message_bit, number, field, value);
    const std::span<const std::uint64_t> those = siblings.where(field, value);
    for (std::uint32_t word = 0; word < those.size(); ++word) {
      const std::uint64_t others = low_bits(siblings.count() - 64 * word) & ~own_bit(word);
      deposit(node, peers_bit + std::size_t{64} * word, others, those[word]);
    }
  }

  /// Valid until the next call, or done_listening().
  std::span<const ConstRecord> listen(const Listening& to) {
    done_listening();
    const std::span<const std::uint64_t> present =
        siblings.where(Field{static_cast<std::uint32_t>(to.present_bit), 1, 1}, 1);
    for (std::uint32_t word = 0; word < present.size(); ++word) {
      members[word] = present[word];
      if (to.peers_only) members[word] &= extract(node, peers_bit + std::size_t{64} * word);
      members[word] |= own_bit(word);
    }
    // The order means nothing, so the last sibling takes this clone's place, and the ports follow.
    Siblings::Company& company = siblings.company(to, {members, present.size()}, actor.degree);
    ConstRecord* heard = company.heard.data();
    lent.place = heard + company.places[number];
    lent.last = heard + company.size - 1;
    lent.own = std::exchange(*lent.place, *lent.last);
    return {heard, WholeNode::listen_at_ports(actor, message_bit, number, to, lent.last)};
  }

  void done_listening() {
    if (lent.place == nullptr) return;
    *lent.last = *lent.place;
    *std::exchange(lent.place, nullptr) = lent.own;
  }

 private:
  std::uint64_t own_bit(std::uint32_t word) const {
    return std::uint64_t{word == number / 64} << number % 64;
  }
};

/// Runs each clone of a node as a node of its own, with its own clock. Clones compute an MIS, so
/// the registers of each fit a word, and so does its message.
template <typename Automaton>
class CloneHost final : public Host<Automaton> {
  using Base = Host<Automaton>;
  using Base::automaton_, Base::clones_, Base::messages_, Base::sibling_mail_, Base::states_;

 public:
  CloneHost(const Automaton& automaton, Clones clones) : Base(automaton, clones) {
    REKNIT_ASSERT(automaton.colors() == 2 && this->about_ports_.bits <= 1 && this->alone_.bits == 0);
    REKNIT_ASSERT(std::max(states_.bits, messages_.bits) <= Word::kHeadBits);
  }

  /// The automaton's round, once for each clone (section:concrete-problems-nodes:maximal-coloring).
  bool round(Actor& actor) const override {
    Clone clone = load(actor);
    Word* const said = clone.node + this->register_words_ + 1;
    std::fill_n(said, this->message_words_ + 1, Word{});
    Color* outputs = room_for(actor.workspace.colors, clones_.count());
    bool rests = true;
    each_clone(clone, [&](Word before) {
      *clone.say = {};
      rests &= automaton_.round(clone);
      clone.done_listening();
      outputs[clone.number] = automaton_.output(*clone.registers);
      const std::uint64_t news = clone.say->bits ^ clone.siblings.heard(clone.number).bits;
      rests &= news == 0;
      flip(clone.node, clone.number * states_.bits, clone.registers->bits ^ before.bits);
      flip(said, clone.message_bit, clone.say->bits);
    });
    const std::size_t bits = this->message.bits();
    for (std::size_t done = 0; done < bits; done += 64) {
      deposit(clone.node, sibling_mail_.offset + done, low_bits(bits - done), said[done / 64].bits);
    }
    store_words(actor.registers.bytes(), this->register_bytes_, clone.node);
    this->broadcast(actor, said);
    actor.outputs[0] = clones_.combine([&](std::uint32_t number) { return outputs[number]; });
    return rests;
  }

  bool stays_at_rest(Actor& actor) const override {
    Clone clone = load(actor);
    bool rests = true;
    each_clone(clone, [&](Word state) {
      rests = rests && automaton_.output(state) != kUndecided && automaton_.detect(clone);
    });
    return rests;
  }

 private:
  Clone load(Actor& actor) const {
    thread_local Siblings siblings;
    thread_local std::vector<std::uint64_t> members;
    // One clone's registers and message; then the node's, each with a word to spare.
    Word* words = room_for(actor.workspace.words, this->register_words_ + this->message_words_ + 4);
    load_words(words + 2, actor.registers.bytes(), this->register_bytes_);
    siblings.begin(reinterpret_cast<const std::uint8_t*>(words + 2), sibling_mail_, clones_.count(),
                   automaton_.says_output());
    return {actor,    words,     words + 1,
            siblings, words + 2, room_for(members, words_for(clones_.count()))};
  }

  void each_clone(Clone& clone, const auto& visit) const {
    const std::uint32_t count = clones_.count();
    const std::uint64_t state_mask = low_bits(states_.bits);
    clone.peers_bit = this->about_siblings_.offset;
    for (; clone.number < count; ++clone.number) {
      *clone.registers = {extract(clone.node, clone.number * states_.bits) & state_mask};
      visit(*clone.registers);
      clone.message_bit += messages_.bits;
      clone.peers_bit += count;
    }
  }
};

/// Runs an automaton on every node, or on every clone of every node.
template <typename Automaton>
std::unique_ptr<Program> host_on_nodes(const Automaton& automaton, Clones clones) {
  if (clones.count() > 1) return std::make_unique<CloneHost<Automaton>>(automaton, clones);
  return std::make_unique<NodeHost<Automaton>>(automaton, clones);
}

}  // namespace reknit
