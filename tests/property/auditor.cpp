#include "auditor.hpp"

#include <algorithm>
#include <deque>

namespace reknit::test {
namespace {

using Wiring = std::map<NodeId, std::vector<NodeId>>;

Wiring wiring_of(const Topology& topology) {
  Wiring wiring;
  for (NodeId node = 0; node < topology.id_limit(); ++node) {
    if (!topology.is_present(node)) continue;
    wiring[node].assign(topology.neighbors(node).begin(), topology.neighbors(node).end());
  }
  return wiring;
}

}  // namespace

void Auditor::inject(const Fault& fault) {
  using enum Fault::Kind;
  const Wiring before = wiring_of(run_.session.topology());
  const bool new_inputs =
      fault.kind == kSetInput && run_.session.topology().inputs(fault.node) != fault.inputs;
  run_.session.inject(fault);
  const Wiring after = wiring_of(run_.session.topology());
  const bool on_registers =
      fault.kind == kCorrupt || fault.kind == kSetOutput || fault.kind == kRewire || new_inputs;
  if (!on_registers && before == after) return;

  if (legal_) {
    manipulated_.clear();
    farthest_change_ = 0;
  }
  legal_ = false;
  rounds_since_fault_ = 0;
  if (on_registers) manipulated_.insert(fault.node);
  for (const auto& [node, neighbors] : after) {
    if (!before.contains(node) || before.at(node) != neighbors) manipulated_.insert(node);
  }
}

Auditor::Registers Auditor::read_registers() const {
  Registers registers;
  for (const auto& [node, neighbors] : wiring_of(run_.session.topology())) {
    const auto outputs = run_.cluster.engine_of(node, run_.session.round()).outputs(node);
    const bool on_nodes = run_.instance.labels() == Labels::kNodes;
    for (Port port = 0; port < (on_nodes ? 1 : outputs.size()); ++port) {
      registers[{node, on_nodes ? node : neighbors.at(port)}] = outputs[port];
    }
  }
  return registers;
}

Color Auditor::output(const Registers& registers, Place place) const {
  const Color near = registers.at(place);
  return near == registers.at({place.second, place.first}) ? near : kUndecided;
}

std::vector<Color> Auditor::around(const Registers& registers, Place place) const {
  std::vector<Color> others;
  for (const NodeId end : std::set{place.first, place.second}) {
    for (const NodeId next : run_.session.topology().neighbors(end)) {
      if (place.first == place.second) {
        others.push_back(output(registers, {next, next}));
        if (run_.instance.spec().distance == 1) continue;
        for (const NodeId further : run_.session.topology().neighbors(next)) {
          if (further != end) others.push_back(output(registers, {further, further}));
        }
      } else if (next != place.first && next != place.second) {
        others.push_back(output(registers, {end, next}));
      }
    }
  }
  return others;
}

bool Auditor::content(Color own, const std::vector<Color>& others) const {
  const Color last = run_.instance.spec().colors;
  const auto has = [&](Color color) { return std::ranges::count(others, color) > 0; };
  if (own > last || (has(own) && (own < last || promises_.rule == Rule::kProper))) return false;
  if (promises_.rule == Rule::kIncremental) {
    return std::ranges::count_if(others, [&](Color c) { return c != 0 && c < own; }) + 1 >= own;
  }
  for (Color color = 1; promises_.rule == Rule::kMaximal && own == last && color < last; ++color) {
    if (!has(color)) return false;
  }
  return true;
}

std::string Auditor::input(NodeId node, std::string_view name) const {
  const InputCodec& codec = run_.instance.inputs();
  const auto found = std::ranges::find(codec.inputs().declared(), name, &Inputs::Declared::name);
  std::string text = codec.to_json(run_.session.topology().inputs(node), *found);
  if (text[0] == '[') text.front() = text.back() = ',';
  return text;
}

// The rows' palettes count from 1, so a value is its own output.
bool Auditor::content_with_inputs(NodeId node, Color own, const std::vector<Color>& others) const {
  using enum Rule;
  const Spec& spec = run_.instance.spec();
  const auto count = [&](Color color) { return std::ranges::count(others, color); };
  if (promises_.rule == kUnison) return count(own) == std::ssize(others);
  if (promises_.rule == kTree) {
    Color expected = spec.colors;
    for (const Color other : others) expected = std::min(expected, other + 1);
    return own == (input(node, "root") == "true" ? 1 : expected);
  }
  if (promises_.rule == kGreedyMis) {
    bool outranked = false;
    for (Port port = 0; port < others.size(); ++port) {
      const NodeId other = run_.session.topology().neighbors(node)[port];
      outranked |=
          others[port] == 1 && std::stoul(input(other, "id")) < std::stoul(input(node, "id"));
    }
    return own == (outranked ? 2 : 1);
  }
  if (const std::string pin = input(node, "pinned"); pin != "null")
    return pin == std::to_string(own);
  const std::string list = input(node, "allowed");
  const auto allows = [&](Color color) {
    return list.find("," + std::to_string(color) + ",") != list.npos;
  };
  auto fewest = std::ssize(others);
  for (Color color = 1; color <= spec.palette.size(); ++color) {
    if (allows(color)) fewest = std::min(fewest, count(color));
  }
  if (promises_.rule == kLeastConflict) return allows(own) && count(own) == fewest;
  return own == spec.colors ? fewest > 0 : allows(own) && count(own) == 0;
}

std::map<NodeId, unsigned> Auditor::distances() const {
  std::map<NodeId, unsigned> distance;
  std::deque<NodeId> queue(manipulated_.begin(), manipulated_.end());
  for (const NodeId node : queue) distance[node] = 0;
  for (; !queue.empty(); queue.pop_front()) {
    for (const NodeId next : run_.session.topology().neighbors(queue.front())) {
      if (distance.emplace(next, distance[queue.front()] + 1).second) queue.push_back(next);
    }
  }
  return distance;
}

bool Auditor::check_changes(const Registers& now, bool settled) {
  bool changed = false;
  std::optional<std::map<NodeId, unsigned>> distance;
  for (const auto& [place, value] : now) {
    const auto before = previous_.find(place);
    if (before == previous_.end() || before->second == value) continue;
    changed = true;
    if (legal_ && promises_.rule != Rule::kUnison) report("a legal configuration changed");
    if (settled && before->second != kUndecided) report("an output was reset after settling");
    if (!was_ever_legal_) continue;
    if (!distance) distance = distances();
    unsigned nearest = UINT32_MAX;
    for (const NodeId end : {place.first, place.second}) {
      if (distance->contains(end)) nearest = std::min(nearest, distance->at(end));
    }
    farthest_change_ = std::max(farthest_change_, nearest);
    if (promises_.reach && nearest >= *promises_.reach) report("an output changed too far away");
  }
  return changed;
}

void Auditor::step(const Orders& extras) {
  const unsigned slack = run_.instance.labels() == Labels::kEdges ? 1 : 0;
  const auto settled = [&] {
    return promises_.reach && rounds_since_fault_ >= *promises_.reach + slack;
  };
  const std::uint64_t episodes = run_.session.observer().episode_count();
  run_.session.step(extras);
  const Registers now = read_registers();
  quiet_rounds_ = check_changes(now, settled()) ? 0 : quiet_rounds_ + 1;
  previous_ = now;
  ++rounds_since_fault_;

  std::uint64_t undecided = 0;
  std::uint64_t uncontent = 0;
  for (const auto& entry : now) {
    if (entry.first.first > entry.first.second) continue;
    const Color own = output(now, entry.first);
    undecided += own == kUndecided;
    if (own == kUndecided) continue;
    const std::vector<Color> others = around(now, entry.first);
    if (promises_.rule < Rule::kLists ? content(own, others)
                                      : content_with_inputs(entry.first.first, own, others))
      continue;
    ++uncontent;
    const bool excused = promises_.cloned && std::ranges::count(others, kUndecided) > 0;
    if (settled() && !excused) report("an output is uncontent after settling");
  }
  if (legal_ && undecided + uncontent > 0) report("a legal configuration became illegal");
  // News of two hops takes a round longer, and the observer waits for it.
  const unsigned lag = run_.instance.spec().distance - 1;
  legal_ = undecided + uncontent == 0 && rounds_since_fault_ > lag && quiet_rounds_ >= lag;
  was_ever_legal_ |= legal_;

  const Observer& observer = run_.session.observer();
  if (observer.legal() != legal_ || observer.configuration().undecided() != undecided ||
      observer.configuration().uncontent() != uncontent) {
    report("the observer miscounts");
  }
  if (observer.episode_count() > episodes) {
    const Episode& episode = observer.episodes().back();
    if (episode.faulty_nodes != manipulated_.size() || episode.radius > farthest_change_ ||
        episode.recovery_rounds != rounds_since_fault_) {
      report("the observer mismeasures an episode");
    }
  }
}

void Auditor::report(const std::string& what) {
  if (finding_.empty()) finding_ = what + " in round " + std::to_string(run_.session.round() - 1);
}

}  // namespace reknit::test
