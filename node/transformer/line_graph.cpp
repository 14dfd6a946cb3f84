#include <utility>

#include "node/transformer/edge_ends.hpp"
#include "node/transformer/output_register.hpp"
#include "node/transformer/transformer.hpp"

namespace reknit {
namespace {

/// Runs a node algorithm on the line graph, using only the real nodes and their ports.
///
/// Each clone of each edge is a node of the simulated graph, and both ends of the edge keep a copy
/// of its state. They share its clock (the paper's PPS'), and toss for who leads each phase. A
/// simulated step takes two rounds. In the even one the leader computes, and tells the follower
/// what the edge says. In the odd one the follower passes on what its other edges say.
class LineGraph final : public Program {
 public:
  LineGraph(const Predicate& predicate, const NodeProcedure& procedure, Clones clones,
            std::uint32_t max_degree)
      : Program(Labels::kEdges, predicate.colors()),
        predicate_(predicate),
        procedure_(procedure),
        clones_(clones),
        far_edges_(max_degree - 1) {}

  /// pseudocode:transformer-nodes, as section:simulation-line-graph changes it. The node
  /// transformer's round() cannot serve here. It has a wait flag and peer flags, detects from
  /// mailboxes and decides in one step; this holds the clock while the ends differ, detects from
  /// both ends' edges and decides in two. Its registers would also give corruption other bits to
  /// hit, so no recording would replay.
  bool round(Actor& actor) const override {
    EdgeEnds ends = unpack(actor);
    // In passes, since each reads what the one before left in the node's other edges.
    bool content = true;
    for (EdgeEnd* edge : ends.open) agree(ends, *edge);
    for (EdgeEnd* edge : ends.decided) content &= detect(ends, *edge);
    for (EdgeEnd* edge : ends.open) compute(ends, *edge);
    for (const EdgeEnd& edge : ends.all) send_outputs(ends, edge);
    for (const EdgeEnd* edge : ends.open) relay(ends, *edge);
    if (!content) ends.reopen();
    for (const EdgeEnd* edge : ends.open) advance(ends, *edge);
    for (const EdgeEnd* edge : ends.decided) {
      if (!is_blank(ends, *edge)) keep_what_is_sent(ends, *edge);
    }

    ends.store_states();
    for (Port port = 0; port < actor.degree; ++port) {
      actor.outputs[port] =
          clones_.combine([&](std::uint32_t clone) { return ends.at(port, clone).after; });
    }
    return ends.open.empty();
  }

  bool stays_at_rest(Actor& actor) const override {
    const EdgeEnds ends = unpack(actor);
    return ends.open.empty() &&
           std::ranges::all_of(ends.decided, [&](EdgeEnd* edge) { return detect(ends, *edge); });
  }

  void mark_heeded(Word* bits) const override {
    for (std::uint64_t part = 0; part < message.bits(); part += parts_.bits) {
      flip(bits, part, says_output_.place);
      for (std::uint32_t i = 0; i < far_edges_; ++i) {
        flip(bits, part + far_.offset + i * far_.bits, far_output_.place);
      }
    }
  }

  void show_outputs(Actor& actor) const override {
    for (Port port = 0; port < actor.degree; ++port) {
      actor.outputs[port] = clones_.combine([&](std::uint32_t clone) {
        return actor.port_registers[port].at(states_, clone)[output_field_];
      });
    }
  }

  void set_output(Actor& actor, Port port, Color value) const override {
    for (std::uint32_t clone = 0; clone < clones_.count(); ++clone) {
      store_output(actor.port_registers[port].at(states_, clone), output_field_,
                   clones_.split(value, clone));
    }
  }

  void speak(Actor& actor) const override {
    const EdgeEnds ends = unpack(actor);
    for (EdgeEnd& edge : ends.all) {
      edge.after = predicate_.in_palette(edge.before) ? edge.before : kUndecided;
    }
    for (const EdgeEnd& edge : ends.all) send_outputs(ends, edge);
  }

 private:
  EdgeEnds unpack(Actor& actor) const {
    EdgeEnds ends(actor, clones_.count(), states_, output_, parts_, says_output_);
    if (actor.workspace.tallies.packs(actor.degree + clones_.count() + far_edges_)) ends.weigh();
    return ends;
  }

  static bool is_odd(Clock::State step) { return (step != Clock::kHold) & (step % 2 == 0); }

  /// Puts the clock on hold unless both ends agree on it, and takes over what the leader computed.
  void agree(const EdgeEnds& ends, EdgeEnd& edge) const {
    const std::size_t mine_at = edge.state_bit + shared_.offset;
    const std::size_t theirs_at = edge.mail_bit + says_shared_.offset;
    const Word mine = edge.mine = peek(ends.state_bytes(), mine_at);
    const Word theirs = edge.theirs = peek(edge.mail, theirs_at);
    const Word differences{mine.bits ^ theirs.bits};
    const Clock::State step = mine[step_];
    const bool agreed = (edge.heard == kUndecided) & (step == theirs[step_]) &
                        ((step == Clock::kHold) | differences[leader_]);
    edge.step = agreed * step;
    edge.leads = mine[leader_];
    edge.starts = agreed & differences[coin_] & differences[leader_];
    const bool follows = is_odd(edge.step) & !edge.leads;
    edge.said = std::array{ends.state_bytes(), edge.mail}[follows];
    edge.said_bit = std::array{mine_at, theirs_at}[follows] + said_.offset;
  }

