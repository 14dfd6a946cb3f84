#include <algorithm>
#include <atomic>
#include <bit>
#include <deque>
#include <span>
#include <unordered_map>

#include "tools/explore/round_bounds.hpp"
#include "tools/explore/searches.hpp"

namespace reknit::explore {
namespace {

/// The most that a configuration can take. `steps` is written last, and tells whether the rest is.
struct Figures {
  static constexpr std::uint32_t kUnknown = UINT32_MAX;

  std::atomic<std::uint32_t> steps = kUnknown;
  std::atomic<std::uint32_t> moves = 0;
  std::atomic<RoundBounds::Id> rounds = RoundBounds::kNoRounds;

  bool is_known() const { return steps.load(std::memory_order_acquire) != kUnknown; }
};

/// One thread's depth-first search, which gives a configuration its figures once all after it have
/// theirs. Threads share only the figures, so two may work out the same one, with the same result.
class alignas(128) Search {
 public:
  Search(Space& space, unsigned thread, const Symmetry& symmetry, std::span<Figures> figures,
         RoundBounds& bounds)
      : space_(space),
        stepper_(space.stepper(thread)),
        symmetry_(symmetry),
        figures_(figures),
        builder_(bounds) {}

  /// Returns a cycle or a deadlock, if the root leads to one.
  std::optional<Execution> from(Index root) {
    path_.clear();
    transitions_.clear();
    if (!enter(root)) return Execution{Witness::Kind::kDeadlock, {root}};
    while (!path_.empty()) {
      Visit& visit = path_.back();
      while (visit.open > visit.first && figures_[transitions_[visit.open - 1].to].is_known())
        --visit.open;
      if (visit.open == visit.first) {
        leave(visit);
        continue;
      }
      // Nothing marks the path. On a cycle it grows for ever, and repeats as in Brent's method.
      const Index next = transitions_[visit.open - 1].to;
      if (next == path_[std::bit_floor(path_.size()) - 1].at) return cycle();
      if (!enter(next)) return Execution{Witness::Kind::kDeadlock, {next}};
    }
    return std::nullopt;
  }

 private:
  struct Visit {
    Index at;
    NodeSet enabled;
    /// Its transitions begin at `first`. Those from `open` on lead to known figures.
    std::size_t first;
    std::size_t open;
  };

  /// Returns whether it has a successor.
  bool enter(Index at) {
    stepper_.go_to(at);
    const std::span<const Transition> found = stepper_.transitions();
    for (const Transition& next : found) __builtin_prefetch(&figures_[next.to]);
    const std::size_t first = transitions_.size();
    transitions_.insert(transitions_.end(), found.begin(), found.end());
    path_.push_back({at, stepper_.enabled(), first, transitions_.size()});
    return !found.empty();
  }

  void leave(const Visit visit) {
    constexpr auto kRelaxed = std::memory_order_relaxed;
    const auto all = std::span(transitions_).subspan(visit.first);
    std::uint32_t steps = 0;
    std::uint32_t moves = 0;
    for (const Transition& next : all) {
      const Figures& later = figures_[next.to];
      steps = std::max(steps, 1 + later.steps.load(kRelaxed));
      moves = std::max(moves, std::popcount(next.movers) + later.moves.load(kRelaxed));
    }
    const auto id_of = [&](Index at) {
      return figures_[at].rounds.load(std::memory_order_acquire);
    };
    set_orbit(visit.at, steps, moves, builder_.before(all, visit.enabled, id_of).store());
    transitions_.resize(visit.first);
    path_.pop_back();
  }

  void set_orbit(Index first, std::uint32_t steps, std::uint32_t moves, RoundBounds::Id rounds) {
    const auto set = [&](Index at, RoundBounds::Id id) {
      figures_[at].moves.store(moves, std::memory_order_relaxed);
      figures_[at].rounds.store(id, std::memory_order_release);
      figures_[at].steps.store(steps, std::memory_order_release);
      if (!symmetry_.generators.empty()) orbit_.emplace_back(at, id);
    };
    set(first, rounds);
    while (!orbit_.empty()) {
      const auto [at, id] = orbit_.back();
      orbit_.pop_back();
      const States states = space_.numbering().split(at);
      for (const Automorphism& automorphism : symmetry_.generators) {
        const Index image = automorphism.of(states);
        if (!figures_[image].is_known())
          set(image, builder_.image_of(id, automorphism, space_.all_nodes()).store());
      }
      stepper_.count_work(symmetry_.generators.size());
    }
  }

