#include <optional>

#include "base/invariant.hpp"
#include "node/transformer/incident_edges.hpp"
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
template <typename Kept>
class LineGraph final : public Program {
  static constexpr bool kSliced = CloneGroups<Kept>::kSliced;
  using Node = IncidentEdges<Kept>;
  using Edge = typename Node::Edge;
  using Lanes = typename Node::Lanes;
  using Condition = typename Node::Condition;
  using Output = typename Node::Output;
  using Step = typename Node::Step;

 public:
  LineGraph(const Predicate& predicate, const NodeProcedure& procedure, Clones clones,
            std::uint32_t max_degree)
      : Program(Labels::kEdges, predicate.colors()),
        predicate_(predicate),
        procedure_(procedure),
        clones_(clones),
        far_edges_(max_degree - 1) {
    REKNIT_ASSERT(!kSliced || (predicate.colors() == 2 && procedure.steps() == Clones::kSteps));
    if (!kSliced) return;
    rule_.emplace(predicate);
    sliced_port_registers = sliced_message = clones_.slices();
    sliced_port_registers.add(states_.bits, clones.count());
    sliced_message.add(parts_.bits, clones.count());
  }
  [[gnu::cold]] ~LineGraph() override = default;

  /// pseudocode:transformer-nodes, as section:simulation-line-graph changes it. The changes reach
  /// every block, so NodeTransformer::round() cannot serve here: in place of the wait and peer
  /// flags, the clock holds while the two ends differ; Detect' reads the edges at both ends; and a
  /// decision takes two rounds.
  [[gnu::flatten]] bool round(Actor& actor) const override {
    const Node node = load(actor);
    // Four passes, since each reads what the one before left in the node's other edges.
    bool rests = true;
    for (Edge& edge : node.edges) agree(edge);
    for (Edge& edge : node.edges) rests &= compute(node, edge);
    for (const Edge& edge : node.edges) send_neighborhood(node, edge);
    for (const Edge& edge : node.edges) advance(node, edge);
    node.store_states();
    node.store_messages();
    node.show(&Edge::after);
    return rests;
  }

  bool stays_at_rest(Actor& actor) const override {
    const Node node = load(actor);
    return std::ranges::none_of(node.edges, [&](const Edge& edge) {
      return edge.state.any(!detect(edge, decided_neighbors(node, edge)));
    });
  }

  void mark_watched(Word* bits) const override {
    for (std::uint32_t group = 0; group < clones_.groups(); ++group) {
      const auto part = clones_.group(group, bits, parts_.bits);
      part.set(says_output_, says_output_.mask);
      for (std::uint32_t i = 0; i < far_edges_; ++i)
        part.at(far_, i).set(far_output_, far_output_.mask);
    }
  }

  void show_outputs(Actor& actor) const override { load(actor).show(&Edge::before); }

  void set_output(Actor& actor, Port port, Color value) const override {
    const Record state = actor.port_registers[port];
    for (std::uint32_t clone = 0; clone < clones_.count(); ++clone) {
      const Color output = std::min(clones_.split(value, clone), output_.max);
      for (std::uint32_t bit = 0; bit < shared_.offset; ++bit) {
        state.write(*sliced_port_registers.place_of(clone * states_.bits + bit), 1,
                    output >> bit & 1);
      }
    }
  }

  void speak(Actor& actor) const override {
    const Node node = load(actor);
    for (Edge& edge : node.edges) edge.after = when(edge.before != output_.max, edge.before);
    for (const Edge& edge : node.edges) {
      send_neighborhood(node, edge);
      edge.say.fill(says_output_, edge.after);
    }
    node.store_messages();
  }

 private:
  using Around = std::conditional_t<kSliced, InOrOut, Tally*>;

  Node load(Actor& actor) const {
    Node node(actor, clones_, states_.bits, parts_.bits);
    for (Edge& edge : node.edges) {
      edge.before = edge.state[output_];
      edge.theirs = edge.heard[says_output_];
      edge.step = Clock::kHold;
      edge.starts = false;
    }
    return node;
  }

  unsigned steps() const { return kSliced ? Clones::kSteps : procedure_.steps(); }
  Clock::State decision() const { return Clock::at(2 * steps() - 1); }
  static Condition in_odd_step(const Step& step) { return step != Clock::kHold && !is_odd(step); }

  /// Puts the clock on hold unless both ends agree on it, and takes over what the leader computed.
  void agree(Edge& edge) const {
    const Condition open = edge.before == kUndecided && edge.theirs == kUndecided;
    if (!edge.state.any(open)) return;
    const Lanes mine = edge.state.at(shared_);
    const Lanes theirs = edge.heard.at(says_shared_);
    const Step step = mine[step_];
    edge.leads = mine[leader_];
    const Condition one_leads = edge.leads != theirs[leader_];
    const Condition agreed = open && step == theirs[step_] && (step == Clock::kHold || one_leads);
    edge.step = when(agreed, step);
    edge.starts = agreed && one_leads && mine[coin_] != theirs[coin_];
    // The proposal and `said` lie side by side.
    const Block computed{proposal_.shift, shared_.bits - proposal_.shift};
    mine.at(computed).copy(theirs.at(computed), computed.bits,
                           in_odd_step(edge.step) && !edge.leads);
  }

