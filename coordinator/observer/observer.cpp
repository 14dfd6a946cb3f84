#include "coordinator/observer/observer.hpp"

#include <fmt/format.h>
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

Observer::Observer(Topology& topology, const Predicate& goal, const Guarantees& guarantees)
    : topology_(topology), guarantees_(guarantees), configuration_(topology, goal) {}

void Observer::note_fault() {
  if (startup_rounds_ && !episode_start_) {
    episode_start_ = round_;
    manipulated_ = std::unordered_set<NodeId>();  // clear() would cost the largest episode so far.
  }
  if (legal_ || last_fault_round_ != round_) last_fault_time_ = Clock::now();
  last_fault_round_ = round_;
  legal_ = false;
}

void Observer::note_manipulated(NodeId node) {
  note_fault();
  if (episode_start_) manipulated_.insert(node);
  configuration_.touch(node);
}

void Observer::note_edge_removal(NodeId node, Port port) {
  if (topology_.labels() == Labels::kEdges) configuration_.retire(node, port);
}

void Observer::note_node_removal(NodeId node) {
  note_fault();
  if (topology_.labels() == Labels::kNodes) configuration_.retire(node);
}

void Observer::note_rewiring(NodeId node, std::span<const Port> order) {
  note_manipulated(node);
  if (topology_.labels() == Labels::kNodes) return;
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
  if (!episode_start_) return;
  const NodeId other =
      topology_.labels() == Labels::kNodes ? node : topology_.neighbors(node)[port];
  changed_.insert(std::uint64_t{std::min(node, other)} << 32 | std::max(node, other));
}

bool Observer::is_settled(Round round) const {
  return guarantees_.settle_rounds && round >= last_fault_round_ + *guarantees_.settle_rounds;
}

void Observer::observe(std::span<const OutputChange> changes, bool round_ran) {
  const bool on_nodes = topology_.labels() == Labels::kNodes;
  const bool unprovoked = legal_;
  for (const OutputChange& change : changes) {
    const auto [node, port, value] = change;
    if (node >= topology_.id_limit() || !topology_.is_present(node)) continue;
    if (port >= (on_nodes ? 1 : topology_.degree(node))) continue;

    if (legal_) {
      violate(Violation::Kind::kClosure,
              describe(node, port) + " changed its output, though the network was legal");
    } else if (is_settled(round_) && configuration_.held(node, port) != kUndecided) {
      violate(Violation::Kind::kSettling, fmt::format("{} was reset {} rounds after the last fault",
                                                      describe(node, port), rounds_since_fault()));
    }
    // Something that nobody announced has hit this node. From here on it counts as a fault.
    if (unprovoked) note_manipulated(node);
    configuration_.set(node, port, value);
    note_changed(node, port);
    digest_ += hash_of(round_, change);
  }
  round_ += round_ran;
}

void Observer::conclude() {
  configuration_.refresh();
  if (configuration_.uncontent() > 0 && guarantees_.objects_stay_content && is_settled(round_)) {
    violate(Violation::Kind::kSettling,
            fmt::format("{} outputs are uncontent {} rounds after the last fault",
                        configuration_.uncontent(), rounds_since_fault()));
  }
  legal_ = rounds_since_fault() > 0 && configuration_.undecided() + configuration_.uncontent() == 0;
  if (!legal_) return;
  if (!startup_rounds_) startup_rounds_ = round_;
  if (!episode_start_) return;

  Episode& episode = episodes_.emplace_back(measure());
  episode.healed = true;
  if (guarantees_.radius_bound && episode.radius >= *guarantees_.radius_bound) {
    violate(Violation::Kind::kRadius,
            fmt::format("an output changed at distance {} from the faults; the bound is below {}",
                        episode.radius, *guarantees_.radius_bound));
  }
  ++episode_count_;
  if (episodes_.size() > kept_episodes_) episodes_.pop_front();
  episode_start_.reset();
  changed_ = std::unordered_set<std::uint64_t>();
}

std::optional<Episode> Observer::open_episode() const {
  return episode_start_ ? std::optional(measure()) : std::nullopt;
}

Episode Observer::measure() const {
  Episode episode{.first_round = *episode_start_,
                  .faulty_nodes = manipulated_.size(),
                  .recovery_rounds = rounds_since_fault(),
                  .changed = changed_.size(),
                  .radius = radius()};
  episode.recovery_seconds = std::chrono::duration<double>(Clock::now() - last_fault_time_).count();
  return episode;
}

// A search outwards from the manipulated nodes, which stops once it has met every change. Distances
// to them only shrink as faults go on, so the graph as it is now gives the paper's figure.
std::uint32_t Observer::radius() const {
  std::vector<std::uint64_t> unmet(changed_.begin(), changed_.end());
  std::unordered_set<NodeId> reached;
  const auto is_met = [&](NodeId node) {
    return manipulated_.contains(node) || reached.contains(node) || !topology_.is_present(node);
  };
  std::vector<NodeId> frontier(manipulated_.begin(), manipulated_.end());
  for (std::uint32_t distance = 0;; ++distance) {
    std::erase_if(unmet, [&](std::uint64_t ends) {
      return is_met(static_cast<NodeId>(ends)) || is_met(static_cast<NodeId>(ends >> 32));
    });
    if (unmet.empty()) return distance;
    if (frontier.empty()) return topology_.node_count();  // Farther than any path.
    for (const NodeId node : std::exchange(frontier, {})) {
      for (const NodeId neighbor : topology_.neighbors(node)) {
        if (!manipulated_.contains(neighbor) && reached.insert(neighbor).second) {
          frontier.push_back(neighbor);
        }
      }
    }
  }
}

void Observer::violate(Violation::Kind kind, std::string description) {
  // One broken promise shows in many places and rounds; the first after each fault is enough.
  const bool repeat = !violations_.empty() && violations_.back().kind == kind &&
                      violations_.back().round > last_fault_round_;
  if (repeat || violations_.size() == kMaxViolations) return;
  violations_.push_back({kind, round_, std::move(description)});
}

std::string Observer::describe(NodeId node, Port port) const {
  if (topology_.labels() == Labels::kNodes) return fmt::format("node '{}'", topology_.name(node));
  return fmt::format("edge '{}'-'{}'", topology_.name(node),
                     topology_.name(topology_.neighbors(node)[port]));
}

}  // namespace reknit