  Execution cycle() const {
    Execution found{Witness::Kind::kCycle, {path_[0].at}};
    for (const Visit& visit : path_) {
      // A smaller step to the same configuration reads better.
      Transition taken = transitions_[visit.open - 1];
      for (const Transition& other :
           std::span(&transitions_[visit.first], visit.open - visit.first)) {
        if (other.to == taken.to && other.movers < taken.movers) taken = other;
      }
      found.append(taken.movers, taken.to);
    }
    found.cut_to_cycle();
    return found;
  }

  Space& space_;
  Stepper& stepper_;
  const Symmetry& symmetry_;
  std::span<Figures> figures_;
  BoundBuilder builder_;
  std::vector<Visit> path_;
  std::vector<Transition> transitions_;
  std::vector<std::pair<Index, RoundBounds::Id>> orbit_;
};

}  // namespace

void Execution::cut_to_cycle() {
  std::unordered_map<Index, std::ptrdiff_t> places;
  for (std::ptrdiff_t place = 0; place < std::ssize(configurations); ++place) {
    const auto [earlier, is_new] = places.emplace(configurations[place], place);
    if (is_new) continue;
    const std::ptrdiff_t first = earlier->second;
    configurations = {configurations.begin() + first, configurations.begin() + place + 1};
    movers = {movers.begin() + first, movers.begin() + place};
    return;
  }
}

WorstCase find_worst_case(Space& space, const Symmetry& symmetry) {
  std::vector<Figures> figures(space.size());
  space.legitimate().for_each([&](Index at) { figures[at].steps = 0; });
  RoundBounds bounds;
  std::deque<Search> searches;
  for (unsigned thread = 0; thread < space.threads(); ++thread)
    searches.emplace_back(space, thread, symmetry, figures, bounds);

  // Which failure a start leads to does not depend on what other threads have found out. So the
  // least start that fails gives one witness for any number of threads.
  const std::optional<Index> failing = space.find("worst case", [&](unsigned thread, Index start) {
    return space.starts().contains(start) && !figures[start].is_known() &&
           searches[thread].from(start);
  });
  if (failing) return {*searches[0].from(*failing)};

  WorstCase worst{{Witness::Kind::kWorst, {}}};
  std::vector<Index>& path = worst.execution.configurations;
  space.starts().for_each([&](Index start) {
    const Figures& own = figures[start];
    if (path.empty() || own.steps > worst.steps) path.assign(1, start);
    worst.steps = std::max<std::uint64_t>(worst.steps, own.steps);
    worst.moves = std::max<std::uint64_t>(worst.moves, own.moves);
    worst.rounds = std::max<std::uint64_t>(worst.rounds, bounds.rounds(own.rounds));
  });
  for (std::uint64_t left = worst.steps; left > 0; --left) {
    const Transition& next = *std::ranges::find_if(
        space.at(path.back()).transitions(),
        [&](const Transition& one) { return figures[one.to].steps == left - 1; });
    worst.execution.append(next.movers, next.to);
  }
  return worst;
}

// Bounds only rise from one sweep to the next. Without a fair cycle, they cannot rise for ever.
std::uint64_t worst_rounds_with_cycles(Space& space, const ConfigurationSet& scope) {
  space.begin("worst rounds");
  RoundBounds bounds;
  BoundBuilder builder(bounds);
  std::vector<RoundBounds::Id> ids(space.size(), RoundBounds::kNoRounds);
  scope.for_each([&](Index at) { ids[at] = builder.exactly(1, space.at(at).enabled()).store(); });
  for (bool rose = true, upwards = true; std::exchange(rose, false); upwards = !upwards) {
    for (Index count = 0; count < space.size(); ++count) {
      const Index at = upwards ? count : space.size() - 1 - count;
      if (!scope.contains(at)) continue;
      const NodeSet enabled = space.at(at).enabled();
      builder.before(space.stepper().transitions(), enabled, [&](Index to) { return ids[to]; });
      if (builder.equals(ids[at])) continue;
      ids[at] = builder.store();
      rose = true;
    }
  }
  std::uint32_t worst = 0;
  space.starts().for_each([&](Index at) { worst = std::max(worst, bounds.rounds(ids[at])); });
  return worst;
}

}  // namespace reknit::explore
