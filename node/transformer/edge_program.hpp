#pragma once

#include "node/api/edge_detection.hpp"
#include "node/runtime/round_loop.hpp"
#include "node/transformer/output_register.hpp"

namespace reknit {

/// What the clocked and the pipelined edge transformer share: the output registers, Detect, and
/// the way into the phase procedure. `kSmall` says that a message fits a word.
///
/// An edge waits many rounds for its ends to fall into step, and meanwhile Detect would find the
/// same and send the same. So Detect is cached: see Actor::detect_is_cached.
template <bool kSmall>
class EdgeProgram : public Program {
 public:
  EdgeProgram(Color colors, const EdgeDetection& detection, const EdgeProcedure& procedure)
      : Program(Labels::kEdges, colors), detection_(detection), procedure_(procedure) {}

  bool stays_at_rest(Actor& actor) const final { return detect_anew(actor); }

  void mark_watched(Word* bits) const final { set_bits(bits, 0, described_bits_); }

  void show_outputs(Actor& actor) const final {
    for (Port port = 0; port < actor.degree; ++port) actor.outputs[port] = output(actor, port);
  }

  void set_output(Actor& actor, Port port, Color value) const final {
    store_output(actor.port_registers[port], output_field_, value);
    actor.caches_detect = false;
    actor.own_outputs = nullptr;
  }

  void speak(Actor& actor) const final {
    for (Port port = 0; port < actor.degree; ++port) {
      if (output(actor, port) > palette()) set_output(actor, port, kUndecided);
    }
    describe(actor);
  }

 protected:
  using MessageField = std::conditional_t<kSmall, WordField, Field>;
  /// Whether the message from `port` has `value`, which is below the field's maximum.
  static bool hears(const Actor& actor, Port port, const MessageField& field, std::uint32_t value) {
    if constexpr (kSmall)
      return actor.heard(port).has(field, value);
    else
      return actor.inbox[port][field] == value;
  }

  /// Where one phase keeps its state, and which parts of the messages are its own.
  struct Phase {
    Block registers;
    /// Laid out by peer_layout_.
    Block port_registers;
    Block heard;
    Block say;

    std::size_t peer_byte = port_registers.offset / 8;
    std::uint8_t peer_flag = 1U << port_registers.offset % 8;
  };

  Color output(const Actor& actor, Port port) const {
    return head(actor.port_bytes(port))[output_];
  }
  bool is_undecided(const Actor& actor, Port port) const {
    return (head(actor.port_bytes(port)).bits & output_.place) == 0;
  }

  /// Finds the failing() ports. Returns whether all edges are decided and content.
  bool detect(Actor& actor) const {
    actor.caches_detect = true;
    return !actor.detect_is_cached && detect_anew(actor);
  }
  static std::span<const Port> failing(const Actor& actor) {
    return actor.detect_is_cached ? std::span<const Port>() : actor.workspace.failing;
  }
  /// Makes the failing edges undecided, if `where` holds. The clock's step is hard to predict, so
  /// this and simulate() take their condition, and look first whether there is anything to do.
  void reset(Actor& actor, bool where = true) const {
    for (const Port port : failing(actor)) {
      if (where) set_output(actor, port, kUndecided);
    }
  }

  /// Begins a phase. Its peers are the ports for which `joins` holds, and get blank registers.
  void mark_peers(const Actor& actor, const Phase& phase, const auto& joins) const {
    const Records ports = actor.port_registers;
    for (Port port = 0, degree = actor.degree; port < degree; ++port) {
      std::uint8_t& flags = ports.bytes[port * ports.stride_bytes + phase.peer_byte];
      if (joins(port)) {
        ports[port].at(phase.port_registers).clear(peer_layout_.bits());
        flags |= phase.peer_flag;
      } else {
        flags &= ~phase.peer_flag;
      }
    }
  }