  /// The outputs of the edge's decided neighbours. Both ends arrive at the same multiset.
  Tally& decided_neighbors(const EdgeEnds& ends, const EdgeEnd& edge) const {
    const auto each_far = [&](auto add) {
      std::size_t bit = edge.mail_bit + far_.offset;
      for (std::uint32_t i = 0; i < far_edges_; ++i, bit += far_.bits) {
        add(peek(edge.mail, bit)[far_output_]);
      }
    };
    const auto each = [&](auto add) {
      ends.each_near(edge, [&](const EdgeEnd& other) { add(other.before); });
      ends.each_sibling(edge, [&](const EdgeEnd& other) {
        if (other.before == other.heard) add(other.before);
      });
      each_far(add);
    };
    Tallies& tallies = ends.actor.workspace.tallies;
    if (!ends.is_weighed()) return tallies.counted(each);
    std::uint64_t sum = ends.sum_around(edge);
    each_far([&](Color color) { sum += tallies.weight(color); });
    return tallies.of_sum(sum, each);
  }

  /// Detect', for a decided edge.
  bool detect(const EdgeEnds& ends, EdgeEnd& edge) const {
    const bool content =
        edge.before == edge.heard && decided_neighbors(ends, edge).content(predicate_, edge.before);
    edge.after = content ? edge.before : kUndecided;
    return content;
  }

  /// An undecided edge's step of the phase.
  void compute(const EdgeEnds& ends, EdgeEnd& edge) const {
    if (edge.step == clock_.decision()) {
      edge.after = last_check(ends, edge);
    } else if (edge.step == Clock::at(0)) {
      for (std::size_t done = 0; done < phase_.bits; done += 64) {
        deposit(ends.states, edge.state_bit + phase_.offset + done, low_bits(phase_.bits - done), 0);
      }
    } else if ((edge.step % 2 == 1) & edge.leads) {
      simulate(ends, edge);
    }
  }

  /// Writes into the outgoing message, so that the node's other edges still read the last step's.
  void simulate(const EdgeEnds& ends, const EdgeEnd& edge) const {
    Actor& actor = ends.actor;
    ConstRecord* const first =
        room_for(actor.workspace.heard, actor.degree + clones_.count() + far_edges_);
    ConstRecord* heard = first;
    const auto listen = [&](const EdgeEnd& other) {
      *heard = ConstRecord(ends.state_bytes(), other.state_bit + shared_.offset + said_.offset);
      heard += other.step == edge.step;
    };
    ends.each_near(edge, listen);
    ends.each_sibling(edge, listen);
    std::size_t bit = edge.mail_bit + far_.offset;
    for (std::uint32_t i = 0; i < far_edges_; ++i, bit += far_.bits) {
      *heard = ConstRecord(edge.mail, bit).at(far_said_);
      heard += peek(edge.mail, bit)[far_present_];
    }
    const std::size_t result = edge.say_bit + says_shared_.offset;
    NodeStep node{Clock::step_of(edge.step) / 2, record_of(ends.states, edge.state_bit).at(phase_),
                  {first, heard}, record_of(ends.outbox, result).at(said_), actor.coins};
    if (node.index < procedure_.steps() - 1) return procedure_.step(node);
    const Color color = procedure_.decide(node, decided_neighbors(ends, edge).outputs());
    flip(ends.outbox, result, predicate_.in_palette(color) * proposal_.unit * color);
  }

  /// A neighbour may have decided while the leader was telling the follower its proposal. Both ends
  /// know that, and then both drop the proposal.
  Color last_check(const EdgeEnds& ends, const EdgeEnd& edge) const {
    const Color proposal = (edge.leads ? edge.mine : edge.theirs)[proposal_];
    if (edge.mine[stale_] | edge.theirs[stale_] | (proposal == kUndecided)) return kUndecided;
    return decided_neighbors(ends, edge).content(predicate_, proposal) ? proposal : kUndecided;
  }

  /// Tells the other end the outputs of the edge, and of this end's other edges.
  void send_outputs(const EdgeEnds& ends, const EdgeEnd& edge) const {
    std::size_t start = edge.say_bit;
    std::uint64_t bits = edge.after;
    std::size_t next = far_.offset;
    const auto append = [&](const EdgeEnd& other) {
      if (next > last_place_) {
        flip(ends.outbox, start, std::exchange(bits, 0));
        start += std::exchange(next, 0);
      }
      bits |= std::uint64_t{other.after} << next;
      next += far_.bits;
    };
    ends.each_near(edge, append, far_edges_);
    flip(ends.outbox, start, bits);
  }

