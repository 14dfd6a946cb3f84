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
    make_room(actor);
    // Four passes, since each reads what the one before left in the node's other edges.
    bool rests = true;
    each_edge(actor, [&](const Edge& edge) { agree(edge); });
    each_edge(actor, [&](const Edge& edge) { rests &= compute(edge); });
    each_edge(actor, [&](const Edge& edge) { send_neighborhood(edge); });
    each_edge(actor, [&](const Edge& edge) { advance(edge); });
    show_outputs(actor);
    return rests;
  }

  void show_outputs(Actor& actor) const override {
    for (Port port = 0; port < actor.degree; ++port) {
      actor.outputs[port] = clones_.combine(
          [&](std::uint32_t clone) { return edge_at(actor, port, clone).state[output_]; });
    }
  }

  void set_output(Actor& actor, Port port, Color value) const override {
    for (std::uint32_t clone = 0; clone < clones_.count(); ++clone) {
      store_output(edge_at(actor, port, clone).state, output_, clones_.split(value, clone));
    }
  }

  void speak(Actor& actor) const override {
    make_room(actor);
    each_edge(actor, [&](const Edge& edge) {
      const Color own = edge.state[output_];
      edge.before() = edge.after() = predicate_.in_palette(own) ? own : kUndecided;
    });
    each_edge(actor, [&](const Edge& edge) {
      send_neighborhood(edge);
      edge.say.set(says_output_, edge.after());
    });
  }

 private:
  /// This end's view of one simulated node.
  struct Edge {
    Actor& actor;
    Port port;
    std::uint32_t clone;
    std::size_t index;
    Record state;
    ConstRecord heard;
    Record say;

    /// The output when the round began, and when it ends.
    Color& before() const { return actor.workspace.colors[index]; }
    Color& after() const { return actor.workspace.next_colors[index]; }
    /// Whether both ends are undecided and have the same clock.
    std::uint8_t& agreed() const { return actor.workspace.flags[index]; }
  };

  void make_room(Actor& actor) const {
    const std::size_t count = std::size_t{actor.degree} * clones_.count();
    actor.workspace.colors.resize(count);
    actor.workspace.next_colors.resize(count);
    actor.workspace.flags.resize(count);
  }

  Edge edge_at(Actor& actor, Port port, std::uint32_t clone) const {
    return {actor,
            port,
            clone,
            std::size_t{port} * clones_.count() + clone,
            actor.port_registers[port].at(states_, clone),
            actor.inbox[port].at(parts_, clone),
            actor.outbox[port].at(parts_, clone)};
  }

  void each_edge(Actor& actor, const auto& visit) const {
    for (Port port = 0; port < actor.degree; ++port) {
      for (std::uint32_t clone = 0; clone < clones_.count(); ++clone) {
        visit(edge_at(actor, port, clone));
      }
    }
  }

  /// The simulated neighbours on this node's other ports.
  void each_near(const Edge& edge, const auto& visit) const {
    for (Port port = 0; port < edge.actor.degree; ++port) {
      if (port != edge.port) visit(edge_at(edge.actor, port, edge.clone));
    }
  }

  /// The other clones of the same edge.
  void each_sibling(const Edge& edge, const auto& visit) const {
    for (std::uint32_t clone = 0; clone < clones_.count(); ++clone) {
      if (clone != edge.clone) visit(edge_at(edge.actor, edge.port, clone));
    }
  }

  Clock::State step_of(const Edge& edge) const { return edge.state.at(shared_)[step_]; }
  bool leads(const Edge& edge) const { return edge.state.at(shared_)[leader_]; }
  static bool is_odd(Clock::State step) { return step != Clock::kHold && Clock::step_of(step) % 2; }

  /// Puts the clock on hold unless both ends agree on it, and takes over what the leader computed.
  void agree(const Edge& edge) const {
    const Record mine = edge.state.at(shared_);
    const ConstRecord theirs = edge.heard.at(says_shared_);
    edge.before() = edge.state[output_];
    edge.agreed() = edge.before() == kUndecided && edge.heard[says_output_] == kUndecided &&
                    mine[step_] == theirs[step_] &&
                    (mine[step_] == Clock::kHold || mine[leader_] != theirs[leader_]);
    if (!edge.agreed()) mine.set(step_, Clock::kHold);
    if (is_odd(mine[step_]) && !mine[leader_]) {
      mine.at(said_).copy(theirs.at(said_), said_.bits);
      mine.set(proposal_, theirs[proposal_]);
    }
  }

  /// The outputs of the edge's decided neighbours. Both ends arrive at the same multiset.
  const Multiset& decided_neighbors(const Edge& edge) const {
    Multiset& around = edge.actor.workspace.around;
    around.clear();
    each_near(edge, [&](const Edge& other) { around.add(other.before()); });
    each_sibling(edge, [&](const Edge& other) {
      if (other.before() == other.heard[says_output_]) around.add(other.before());
    });
    for (std::uint32_t i = 0; i < far_edges_; ++i) around.add(edge.heard.at(far_, i)[far_output_]);
    return around;
  }

  /// Detect', and the edge's step of the phase. Returns whether the edge is decided and content.
  bool compute(const Edge& edge) const {
    edge.after() = kUndecided;
    if (const Color own = edge.before(); own != kUndecided) {
      if (own != edge.heard[says_output_]) return false;
      if (predicate_.content(own, decided_neighbors(edge))) edge.after() = own;
      return edge.after() == own;
    }
    const Clock::State step = step_of(edge);
    if (step == clock_.decision()) {
      edge.after() = last_check(edge);
    } else if (step == Clock::at(0)) {
      edge.state.at(phase_).clear(phase_.bits);
    } else if (step != Clock::kHold && !is_odd(step) && leads(edge)) {
      simulate(edge, step);
    }
    return false;
  }

  /// Writes into the outgoing message, so that the node's other edges still read the last step's.
  void simulate(const Edge& edge, Clock::State step) const {
    std::vector<ConstRecord>& heard = edge.actor.workspace.heard;
    heard.clear();
    const auto listen = [&](const Edge& other) {
      if (step_of(other) == step) heard.push_back(other.state.at(shared_).at(said_));
    };
    each_near(edge, listen);
    each_sibling(edge, listen);
    for (std::uint32_t i = 0; i < far_edges_; ++i) {
      const ConstRecord other = edge.heard.at(far_, i);
      if (other[far_present_]) heard.push_back(other.at(far_said_));
    }
    const Record result = edge.say.at(says_shared_);
    NodeStep node{Clock::step_of(step) / 2, edge.state.at(phase_), heard, result.at(said_),
                  edge.actor.coins};
    if (node.index < procedure_.steps() - 1) return procedure_.step(node);
    const Color color = procedure_.decide(node, decided_neighbors(edge));
    if (predicate_.in_palette(color)) result.set(proposal_, color);
  }

  /// A neighbour may have decided while the leader was telling the follower its proposal. Both ends
  /// know that, and then both drop the proposal.
  Color last_check(const Edge& edge) const {
    const ConstRecord mine = edge.state.at(shared_);
    if (mine[stale_] || edge.heard.at(says_shared_)[stale_]) return kUndecided;
    const Color proposal = mine[proposal_];
    const bool fits =
        proposal != kUndecided && predicate_.content(proposal, decided_neighbors(edge));
    return fits ? proposal : kUndecided;
  }

  /// Tells the other end about this end's other edges.
  void send_neighborhood(const Edge& edge) const {
    const Clock::State step = step_of(edge);
    const bool relays = is_odd(step) && !leads(edge);
    bool stale = false;
    std::uint32_t place = 0;
    each_near(edge, [&](const Edge& other) {
      stale |= other.before() != other.after();
      if (place == far_edges_) return;
      const Record entry = edge.say.at(far_, place++);
      entry.set(far_output_, other.after());
      if (!relays || step_of(other) != step) return;
      entry.set(far_present_, true);
      entry.at(far_said_).copy(other.state.at(shared_).at(said_), said_.bits);
    });
    if (step + 1 != clock_.decision()) return;
    each_sibling(edge, [&](const Edge& other) { stale |= other.before() != other.after(); });
    edge.say.at(says_shared_).set(stale_, stale);
  }

  /// PPS'. What the edge sends in the shared fields is also what it keeps in them.
  void advance(const Edge& edge) const {
    const Record mine = edge.state.at(shared_);
    const ConstRecord theirs = edge.heard.at(says_shared_);
    const Record next = edge.say.at(says_shared_);
    const Clock::State step = mine[step_];

    const bool starts =
        edge.agreed() && mine[coin_] != theirs[coin_] && mine[leader_] != theirs[leader_];
    next.set(step_, clock_.next(step, starts));
    if (next[step_] != Clock::kHold) {
      next.set(leader_, mine[leader_]);
      if (is_odd(step)) next.at(said_).copy(mine.at(said_), said_.bits);
    } else if (edge.after() == kUndecided) {
      const std::uint64_t tosses = edge.actor.coins.below(4);
      next.set(coin_, tosses & 1);
      next.set(leader_, static_cast<std::uint32_t>(tosses >> 1));
    }
    mine.copy(next, shared_.bits);
    edge.state.set(output_, edge.after());
    edge.say.set(says_output_, edge.after());
  }

  const Predicate& predicate_;
  const NodeProcedure& procedure_;
  Clones clones_;
  std::uint32_t far_edges_;
  Clock clock_{Clock::Kind::kPps, 2 * procedure_.steps()};

  // What each end both keeps and sends.
  Layout shared_layout_;
  Field step_ = clock_.declare(shared_layout_, "step");
  Field coin_ = shared_layout_.flag("coin");
  Field leader_ = shared_layout_.flag("leader");  // On hold, the toss for the role.
  Field stale_ = shared_layout_.flag("stale");
  Field proposal_ = shared_layout_.number("proposal", palette());
  Block said_ = shared_layout_.block("said", procedure_.message);

  Layout state_layout_;
  Field output_ = declare_output(state_layout_, palette());
  Block shared_ = state_layout_.block("", shared_layout_);
  Block phase_ = state_layout_.block("phase", procedure_.registers);
  Block states_ =
      port_registers.block(clones_.cloned() ? "clone" : "", state_layout_, clones_.count());

  // One of the sender's other edges.
  Layout far_layout_;
  Field far_output_ = far_layout_.number("output", palette());
  Field far_present_ = far_layout_.flag("present");
  Block far_said_ = far_layout_.block("said", procedure_.message);

  Layout part_layout_;
  Field says_output_ = part_layout_.number("output", palette());
  Block says_shared_ = part_layout_.block("", shared_layout_);
  Block far_ = part_layout_.block("other_edge", far_layout_, far_edges_);
  Block parts_ = message.block(clones_.cloned() ? "clone" : "", part_layout_, clones_.count());
};

}  // namespace

std::unique_ptr<Program> simulate_on_line_graph(const Predicate& predicate,
                                                const NodeProcedure& procedure, Clones clones,
                                                std::uint32_t max_degree) {
  return std::make_unique<LineGraph>(predicate, procedure, clones, max_degree);
}

}  // namespace reknit