  /// Runs a step of the phase with its peers, after dropping those that are decided.
  void simulate(Actor& actor, const Phase& phase, unsigned step, bool where = true) const {
    if (has_peers(actor, phase) && where) simulate_with_peers(actor, phase, step);
  }
  static bool has_peers(const Actor& actor, const Phase& phase) {
    unsigned flags = 0;
    for (Port port = 0; port < actor.degree; ++port)
      flags |= actor.port_bytes(port)[phase.peer_byte];
    return (flags & phase.peer_flag) != 0;
  }

  /// Sends the outputs with the detection fields that go with them. If no output has changed, those
  /// bits are copied from the last messages. Each undecided edge also sends the bits of `extra`.
  void send_outputs(Actor& actor, const Word extra = {}) const {
    const Port degree = actor.degree;
    const FirstField output = says_output_;
    const auto extra_for = [&](Word head) { return head.has(output, kUndecided) ? extra.bits : 0; };
    if (!actor.sent_is_current || !actor.caches_detect) {
      describe(actor);
      for (Port port = 0; extra.bits != 0 && port < degree; ++port)
        actor.says(port)->bits |= extra_for(*actor.says(port));
      return;
    }
    actor.outputs = {};
    const std::size_t bytes = actor.sent.stride_bytes;
    const std::uint64_t first_word = described_place_;
    for (Port port = 0; port < degree; ++port) {
      const std::uint8_t* last = actor.sent.bytes + port * bytes;
      const Word head = load_word(last, std::min(sizeof(Word), bytes));
      actor.says(port)->bits |= (head.bits & first_word) | extra_for(head);
      for (std::size_t at = sizeof(Word); !kSmall && 8 * at < described_bits_; at += sizeof(Word)) {
        const Word word = load_word(last + at, std::min(sizeof(Word), bytes - at));
        actor.says(port)[at / sizeof(Word)].bits |= word.bits & low_bits(described_bits_ - 8 * at);
      }
    }
  }
  /// As send_outputs(), where each undecided edge also says `value` in `field`.
  void send_outputs(Actor& actor, const MessageField& field, std::uint32_t value) const {
    Word extra;
    if constexpr (kSmall) extra.fill(field, value);
    send_outputs(actor, extra);
    if constexpr (!kSmall) {
      for (Port port = 0; port < actor.degree; ++port)
        actor.outbox[port].set(field, is_undecided(actor, port) ? value : 0);
    }
  }

  const EdgeDetection& detection_;
  const EdgeProcedure& procedure_;

  Layout peer_layout_;
  Field peer_ = peer_layout_.flag("peer");
  Block peer_registers_ = peer_layout_.block("", procedure_.edge_registers);

 private:
  /// The bytes of a port's registers that hold its output.
  Word head(const std::uint8_t* port) const { return load_word(port, output_bytes_); }

  /// The multiset of the actor's outputs. A detection procedure leaves it as it finds it.
  Multiset& outputs_here(Actor& actor) const {
    // The captures are plain values: a reference would keep all of `actor` out of the registers.
    const auto each = [this, first = actor.port_bytes(0), end = actor.port_bytes(actor.degree),
                       stride = actor.port_registers.stride_bytes](auto add) {
      for (const std::uint8_t* port = first; port != end; port += stride) add(head(port)[output_]);
    };
    if (actor.own_outputs == nullptr) {
      actor.own_outputs =
          const_cast<Multiset*>(&actor.workspace.tallies.of(actor.degree, each).outputs());
    }
    return *actor.own_outputs;
  }