  /// The follower passes on what this end's other edges say. Before the decision, each end says
  /// whether an output has just changed beside it.
  void relay(const EdgeEnds& ends, const EdgeEnd& edge) const {
    if (is_odd(edge.step) & !edge.leads) {
      std::size_t entry = edge.say_bit + far_.offset;
      const auto pass_on = [&](const EdgeEnd& other) {
        if (other.step == edge.step) {
          flip(ends.outbox, entry, far_present_.place);
          send_said(ends, other, entry + far_said_.offset);
        }
        entry += far_.bits;
      };
      ends.each_near(edge, pass_on, far_edges_);
    } else if (edge.step + 1 == clock_.decision()) {
      bool stale = false;
      const auto look = [&](const EdgeEnd& other) { stale |= other.before != other.after; };
      ends.each_near(edge, look);
      ends.each_sibling(edge, look);
      flip(ends.outbox, edge.say_bit + says_shared_.offset, stale * stale_.place);
    }
  }

  void send_said(const EdgeEnds& ends, const EdgeEnd& edge, std::size_t to, bool wanted = true) const {
    for (std::size_t done = 0; done < said_.bits; done += Word::kHeadBits) {
      const std::uint64_t mask = low_bits(std::min<std::size_t>(Word::kHeadBits, said_.bits - done));
      flip(ends.outbox, to + done, wanted * (peek(edge.said, edge.said_bit + done).bits & mask));
    }
  }

  /// PPS'.
  void advance(const EdgeEnds& ends, const EdgeEnd& edge) const {
    const std::size_t shared = edge.say_bit + says_shared_.offset;
    const bool was_open = edge.before == kUndecided;
    Word next{clock_.next(edge.step, was_open && edge.starts)};
    if (next.bits != Clock::kHold) {
      next.set(leader_, edge.leads);
      send_said(ends, edge, shared + said_.offset, is_odd(edge.step));
    } else if (edge.after == kUndecided) {
      const std::uint64_t tosses = ends.actor.coins.below(4);
      next.set(coin_, tosses & 1);
      next.set(leader_, static_cast<std::uint32_t>(tosses >> 1));
    }
    flip(ends.outbox, shared, next.bits);
    keep_what_is_sent(ends, edge);
  }

  /// What an edge sends in the shared fields is also what it keeps in them.
  void keep_what_is_sent(const EdgeEnds& ends, const EdgeEnd& edge) const {
    const std::size_t sent = edge.say_bit + says_shared_.offset;
    deposit(ends.states, edge.state_bit, kept_head_,
            extract(ends.outbox, sent) << shared_.offset | edge.after);
    for (std::size_t done = 64; done < phase_.offset; done += 64) {
      deposit(ends.states, edge.state_bit + done, low_bits(phase_.offset - done),
              extract(ends.outbox, sent + done - shared_.offset));
    }
  }

  /// Whether its shared fields are known to be.
  bool is_blank(const EdgeEnds& ends, const EdgeEnd& edge) const {
    return phase_.offset <= 64 && (extract(ends.states, edge.state_bit) & kept_head_) <= output_.mask;
  }

  const Predicate& predicate_;
  const NodeProcedure& procedure_;
  Clones clones_;
  std::uint32_t far_edges_;
  Clock clock_{Clock::Kind::kPps, 2 * procedure_.steps()};

  // What each end both keeps and sends.
  Layout shared_layout_;
  FirstField step_ = clock_.declare(shared_layout_, "step");
  WordFlag coin_ = shared_layout_.flag("coin");
  WordFlag leader_ = shared_layout_.flag("leader");  // On hold, the toss for the role.
  WordFlag stale_ = shared_layout_.flag("stale");
  WordField proposal_ = shared_layout_.number("proposal", palette());
  Block said_ = shared_layout_.block("said", procedure_.message);

  Layout state_layout_;
  Field output_field_ = declare_output(state_layout_, palette());
  FirstField output_ = output_field_;
  Block shared_ = state_layout_.block("", shared_layout_);
  Block phase_ = state_layout_.block("phase", procedure_.registers);
  Block states_ =
      port_registers.block(clones_.cloned() ? "clone" : "", state_layout_, clones_.count());

  // One of the sender's other edges.
  Layout far_layout_;
  FirstField far_output_ = far_layout_.number("output", palette());
  WordFlag far_present_ = far_layout_.flag("present");
  Block far_said_ = far_layout_.block("said", procedure_.message);

  Layout part_layout_;
  FirstField says_output_ = part_layout_.number("output", palette());
  Block says_shared_ = part_layout_.block("", shared_layout_);
  Block far_ = part_layout_.block("other_edge", far_layout_, far_edges_);
  Block parts_ = message.block(clones_.cloned() ? "clone" : "", part_layout_, clones_.count());

  std::uint64_t kept_head_ = low_bits(phase_.offset);
  /// The last place in a word at which an output fits.
  std::size_t last_place_ = 64 - far_present_.shift;
};

}  // namespace

std::unique_ptr<Program> simulate_on_line_graph(const Predicate& predicate,
                                                const NodeProcedure& procedure, Clones clones,
                                                std::uint32_t max_degree) {
  return std::make_unique<LineGraph>(predicate, procedure, clones, max_degree);
}

}  // namespace reknit
