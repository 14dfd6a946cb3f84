#include "coordinator/observer/observer.hpp"

#include <fmt/format.h>
#define XXH_INLINE_ALL  // A call would cost more than the hash of a change.
#include <xxhash.h>

#include <array>
#include <bit>
#include <utility>

namespace reknit {
namespace {

std::uint64_t hash_of(Round round, const OutputChange& change) {
  static_assert(std::endian::native == std::endian::little, "digests hash little-endian words");
  const std::array<std::uint32_t, 3> words{change.node, change.port, change.value};
  return XXH3_64bits_withSeed(words.data(), sizeof words, round);
}

}  // namespace

Observer::Observer(Topology& topology, const Instance& instance, const Guarantees& guarantees,
                   std::uint64_t seed)
    : topology_(topology), guarantees_(guarantees), configuration_(topology, instance, seed) {}

Round Observer::working_rounds_since_fault() const {
  const ProtocolWatch* watch = configuration_.watch();
  return rounds_since_fault() - (watch != nullptr ? watch->idle_rounds : 0);
}

std::optional<Effort> Observer::effort() const {
  if (configuration_.instance().rules() == nullptr || round_time_) return std::nullopt;
  return configuration_.watch()->total;
}

void Observer::note_fault() {
  if (memory_.startup_rounds && !memory_.episode_start) {
    memory_.episode_start = memory_.round;
    memory_.manipulated =
        std::unordered_set<NodeId>();  // clear() would cost the largest episode so far.
  }
  if (memory_.legal || memory_.last_fault_round != memory_.round) last_fault_time_ = Clock::now();
  memory_.last_fault_round = memory_.round;
  memory_.legal = false;
  if (ProtocolWatch* watch = configuration_.watch()) watch->restart();
}

void Observer::on_manipulated(NodeId node) {
  note_fault();
  if (memory_.episode_start) memory_.manipulated.insert(node);
  configuration_.touch_around(node);
}

void Observer::on_node_removal(NodeId node) {
  note_fault();
  if (topology_.labels() == Labels::kEdges) return;
  configuration_.retire(node);
  configuration_.touch(node);
}

void Observer::set_registers(NodeId node, std::string_view bytes) {
  if (configuration_.watch() == nullptr) return;
  configuration_.watch()->set_registers(node, bytes);
  configuration_.touch_around(node);
}

void Observer::on_rewiring(NodeId node, std::span<const Port> order) {
  on_manipulated(node);
  if (topology_.labels() == Labels::kNodes) return configuration_.forget_ports(node);
  for (Port port = 0; port < order.size(); ++port) {
    configuration_.retire(node, port);
    configuration_.touch(topology_.neighbors(node)[port]);
    // Registers stay with their ports, so the edge that moves here gets this port's output.
    if (configuration_.held(node, port) != configuration_.held(node, order[port])) {
      note_changed(node, order[port]);
    }
  }
}

void Observer::note_changed(NodeId node, Port port) {
  if (!memory_.episode_start) return;
  const NodeId other =
      topology_.labels() == Labels::kNodes ? node : topology_.neighbors(node)[port];
  memory_.changed.insert(std::uint64_t{std::min(node, other)} << 32 | std::max(node, other));
}

void Observer::observe(const Fault& fault) {
  using enum Fault::Kind;
  if (fault.is_silent()) {
    if (memory_.legal) silent_since_ = Clock::now();
    on_manipulated(fault.node);
    memory_.unfound.insert(fault.node);
    memory_.silent = true;
  } else if (fault.kind == kWake) {
    // A corrupted actor also makes its neighbours look wrong, so where the victims are known, only
    // they count among the k.
    awaits_patrols() || silent_since_ ? note_fault() : on_manipulated(fault.node);
    memory_.silent = true;
    if (memory_.unfound.erase(fault.node) > 0) note_noticed();
  } else if (fault.kind == kSetInput) {
    configuration_.touch_inputs(fault.node);
  } else if (fault.kind == kMove) {
    Dictation chosen;
    for (const auto& [node, kind, value] : fault.dictated())
      chosen[node].add(static_cast<Decisions::Kind>(kind), value);
    configuration_.watch()->dictate(memory_.round, std::move(chosen));
  } else if (fault.kind == kReload) {
    // The phases under way are lost, and so is what a protocol keeps beside its outputs.
    const bool has_state = configuration_.instance().program().state_words > 0;
    if (!memory_.legal || has_state) note_fault();
    for (NodeId node = 0; has_state && node < topology_.id_limit(); ++node) on_new_actor(node);
  }
  if (fault.kind != kAllClear && fault.kind != kReload) return;
  memory_.unfound.clear();
  note_noticed();
}

void Observer::note_noticed() {
  if (!silent_since_) return;
  noticed_seconds_ = std::chrono::duration<double>(Clock::now() - *silent_since_).count();
}

void Observer::on_output(const OutputChange& output, bool is_fault) {
  if (!is_fault) return configuration_.set(output.node, output.port, output.value);
  on_manipulated(output.node);
  take(output);
}

void Observer::take(const OutputChange& change) {
  configuration_.set(change.node, change.port, change.value);
  note_changed(change.node, change.port);
  memory_.digest += hash_of(memory_.round, change);
}

void Observer::restore(Memory memory, std::string_view registers, const Effort& effort) {
  memory_ = std::move(memory);
  for (NodeId node = 0; !registers.empty() && node < topology_.id_limit(); ++node) {
    const std::size_t bytes = registers.size() / topology_.id_limit();
    set_registers(node, registers.substr(node * bytes, bytes));
  }
  if (ProtocolWatch* watch = configuration_.watch()) watch->total = effort;
  configuration_.refresh();
}

void Observer::judge_by(const Instance& instance, const Guarantees& guarantees) {
  guarantees_ = guarantees;
  configuration_.judge_by(instance);
  configuration_.refresh();
  for (NodeId node = 0; configuration_.uncontent() > 0 && node < topology_.id_limit(); ++node) {
    if (topology_.is_present(node)) on_manipulated(node);
  }
}

// A silent fault may stay unfound for any number of rounds, so no settling time is promised.
bool Observer::is_settled(Round round) const {
  return !memory_.silent && !round_time_ && guarantees_.settle_rounds &&
         round >= memory_.last_fault_round + *guarantees_.settle_rounds;
}

void Observer::observe(std::span<const OutputChange> changes, bool round_ran) {
  const bool on_nodes = topology_.labels() == Labels::kNodes;
  const bool unprovoked = memory_.legal;
  ProtocolWatch* watch = configuration_.watch();
  if (watch != nullptr && round_ran) watch->count(memory_.round);
  constexpr std::size_t kBlock = 128;
  for (std::size_t i = 0; i < changes.size(); ++i) {
    if (!on_nodes && i % kBlock == 0)
      configuration_.expect(changes.subspan(i, std::min(kBlock, changes.size() - i)));
    const OutputChange& change = changes[i];
    const auto [node, port, value] = change;
    if (node >= topology_.id_limit() || !topology_.is_present(node)) continue;
    if (watch != nullptr) {
      observe_protocol(change);
      continue;
    }
    if (port >= (on_nodes ? 1 : topology_.degree(node))) continue;
    if (value == configuration_.held(node, port)) continue;  // A woken actor reports everything.

    if (memory_.legal && trusts_closure_) {
      memory_.silent = true;
    } else if (memory_.legal) {
      violate(Violation::Kind::kClosure,
              describe(node, port) + " changed its output, though the network was legal");
    } else if (is_settled(memory_.round) && configuration_.held(node, port) != kUndecided) {
      violate(Violation::Kind::kSettling, fmt::format("{} was reset {} rounds after the last fault",
                                                      describe(node, port), rounds_since_fault()));
    }
    // Something that nobody announced has hit this node. From here on it counts as a fault.
    if (unprovoked) on_manipulated(node);
    take(change);
    changed_before_ = memory_.round + round_ran;
  }
  memory_.round += round_ran;
}

void Observer::observe(const Traffic& traffic) {
  traffic_.quiet = traffic.quiet;
  if (!memory_.episode_start) return;
  traffic_.frames += traffic.frames;
  traffic_.last_change = traffic.last_change;
  for (const NodeId node : traffic.senders) senders_.insert(std::uint64_t{node} << 32 | node);
}

// A protocol may go on changing while it is legitimate, so only conclude() can tell a fault.
void Observer::observe_protocol(const OutputChange& change) {
  if (change.port > 0 ? !configuration_.set_word(change.node, change.port - 1, change.value)
                      : change.value == configuration_.held(change.node)) {
    return;
  }
  if (change.port == 0) take(change);
  if (memory_.legal) movers_.push_back(change.node);
}

void Observer::allow_postponing(bool allowed) {
  may_postpone_ = allowed;
  if (!allowed && std::exchange(behind_, false)) configuration_.refresh();
}

void Observer::conclude() {
  behind_ = may_postpone_ && !memory_.legal && configuration_.is_far_from_legal();
  if (behind_) return;
  configuration_.refresh();
  if (configuration_.uncontent() > 0 && guarantees_.objects_stay_content &&
      is_settled(memory_.round)) {
    violate(Violation::Kind::kSettling,
            fmt::format("{} outputs are uncontent {} rounds after the last fault",
                        configuration_.uncontent(), rounds_since_fault()));
  }
  const bool right = configuration_.is_right();
  if (memory_.legal && !right && !movers_.empty()) {
    if (!trusts_closure_ || configuration_.watch()->was_dictated(memory_.round - 1)) {
      violate(Violation::Kind::kClosure,
              fmt::format("{} moved, and the network is no longer legitimate",
                          describe(movers_[0], 0)));
    }
    for (const NodeId node : movers_) on_manipulated(node);
  }
  movers_.clear();
  memory_.legal =
      right && !awaits_patrols() && (memory_.legal || traffic_.quiet) &&
      memory_.round >= std::max(memory_.last_fault_round + 1, changed_before_) + guarantees_.lag;
  if (!memory_.legal) return;
  memory_.silent = false;
  if (!memory_.startup_rounds) memory_.startup_rounds = memory_.round;
  if (!memory_.episode_start) return;

  Episode& episode = memory_.episodes.emplace_back(measure());
  episode.healed = true;
  if (guarantees_.radius_bound && !round_time_ && episode.radius >= *guarantees_.radius_bound) {
    violate(Violation::Kind::kRadius,
            fmt::format("an output changed at distance {} from the faults; the bound is below {}",
                        episode.radius, *guarantees_.radius_bound));
  }
  ++memory_.episode_count;
  if (memory_.episodes.size() > kept_episodes_) memory_.episodes.pop_front();
  memory_.episode_start.reset();
  silent_since_.reset();
  noticed_seconds_.reset();
  memory_.changed = std::unordered_set<std::uint64_t>();
  senders_ = std::unordered_set<std::uint64_t>();
  traffic_ = {};
}

std::optional<Episode> Observer::open_episode() const {
  return memory_.episode_start ? std::optional(measure()) : std::nullopt;
}

Episode Observer::measure() const {
  Episode episode{.first_round = *memory_.episode_start,
                  .faulty_nodes = memory_.manipulated.size(),
                  .recovery_rounds = rounds_since_fault(),
                  .changed = memory_.changed.size(),
                  .radius = radius(memory_.changed),
                  .noticed_seconds = noticed_seconds_};
  if (effort()) episode.effort = configuration_.watch()->since_fault;
  if (round_time_) {
    const std::chrono::duration<double> taken =
        traffic_.last_change - static_cast<std::int64_t>(memory_.last_fault_round) * *round_time_;
    episode.simulated = {std::max(0.0, taken.count()), traffic_.frames, radius(senders_)};
  }
  episode.recovery_seconds = std::chrono::duration<double>(Clock::now() - last_fault_time_).count();
  return episode;
}

// A search outwards from the manipulated nodes, which stops once it has met every change. Distances
// to them only shrink as faults go on, so the graph as it is now gives the paper's figure.
std::uint32_t Observer::radius(const std::unordered_set<std::uint64_t>& objects) const {
  std::vector<std::uint64_t> unmet(objects.begin(), objects.end());
  std::unordered_set<NodeId> reached;
  const auto is_met = [&](NodeId node) {
    return memory_.manipulated.contains(node) || reached.contains(node) ||
           !topology_.is_present(node);
  };
  std::vector<NodeId> frontier(memory_.manipulated.begin(), memory_.manipulated.end());
  for (std::uint32_t distance = 0;; ++distance) {
    std::erase_if(unmet, [&](std::uint64_t ends) {
      return is_met(static_cast<NodeId>(ends)) || is_met(static_cast<NodeId>(ends >> 32));
    });
    if (unmet.empty()) return distance;
    if (frontier.empty()) return topology_.node_count();  // Farther than any path.
    for (const NodeId node : std::exchange(frontier, {})) {
      for (const NodeId neighbor : topology_.neighbors(node)) {
        if (!memory_.manipulated.contains(neighbor) && reached.insert(neighbor).second) {
          frontier.push_back(neighbor);
        }
      }
    }
  }
}

void Observer::violate(Violation::Kind kind, std::string description) {
  // One broken promise shows in many places and rounds; the first after each fault is enough.
  const bool repeat = !memory_.violations.empty() && memory_.violations.back().kind == kind &&
                      memory_.violations.back().round > memory_.last_fault_round;
  if (repeat || memory_.violations.size() == kMaxViolations) return;
  memory_.violations.push_back({kind, memory_.round, std::move(description)});
}

std::string Observer::describe(NodeId node, Port port) const {
  if (topology_.labels() == Labels::kNodes) return fmt::format("node '{}'", topology_.name(node));
  return fmt::format("edge '{}'-'{}'", topology_.name(node),
                     topology_.name(topology_.neighbors(node)[port]));
}

}  // namespace reknit