  /// The outputs of the edge's decided neighbours. Both ends arrive at the same multiset.
  Around decided_neighbors(const Node& node, const Edge& edge) const {
    const auto each_far = [&](auto add) {
      for (std::uint32_t i = 0; i < far_edges_; ++i) add(edge.heard.at(far_, i)[far_output_]);
    };
    if constexpr (kSliced) {
      const auto one_here_has = [&](Color color) {
        const auto has = [&](const Edge& other) { return other.before == color; };
        const auto both_have = [&](const Edge& other) {
          return has(other) && other.theirs == color;
        };
        return node.any_adjacent_here(edge, has) || node.any_sibling(edge, both_have);
      };
      InOrOut around{one_here_has(Clones::kIn), one_here_has(Clones::kOut)};
      each_far([&](const Output& outputs) { around.add(outputs); });
      return around;
    } else {
      return &node.actor.workspace.tallies.of(node.actor.degree + far_edges_, [&](auto add) {
        node.each_adjacent_here(edge, [&](const Edge& other) { add(other.before); });
        each_far(add);
      });
    }
  }

  Condition content(const Output& own, const Around& around) const {
    if constexpr (kSliced)
      return rule_->content(own, around);
    else
      return predicate_.in_palette(own) && around->content(predicate_, own);
  }

  /// Detect'.
  Condition detect(const Edge& edge, const Around& around) const {
    return edge.before == edge.theirs && content(edge.before, around);
  }

  /// Detect', and the edge's step of the phase. Returns whether all are decided and content.
  bool compute(const Node& node, Edge& edge) const {
    const Around around = decided_neighbors(node, edge);
    const Condition kept = detect(edge, around);
    edge.after = when(kept, edge.before);
    if (edge.state.any(edge.step != Clock::kHold)) {
      edge.state.at(phase_).clear(phase_.bits, edge.step == Clock::at(0));
      for (unsigned index = 1; index < steps(); ++index) simulate(node, edge, index, around);
      last_check(edge, around);
    }
    return !edge.state.any(!kept);
  }

  /// Writes into the outgoing message, so that the node's other edges still read the last step's.
  void simulate(const Node& node, const Edge& edge, unsigned index, const Around& around) const {
    const Clock::State state = Clock::at(2 * index);
    const Lanes result = edge.say.at(says_shared_);
    each_lane(edge.state.lanes_of(edge.leads && edge.step == state), [&](unsigned lane) {
      const std::span<const ConstRecord> heard = listen(node, edge, lane, state);
      edge.state.at(phase_).lend(lane, phase_.bits, [&](Record phase) {
        result.at(said_).lend(lane, said_.bits, [&](Record said) {
          NodeStep step{index, phase, heard, said, node.actor.coins, node.actor.inputs};
          if (index < steps() - 1) return procedure_.step(step);
          Color color = kUndecided;
          if constexpr (kSliced)
            color = procedure_.decide(step, rule_->outputs(around, lane));
          else
            color = procedure_.decide(step, around->outputs());
          if (predicate_.in_palette(color)) result.scatter(lane, {color * proposal_.unit});
        });
      });
    });
  }

  /// The messages of those neighbours that are in the same step.
  std::span<const ConstRecord> listen(const Node& node, const Edge& edge, unsigned lane,
                                      Clock::State state) const {
    const std::size_t most = node.actor.degree + clones_.count() + far_edges_;
    ConstRecord* heard = room_for(node.actor.workspace.heard, most);
    Word* room = room_for(node.actor.workspace.more_words, most);
    std::size_t count = 0;
    const auto hear = [&](const Lanes& said, unsigned its_lane) {
      heard[count] = said.record(its_lane, said_.bits, room[count]);
      ++count;
    };
    node.each_neighbor(
        edge, lane, [&](const Edge& other) { return other.step == state; },
        [&](const Edge& other, unsigned its) { hear(other.state.at(shared_).at(said_), its); });
    for (std::uint32_t i = 0; i < far_edges_; ++i) {
      const Lanes other = edge.heard.at(far_, i);
      if ((other.lanes_of(other[far_present_]) >> lane & 1) != 0) hear(other.at(far_said_), lane);
    }
    return {heard, count};
  }

  /// A neighbour may have decided while the leader was telling the follower its proposal. Both ends
  /// know that, and then both drop the proposal.
  void last_check(Edge& edge, const Around& around) const {
    const Condition due = edge.step == decision();
    if (!edge.state.any(due)) return;
    const Lanes mine = edge.state.at(shared_);
    const Output proposal = mine[proposal_];
    const Condition fresh = !mine[stale_] && !edge.heard.at(says_shared_)[stale_];
    edge.after = edge.after | when(due && fresh && content(proposal, around), proposal);
  }