  bool detect_anew(Actor& actor) const {
    std::uint8_t* const content = room_for(actor.workspace.flags, actor.degree);
    for (Port port = 0; port < actor.degree; ++port) {
      const Color own = output(actor, port);
      actor.outputs[port] = own == output_.max ? kUndecided : own;
      content[port] = true;
    }
    detection_.judge(actor.outputs, outputs_here(actor), actor.inbox.at(says_detection_),
                     {content, actor.degree});

    Scratch<Port>& failing = actor.workspace.failing;
    failing.clear();
    bool decided = true;
    for (Port port = 0; port < actor.degree; ++port) {
      // The other end never sends a value outside the palette, so this catches those too.
      const Color own = output(actor, port);
      if (!content[port] || own != actor.heard(port)[says_output_]) failing.push_back(Port{port});
      decided &= own != kUndecided;
    }
    return decided && failing.empty();
  }

  /// Shows the outputs, and sends them with freshly computed detection fields.
  void describe(Actor& actor) const {
    for (Port port = 0; port < actor.degree; ++port) {
      actor.says(port)->fill(says_output_, actor.outputs[port] = output(actor, port));
    }
    detection_.describe(actor.outputs, outputs_here(actor), actor.outbox.at(says_detection_));
  }

  void simulate_with_peers(Actor& actor, const Phase& phase, unsigned index) const {
    const bool first = index == 0;
    const bool last = index == procedure_.steps() - 1;
    Port* const ports = room_for(actor.workspace.ports, actor.degree);
    std::size_t count = 0;
    for (Port port = 0; port < actor.degree; ++port) {
      const bool undecided = is_undecided(actor, port);
      std::uint8_t& flags = actor.port_bytes(port)[phase.peer_byte];
      ports[count] = port;
      count += undecided & ((flags & phase.peer_flag) != 0);
      flags &= ~((last | !undecided) * phase.peer_flag);
    }
    if (count == 0) return;

    // Step 0 hears this blank message, and the decision step speaks into it, unheard.
    Word small;
    Scratch<Word>& large = actor.workspace.words;
    if (!kSmall && (first || last)) large.assign(words_for(procedure_.message.bits()), {});
    const Record nobody = record_of(kSmall ? &small : large.data());
    EdgePeer* const peers = room_for(actor.workspace.peers, count);
    for (std::size_t i = 0; i < count; ++i) {
      peers[i] = {first ? ConstRecord(nobody) : actor.inbox[ports[i]].at(phase.heard),
                  last ? nobody : actor.outbox[ports[i]].at(phase.say),
                  actor.port_registers[ports[i]].at(phase.port_registers).at(peer_registers_)};
    }

    EdgeStep step{index,          actor.registers.at(phase.registers),
                  {peers, count}, outputs_here(actor),
                  actor.coins,    actor.inputs};
    if (actor.edge_inputs.stride_bytes > 0) [[unlikely]] {
      ConstRecord* const of_peers = room_for(actor.workspace.edge_inputs, count);
      for (std::size_t i = 0; i < count; ++i) of_peers[i] = actor.edge_inputs[ports[i]];
      step.edge_inputs = {of_peers, count};
    }
    if (first) step.registers.clear(procedure_.registers.bits());
    if (!last) return procedure_.step(step);
    procedure_.decide(step);
    for (std::size_t i = 0; i < count; ++i) {
      const Color color = peers[i].output;
      if (color != kUndecided && color <= palette()) set_output(actor, ports[i], color);
    }
  }

  Field output_field_ = declare_output(port_registers, palette());
  FirstField output_ = output_field_;
  std::size_t output_bytes_ = port_registers.bytes();
  FirstField says_output_ = message.number("output", palette());
  Block says_detection_ = message.block("detect", detection_.message);
  std::size_t described_bits_ = message.bits();
  std::uint64_t described_place_ = low_bits(described_bits_);
};

/// Makes `Kind<true>` if its messages are small enough, and otherwise `Kind<false>`.
template <template <bool> typename Kind>
std::unique_ptr<Program> make_edge_program(Color colors, const auto&... rest) {
  auto small = std::make_unique<Kind<true>>(colors, rest...);
  if (small->message.bits() <= Word::kHeadBits) return small;
  return std::make_unique<Kind<false>>(colors, rest...);
}

}  // namespace reknit
