#pragma once

#include <optional>
#include <span>

#include "node/api/procedure.hpp"
#include "node/api/protocol.hpp"
#include "node/runtime/decisions.hpp"
#include "node/runtime/scratch.hpp"
#include "node/runtime/slices.hpp"
#include "node/runtime/streams.hpp"
#include "node/runtime/tallies.hpp"
#include "node/runtime/words.hpp"

namespace reknit {

/// Scratch space for the round of one actor. Each thread has its own and reuses it, so that a
/// round allocates nothing. Nothing in it outlives a round.
struct Workspace {
  explicit Workspace(Color palette) : around(palette), tallies(palette) {}

  Multiset around;
  Tallies tallies;
  Scratch<Word> words;
  Scratch<Word> more_words;
  Scratch<Port> failing;
  Scratch<std::uint8_t> flags;
  Scratch<std::uint8_t> bytes;
  Scratch<Port> ports;
  Scratch<ConstRecord> heard;
  Scratch<ConstRecord> edge_inputs;
  Scratch<EdgePeer> peers;
  Scratch<NodePeer> node_peers;
  Scratch<NodeView> views;
};

/// A clock's access to its coins, which keeps the round number out of a program's sight.
class Ticks {
 public:
  /// `words`, unless null, has this round's ClockCoins::word() for each clock.
  Ticks(ClockCoins coins, Round now, Round missed, const std::uint64_t* words = nullptr)
      : coins_(coins), now_(now), missed_(missed), words_(words) {}

  Ticks of_clock(std::uint32_t clock) const { return {coins_.of_clock(clock), now_, missed_}; }
  /// This round's toss of one of the actor's clocks.
  bool toss(std::uint32_t clock = 0) const {
    return coins_.toss_in(words_ != nullptr ? words_[clock] : coins_.of_clock(clock).word(now_));
  }
  /// This round's tosses of `count` clocks from `first` on, a bit each.
  std::uint64_t tosses(std::uint32_t first, std::uint32_t count) const {
    std::uint64_t bits = 0;
#pragma GCC unroll 8
    for (std::uint32_t clock = first + count; clock-- > first;) bits = 2 * bits + toss(clock);
    return bits;
  }
  bool past_toss(Round ago) const {
    return coins_.toss_in(coins_.word(now_ - ago));
  }
  /// Whether the central daemon, which draws one of the first `nodes`, draws this actor now.
  bool is_drawn(NodeId nodes) const {
    return coins_.is_drawn(now_, nodes);
  }
  /// How many rounds the actor has just spent at rest.
  Round missed() const {
    return missed_;
  }

 private:
  ClockCoins coins_;
  Round now_;
  Round missed_;
  const std::uint64_t* words_;
};

/// A record that starts at a byte.
struct Registers : Record {
  using Record::Record;
  std::uint8_t* bytes() const { return const_cast<std::uint8_t*>(bytes_); }
};

/// All that a program sees of one actor in one round. There is no id, and no count of nodes.
struct Actor {
  Port degree;
  Registers registers;
  Records port_registers;
  ConstRecords inbox;
  /// Blank when the round starts. Each message is an array of words, and one more follows the last.
  Records outbox;
  /// The messages that the actor last sent.
  ConstRecords sent;
  /// Where the program shows its outputs: one and its state words, or one for each port.
  std::span<Color> outputs;
  Coins& coins;
  Ticks ticks;
  Workspace& workspace;
  ConstRecord inputs;
  ConstRecords edge_inputs = {};
  /// Whether the engine says who moves in this round, which it does for a scenario and for
  /// Program::moves_alone; and whether it has chosen this actor.
  bool is_dictated = false;
  bool is_chosen = false;
  /// Null unless a scenario has chosen this actor.
  const Decisions* decisions = nullptr;
  /// No edit has reached the actor since its last round, so `sent` is what that round said. If no
  /// output changes, the round may then leave `outputs` empty.
  bool sent_is_current = false;
  /// The round may skip Detect: the last round set `caches_detect`, and since then no edit has
  /// reached the actor, and no watched bit of its mail has changed.
  bool detect_is_cached = false;
  /// The round sets this if Detect, with the same mail, would again find nothing to do.
  bool caches_detect = false;
  /// On an edge problem, the actor's own outputs, once the round has counted them.
  Multiset* own_outputs = nullptr;
  /// At some hubs, the outputs in the mailboxes, already counted. Detect may pass by these, but
  /// must count for itself before it fails.
  const Multiset* heard_outputs = nullptr;

