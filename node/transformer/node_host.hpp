#pragma once

#include "node/transformer/clones.hpp"
#include "node/transformer/node_automaton.hpp"

namespace reknit {

/// A node as an automaton sees it, with a neighbour behind each port.
struct WholeNode {
  Actor& actor;
  Word* registers;
  /// Blank at first; goes to all neighbours.
  Word* say;

  bool toss() const { return actor.ticks.toss(); }

  /// What the neighbours say in `field`.
  Tally& tally(const FirstField& field) const {
    return actor.workspace.tallies.of(actor.degree, [&](auto add) {
      for (Port port = 0; port < actor.degree; ++port) add(actor.heard(port)[field]);
    });
  }

  /// Marks those as peers that say `value` in `field`, and no others.
  void mark_peers(const WordField& field, std::uint32_t value) const {
    mark_ports(actor, 0, 0, field, value);
  }

  std::span<const ConstRecord> listen(const Listening& to) const {
    ConstRecord* heard = room_for(actor.workspace.heard, actor.degree);
    return {heard, listen_at_ports(actor, 0, 0, to, heard)};
  }

  // The same two, where messages start at `message_bit` and the peer flag is `peer_bit`.

  static void mark_ports(const Actor& actor, std::size_t message_bit, std::size_t peer_bit,
                         const WordField& field, std::uint32_t value) {
    const ConstRecords inbox = actor.inbox;
    const Records about = actor.port_registers;
    const WordField said = field;
    const unsigned peer = 1U << peer_bit % 8;
    for (Port port = 0, degree = actor.degree; port < degree; ++port) {
      const bool is_peer = peek(inbox.bytes + port * inbox.stride_bytes, message_bit)[said] == value;
      std::uint8_t& flags = about.bytes[port * about.stride_bytes + peer_bit / 8];
      flags = static_cast<std::uint8_t>((flags & ~peer) | is_peer * peer);
    }
  }

  /// Returns the end of what it appends.
  static ConstRecord* listen_at_ports(const Actor& actor, std::size_t message_bit,
                                      std::size_t peer_bit, const Listening& to,
                                      ConstRecord* heard) {
    const std::size_t present_bit = message_bit + to.present_bit;
    const ConstRecords inbox = actor.inbox;
    const Records about = actor.port_registers;
    for (Port port = 0, degree = actor.degree; port < degree; ++port) {
      const std::uint8_t* message = inbox.bytes + port * inbox.stride_bytes;
      bool hears = (message[present_bit / 8] & 1U << present_bit % 8) != 0;
      if (to.peers_only)
        hears &= (about.bytes[port * about.stride_bytes + peer_bit / 8] & 1U << peer_bit % 8) != 0;
      *heard = ConstRecord(message, message_bit + to.said_bit);
      heard += hears;
    }
    return heard;
  }
};

/// What is the same whether an automaton runs on nodes or on their clones. A port's message is all
/// the clones' messages side by side. What clones tell each other waits in the node's registers,
/// where faults can reach it as they reach any mailbox.
template <typename Automaton>
class Host : public Program {
 public:
  Host(const Automaton& automaton, Clones clones)
      : Program(Labels::kNodes, automaton.colors()), automaton_(automaton), clones_(clones) {}

  void mark_heeded(Word* bits) const final {
    for (std::uint32_t clone = 0; clone < clones_.count(); ++clone) {
      flip(bits, clone * messages_.bits, automaton_.says_output().place);
    }
  }

  std::uint32_t clocks() const final { return clones_.count(); }

  void catch_up(Actor& actor) const final {
    for (std::uint32_t clone = 0; clone < clones_.count(); ++clone) {
      automaton_.catch_up(actor.registers.at(states_, clone), actor.ticks.of_clock(clone));
    }
  }

  void show_outputs(Actor& actor) const final {
    actor.outputs[0] = clones_.combine([&](std::uint32_t clone) { return output(actor, clone); });
  }

  void set_output(Actor& actor, Port /*port*/, Color value) const final {
    for (std::uint32_t clone = 0; clone < clones_.count(); ++clone) {
      automaton_.set_output(actor.registers.at(states_, clone), clones_.split(value, clone));
    }
  }

  void speak(Actor& actor) const final {
    std::vector<Word>& said = actor.workspace.words;
    said.assign(message_words_ + 1, {});
    for (std::uint32_t clone = 0; clone < clones_.count(); ++clone) {
      flip(said.data(), clone * messages_.bits, automaton_.speech(output(actor, clone)).bits);
    }
    actor.registers.at(sibling_mail_).copy(record_of(said.data()), siblings_ * messages_.bits);
    broadcast(actor, said.data());
  }

 protected:
  Color output(const Actor& actor, std::uint32_t clone) const {
    return automaton_.output(actor.registers.at(states_, clone));
  }

  void broadcast(const Actor& actor, const Word* said) const {
    const std::size_t words = message_words_;
    Word* to = actor.says(0);
    Word* const end = to + actor.degree * words;
    for (const Word only = said[0]; words == 1 && to != end;) (to++)->bits |= only.bits;
    for (; to != end; to += words) {
      for (std::size_t word = 0; word < words; ++word) to[word].bits |= said[word].bits;
    }
  }

  Automaton automaton_;
  Clones clones_;
  std::uint64_t siblings_ = clones_.count() > 1 ? clones_.count() : 0;
  const char* name_ = clones_.cloned() ? "clone" : "";

  Block states_ = registers.block(name_, automaton_.registers, clones_.count());
  Block sibling_mail_ = registers.block("from_clone", automaton_.message, siblings_);
  Block about_siblings_ =
      registers.block("clone_pair", automaton_.neighbor_registers, siblings_* siblings_);
  Block about_ports_ = port_registers.block(name_, automaton_.neighbor_registers, clones_.count());
  Block messages_ = message.block(name_, automaton_.message, clones_.count());
  Block alone_ = message.block("port", automaton_.port_message);

  std::size_t register_bytes_ = registers.bytes();
  std::size_t register_words_ = words_for(registers.bits());
  std::size_t message_words_ = words_for(message.bits());
};

/// Runs an automaton once on each node.
template <typename Automaton>
class NodeHost final : public Host<Automaton> {
 public:
  using Host<Automaton>::Host;

  bool round(Actor& actor) const override {
    WholeNode node = load(actor);
    node.say[0] = {};
    for (std::size_t word = 1; word < this->message_words_; ++word) node.say[word] = {};
    const bool rests = this->automaton_.round(node);
    store_words(actor.registers.bytes(), this->register_bytes_, node.registers);
    this->broadcast(actor, node.say);
    actor.outputs[0] = this->clones_.combine(
        [&](std::uint32_t /*clone*/) { return this->automaton_.output(*node.registers); });
    return rests;
  }

  bool stays_at_rest(Actor& actor) const override {
    WholeNode node = load(actor);
    return this->automaton_.output(*node.registers) != kUndecided && this->automaton_.detect(node);
  }

 private:
  WholeNode load(Actor& actor) const {
    Word* words = room_for(actor.workspace.words, this->register_words_ + this->message_words_);
    load_words(words, actor.registers.bytes(), this->register_bytes_);
    return {actor, words, words + this->register_words_};
  }
};

}  // namespace reknit
