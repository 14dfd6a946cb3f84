#pragma once

#include <optional>

#include "node/api/procedure.hpp"
#include "tools/check/case.hpp"

namespace reknit::check {

/// Runs a phase procedure as the eligibility criteria see it: with no fault, no clock and no
/// detection, and with all undecided objects in step. Several phases can be under way at once.
class Phases {
 public:
  /// An edge whose two ends decided differently. It stays undecided.
  struct Split {
    Object edge;
    Color one;
    Color other;
  };

  /// A node procedure also runs on the edges of a case, which is the line graph.
  Phases(const PhaseProcedure& procedure, Color colors, std::uint64_t seed)
      : procedure_(procedure), seed_(seed), decided_(colors) {}

  /// Starts over from `item`, which must stay in place. Equal trials have equal coins. With
  /// `oblivious`, an edge procedure sees no decided edge before step phi - 2.
  void begin(const Case& item, std::uint64_t trial, bool oblivious = false) {
    item_ = &item;
    trial_ = trial;
    round_ = 0;
    oblivious_ = oblivious;
    outputs_ = item.outputs;
    split_.reset();
    for (Phase& phase : phases_) phase.step = steps();
  }
  /// Runs the next step of each phase under way, oldest first, and then step 0 of a new one.
  void round(bool start_phase) {
    if (start_phase) phases_[round_ % steps()].step = 0;
    for (unsigned i = 1; i <= steps(); ++i) {
      Phase& phase = phases_[(round_ + i) % steps()];
      if (phase.step == steps()) continue;
      std::swap(phase.heard, phase.say);
      on_nodes_ != nullptr ? step_nodes(phase) : step_edges(phase);
      ++phase.step;
    }
    ++round_;
  }
  /// Begins, and runs one phase to its end.
  void run_one(const Case& item, std::uint64_t trial, bool oblivious = false) {
    begin(item, trial, oblivious);
    for (unsigned step = 0; step < steps(); ++step) round(step == 0);
  }

  unsigned steps() const { return procedure_.steps(); }
  /// Whether a node procedure has a message or registers for each neighbour.
  bool has_ports() const {
    return extras_ != nullptr && extras_->port_message.bits() + extras_->port_registers.bits() > 0;
  }
  const std::vector<Color>& outputs() const { return outputs_; }
  const std::optional<Split>& split() const { return split_; }

 private:
  /// Blank records of one layout, side by side.
  struct Table {
    void reset(const Layout& layout, std::size_t count) {
      stride = layout.bytes();
      bytes.assign(stride * count, 0);
    }
    Record operator[](std::size_t index) { return Record(bytes.data() + index * stride); }

    std::vector<std::uint8_t> bytes;
    std::size_t stride = 0;
  };

  struct Phase {
    /// steps() once it is over.
    unsigned step = 0;
    Table registers;
    /// By end of an edge.
    Table edge_registers;
    Table heard;
    Table say;
    /// A node procedure's port messages, by the end that sends them.
    Table port_heard;
    Table port_say;
    /// The outputs when the last step ran. What was undecided then took part in it.
    std::vector<Color> last_outputs;
  };