  /// Tells the other end about this end's other edges.
  void send_neighborhood(const Node& node, const Edge& edge) const {
    const Condition relays = in_odd_step(edge.step) && !edge.leads;
    Lanes next_entry = edge.say.at(far_);
    const auto describe = [&](const auto& other) {
      const Lanes entry = std::exchange(next_entry, next_entry.at({far_.bits, 0}));
      entry.fill(far_output_, other.after);
      if (!entry.any(relays)) return;
      const Condition present = relays && other.step == edge.step;
      if (!entry.any(present)) return;
      entry.fill(far_present_, present);
      entry.at(far_said_).copy(other.state.at(shared_).at(said_), said_.bits, present);
    };
    node.each_adjacent_here(edge, describe, far_edges_);

    const Condition proposes = edge.step == decision() - 1;
    if (!edge.state.any(proposes)) return;
    const auto changed = [](const Edge& other) { return other.before != other.after; };
    const Condition stale =
        node.any_adjacent_here(edge, changed) || node.any_sibling(edge, changed);
    edge.say.at(says_shared_).fill(stale_, proposes && stale);
  }

  /// PPS'. What the edge sends in the shared fields is also what it keeps in them.
  void advance(const Node& node, const Edge& edge) const {
    const Lanes mine = edge.state.at(shared_);
    const Lanes next = edge.say.at(says_shared_);
    edge.say.fill(says_output_, edge.after);
    if (!next.any(edge.before == kUndecided || edge.after == kUndecided))
      return mine.copy(next, shared_.bits);

    const Step step = Clock::next(Clock::Kind::kPps, decision(), edge.step, edge.starts);
    const Condition goes_on = step != Clock::kHold;

    if (next.any(goes_on)) {
      next.fill(step_, step);
      next.fill(leader_, goes_on && edge.leads);
      next.at(said_).copy(mine.at(said_), said_.bits, goes_on && in_odd_step(edge.step));
    }
    std::uint64_t coins = 0;
    std::uint64_t roles = 0;
    each_lane(next.lanes_of(!goes_on && edge.after == kUndecided), [&](unsigned lane) {
      const std::uint64_t tosses = node.actor.coins.below(4);
      coins |= (tosses & 1) << lane;
      roles |= tosses >> 1 << lane;
    });
    next.fill(coin_, condition_of<Condition>(coins));
    next.fill(leader_, condition_of<Condition>(roles));
    mine.copy(next, shared_.bits);
    edge.state.set(output_, edge.after, edge.after != edge.before);
  }

  const Predicate& predicate_;
  const NodeProcedure& procedure_;
  std::optional<TruthTable> rule_;
  CloneGroups<Kept> clones_;
  std::uint32_t far_edges_;
  Clock clock_{Clock::Kind::kPps, 2 * procedure_.steps()};

  // What each end both keeps and sends.
  Layout shared_layout_;
  Number<6, FirstField> step_ = clock_.declare(shared_layout_, "step");
  WordFlag coin_ = shared_layout_.flag("coin");
  WordFlag leader_ = shared_layout_.flag("leader");  // On hold, the toss for the role.
  WordFlag stale_ = shared_layout_.flag("stale");
  Number<2> proposal_ = shared_layout_.number("proposal", palette());
  Block said_ = shared_layout_.block("said", procedure_.message);

  Layout state_layout_;
  Number<3, FirstField> output_ = declare_output(state_layout_, palette());
  Block shared_ = state_layout_.block("", shared_layout_);
  Block phase_ = state_layout_.block("phase", procedure_.registers);
  Block states_ =
      port_registers.block(clones_.cloned() ? "clone" : "", state_layout_, clones_.count());

  // One of the sender's other edges.
  Layout far_layout_;
  Number<2, FirstField> far_output_ = far_layout_.number("output", palette());
  WordFlag far_present_ = far_layout_.flag("present");
  Block far_said_ = far_layout_.block("said", procedure_.message);

  Layout part_layout_;
  Number<2, FirstField> says_output_ = part_layout_.number("output", palette());
  Block says_shared_ = part_layout_.block("", shared_layout_);
  Block far_ = part_layout_.block("other_edge", far_layout_, far_edges_);
  Block parts_ = message.block(clones_.cloned() ? "clone" : "", part_layout_, clones_.count());
};

}  // namespace

std::unique_ptr<Program> simulate_on_line_graph(const Predicate& predicate,
                                                const NodeProcedure& procedure, Clones clones,
                                                std::uint32_t max_degree) {
  return clones.with_lanes([&]<typename Lanes>(Lanes) -> std::unique_ptr<Program> {
    return std::make_unique<LineGraph<Lanes>>(predicate, procedure, clones, max_degree);
  });
}

}  // namespace reknit