  Word heard(Port port, std::size_t bit = 0) const {
    return peek(inbox.bytes + port * inbox.stride_bytes, bit);
  }
  Word* says(Port port) const {
    return reinterpret_cast<Word*>(outbox.bytes + port * outbox.stride_bytes);
  }
  std::uint8_t* port_bytes(Port port) const {
    return port_registers.bytes + port * port_registers.stride_bytes;
  }
};

/// Where an actor's ports are in the flat arrays.
struct Extent {
  std::uint32_t first = 0;
  Port degree = 0;
};

struct RoundLoop;

/// A self-stabilizing algorithm, as the runtime runs it. A program is immutable and serves all
/// actors from all threads. Any bit pattern in registers and mailboxes is valid input.
class Program {
 public:
  /// `palette` is the largest colour that the program puts into Workspace::around.
  Program(Labels labels, Color palette) : labels_(labels), palette_(palette) {}
  [[gnu::cold]] virtual ~Program() = default;

  Labels labels() const { return labels_; }
  Color palette() const { return palette_; }

  /// Runs one round. Returns true if the actor is at rest: as long as its inbox stays the same,
  /// further rounds would send the same, show the same, and change no register but its clocks.
  virtual bool round(Actor& actor) const = 0;

  /// Calls RoundLoop::run(). A final class may call RoundLoop::run_as() instead, which is faster.
  virtual std::size_t run(const RoundLoop& loop) const;

  /// Whether an actor that was at rest is still at rest with its new mail. If so, the engine skips
  /// its round and leaves its clocks behind. False is always a safe answer.
  virtual bool stays_at_rest(Actor& /*actor*/) const { return false; }

  /// Sets, in a blank message, the bits that Detect reads. An actor at rest reads no others, so a
  /// change of those wakes nobody.
  virtual void mark_watched(Word* bits) const {
    set_bits(bits, 0, 8 * sliced_message.bytes(message));
  }

  /// How many clocks an actor has.
  virtual std::uint32_t clocks() const { return 1; }

  /// Advances the actor's clocks over the rounds that it spent at rest.
  virtual void catch_up(Actor& /*actor*/) const {}

  /// Fills Actor::outputs from the registers.
  virtual void show_outputs(Actor& actor) const = 0;

  /// Makes the registers hold `value` as the output; `port` matters only on edge problems.
  virtual void set_output(Actor& actor, Port port, Color value) const = 0;

  /// Fills Actor::outbox as an actor that rests with these outputs would, and computes nothing. An
  /// actor that starts from given outputs does this first, so that its neighbours find it content.
  virtual void speak(Actor& actor) const = 0;

  Layout registers;
  Layout port_registers;
  Layout message;
  Layout inputs;
  Inputs edge_inputs;
  Slices sliced_registers;
  Slices sliced_port_registers;
  Slices sliced_message;
  /// An actor says the same on all ports, so its outbox is a single message.
  bool broadcasts = false;
  /// Where that message has the actor's output, if Detect reads nothing else of it.
  std::optional<Field> broadcast_output;

  /// A protocol is judged by its registers, so they follow its output, in words of so many bits.
  static constexpr unsigned kStateWordBits = 24;
  std::uint32_t state_words = 0;
  /// Nodes read each other's state, so each node speaks at the start and after an announced fault,
  /// before any node moves.
  bool shares_state = false;
  /// No two neighbours may move in one round. Choosing takes their ids, so the engine does it.
  bool moves_alone = false;
  /// The registers that point at a port. The engine renumbers them with the ports.
  std::span<const Pointer> pointers;

 private:
  Labels labels_;
  Color palette_;
};

}  // namespace reknit