  void step_nodes(Phase& phase) {
    phase.say.reset(procedure_.message, item_->objects());
    if (phase.step == 0) phase.registers.reset(procedure_.registers, item_->objects());
    if (has_ports()) {
      const std::size_t end_count = 2 * item_->edges.size();
      std::swap(phase.port_heard, phase.port_say);
      phase.port_say.reset(extras_->port_message, end_count);
      if (phase.step == 0) phase.edge_registers.reset(extras_->port_registers, end_count);
    }
    choices_ = outputs_;
    for (Object object = 0; phase.step > 0 && object < item_->objects(); ++object) {
      if (outputs_[object] != kUndecided) continue;
      heard_.clear();
      decided_.clear();
      node_peers_.clear();
      for (Port port = 0; port < item_->neighbors[object].size(); ++port) {
        const Object neighbor = item_->neighbors[object][port];
        decided_.add(outputs_[neighbor]);
        if (phase.last_outputs[neighbor] != kUndecided) continue;
        heard_.push_back(phase.heard[neighbor]);
        if (!has_ports()) continue;
        const std::uint32_t end = item_->ends[object][port];
        node_peers_.push_back(
            {phase.port_heard[end ^ 1], phase.port_say[end], phase.edge_registers[end]});
      }
      Coins coins = coins_of(object, phase.step);
      NodeStep step{phase.step, phase.registers[object], heard_, phase.say[object],
                    coins,      item_->inputs(object)};
      step.peers = node_peers_;
      if (phase.step + 1 < steps()) {
        on_nodes_->step(step);
        continue;
      }
      if (!item_->given.empty()) step.previous = item_->given[object].previous.value_or(kUndecided);
      const Color color = on_nodes_->decide(step, decided_);
      if (color <= decided_.colors()) choices_[object] = color;
    }
    phase.last_outputs = outputs_;
    outputs_.swap(choices_);
  }

  void step_edges(Phase& phase) {
    const std::size_t end_count = 2 * item_->edges.size();
    phase.say.reset(procedure_.message, end_count);
    if (phase.step == 0) {
      phase.heard.reset(procedure_.message, end_count);
      phase.registers.reset(procedure_.registers, item_->nodes());
      phase.edge_registers.reset(on_edges_->edge_registers, end_count);
    }
    const bool last = phase.step + 1 == steps();
    choices_.assign(end_count, kUndecided);
    for (NodeId node = 0; node < item_->nodes(); ++node) {
      peers_.clear();
      decided_.clear();
      for (const std::uint32_t end : item_->ends[node]) {
        if (outputs_[end / 2] == kUndecided) {
          peers_.push_back({phase.heard[end ^ 1], phase.say[end], phase.edge_registers[end]});
        } else if (!oblivious_ || phase.step + 2 >= steps()) {
          decided_.add(outputs_[end / 2]);
        }
      }
      if (peers_.empty()) continue;
      Coins coins = coins_of(node, phase.step);
      EdgeStep step{phase.step, phase.registers[node], peers_, decided_,
                    coins,      item_->inputs(node)};
      last ? on_edges_->decide(step) : on_edges_->step(step);
      const EdgePeer* peer = peers_.data();
      for (const std::uint32_t end : item_->ends[node]) {
        if (outputs_[end / 2] != kUndecided) continue;
        if (peer->output <= decided_.colors()) choices_[end] = peer->output;
        ++peer;
      }
    }
    if (last) merge_ends();
  }

  void merge_ends() {
    for (std::size_t end = 0; end < choices_.size(); end += 2) {
      const auto edge = static_cast<Object>(end / 2);
      if (choices_[end] != choices_[end + 1]) {
        split_ = {edge, choices_[end], choices_[end + 1]};
      } else if (outputs_[edge] == kUndecided) {
        outputs_[edge] = choices_[end];
      }
    }
  }

  Coins coins_of(std::uint32_t actor, unsigned step) const {
    return {seed_, trial_ << 16 | round_ << 8 | step, actor};
  }

  const PhaseProcedure& procedure_;
  const NodeProcedure* on_nodes_ = dynamic_cast<const NodeProcedure*>(&procedure_);
  const EdgeProcedure* on_edges_ = dynamic_cast<const EdgeProcedure*>(&procedure_);
  /// Those of a node procedure.
  const Extras* extras_ = dynamic_cast<const Extras*>(on_nodes_);
  std::uint64_t seed_;
  Multiset decided_;

  const Case* item_ = nullptr;
  std::uint64_t trial_ = 0;
  unsigned round_ = 0;
  bool oblivious_ = false;
  std::vector<Phase> phases_{steps()};
  std::vector<Color> outputs_;
  std::optional<Split> split_;

  std::vector<Color> choices_;
  std::vector<ConstRecord> heard_;
  std::vector<NodePeer> node_peers_;
  std::vector<EdgePeer> peers_;
};

}  // namespace reknit::check
