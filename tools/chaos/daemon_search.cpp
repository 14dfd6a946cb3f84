#include <algorithm>
#include <functional>
#include <iterator>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "tools/chaos/rule_stepper.hpp"
#include "tools/chaos/searches.hpp"

namespace reknit::chaos {
namespace {

/// A search may look at so many nodes for each unit of its beam's width, and at so many in all.
constexpr std::uint64_t kNodeVisitsPerWidth = 100'000;
constexpr std::uint64_t kMostNodeVisits = 6'000'000;
/// This bounds a search's memory, and the length of its scenario.
constexpr std::size_t kMostMovesKept = 500'000;
constexpr std::size_t kStartsPerWidth = 4;
/// Where an unfair cycle exists no execution is the longest, so only a fair cycle is left to find.
constexpr std::uint64_t kStepsAfterUnfairCycle = 64;
constexpr std::size_t kMostSingleMovers = 12;
/// How often a step is tried where its nodes have several ways to move.
constexpr unsigned kDrawsOfChoices = 3;
/// A livelock goes round for at least so many rounds before its run gives up.
constexpr Round kLivelockRounds = 200;
/// The livelock of a larger network might not fit a scenario.
constexpr NodeId kMostSearchedNodes = 10'000;

/// An execution of guarded rules in which no configuration but the last is legitimate.
struct DaemonSchedule {
  /// The `set-register` steps of another start, if it has one, and then the `move` steps.
  std::vector<Step> steps;
  /// If not 0, the last so many steps end where they began: a livelock.
  std::size_t cycle_steps = 0;
};

/// One step of an execution. The trail of all of them is a forest, whose roots are the starts.
struct Link {
  /// A place in the trail; for a root, a place among the starts.
  std::size_t parent = 0;
  std::size_t depth = 0;
  /// The hash of the configuration after the step.
  std::size_t hash = 0;
  std::vector<NodeMove> moves;
};

struct Candidate {
  Link link;
  std::string registers;
  double score = 0;
};

/// Searches the daemon's choices, and prefers the configurations with the most enabled nodes. A
/// move that draws coins is never chosen, so that a livelock depends on no luck.
class BeamSearch {
 public:
  /// Begins at the session's configuration. No fault may be pending.
  BeamSearch(const Session& session, const Subject& subject, const Trial& trial)
      : topology_(session.topology()),
        daemon_(session.instance().spec().daemon.kind),
        subject_(subject),
        trial_(trial),
        stepper_(session) {}

  /// The first livelock that it meets, or else the longest execution. That has no steps if the
  /// daemon never had a choice.
  DaemonSchedule run() && {
    const std::uint64_t nodes = std::max<NodeId>(1, topology_.node_count());
    const std::uint64_t visits = std::min(kMostNodeVisits, kNodeVisitsPerWidth * trial_.beam_width);
    // On a large graph the beam narrows, so that the visits last for the 2n² steps that the
    // classics can take.
    const std::uint64_t width =
        std::clamp<std::uint64_t>(visits / nodes / (2 * nodes * nodes), 1, trial_.beam_width);
    // Half of the rounds are left to the seed's daemon, so that a long schedule is no failure.
    std::uint64_t steps = std::min(subject_.max_rounds / 2, visits / (nodes * width));

    std::vector<Candidate> candidates =
        draw_starts(trial_.varies_start ? kStartsPerWidth * width : 0);
    for (std::uint64_t step = 0;
         step <= steps && !candidates.empty() && moves_kept_ < kMostMovesKept; ++step) {
      const std::size_t beam_begin = trail_.size();
      const std::vector<std::string> beam = keep_best(std::exchange(candidates, {}), width);
      for (std::size_t i = 0; i < beam.size(); ++i)
        add_successors(beam_begin + i, beam[i], candidates);
      for (Candidate& candidate : candidates) {
        const std::size_t cycle = cycle_closed_by(candidate.link);
        if (cycle == 0) continue;
        if (!subject_.weakly_fair || is_fair(candidate, cycle))
          return schedule_to(candidate.link, cycle);
        candidate.registers.clear();
        steps = std::min(steps, step + kStepsAfterUnfairCycle);
      }
      std::erase_if(candidates, [](const Candidate& unfair) { return unfair.registers.empty(); });
      if (!candidates.empty()) deepest_ = candidates.front().link;
    }
    return had_choice_ ? schedule_to(deepest_, 0) : DaemonSchedule();
  }

 private:
  /// Most enabled nodes first, and chance settles ties.
  double score_of(std::size_t enabled) { return static_cast<double>(enabled) + random_.unit(); }

  /// The session's configuration, and up to `variants` others.
  std::vector<Candidate> draw_starts(std::size_t variants) {
    const std::string given = stepper_.configuration();
    std::vector<Candidate> candidates;
    for (std::size_t i = 0; i <= variants; ++i) {
      stepper_.go_to(given);
      if (i > 0 && !stepper_.vary(random_)) continue;
      const std::string& start = stepper_.configuration();
      candidates.push_back({{starts_.size(), 0, std::hash<std::string>()(start)},
                            start,
                            score_of(stepper_.enabled_nodes().size())});
      starts_.push_back(start);
    }
    return candidates;
  }

  /// Adds the best distinct candidates that are not legitimate to the trail, and returns their
  /// registers.
  std::vector<std::string> keep_best(std::vector<Candidate> candidates, std::size_t width) {
    std::ranges::stable_sort(candidates, std::greater(), &Candidate::score);
    std::vector<std::string> beam;
    std::unordered_set<std::size_t> seen;
    for (Candidate& candidate : candidates) {
      if (beam.size() == width) break;
      if (!seen.insert(candidate.link.hash).second) continue;
      stepper_.go_to(candidate.registers);
      if (stepper_.is_legitimate()) continue;
      first_depths_.try_emplace(candidate.link.hash, candidate.link.depth);
      moves_kept_ += candidate.link.moves.size();
      trail_.push_back(std::move(candidate.link));
      beam.push_back(std::move(candidate.registers));
    }
    return beam;
  }

  void add_successors(std::size_t parent, const std::string& registers,
                      std::vector<Candidate>& candidates) {
    stepper_.go_to(registers);
    const std::vector<NodeId> enabled = stepper_.enabled_nodes();
    const std::vector<std::vector<NodeId>> sets = draw_movers(enabled);
    had_choice_ |= daemon_ != Daemon::Kind::kSynchronous && enabled.size() > 1;
    for (const std::vector<NodeId>& movers : sets) {
      bool has_choices = true;
      for (unsigned draw = 0; draw < kDrawsOfChoices && has_choices; ++draw) {
        stepper_.go_to(registers);
        std::vector<NodeMove> moves = stepper_.draw_moves(movers, random_);
        has_choices = std::ranges::any_of(moves, &NodeMove::had_choice);
        had_choice_ |= has_choices;
        const bool needs_all = daemon_ == Daemon::Kind::kSynchronous;
        if (moves.empty() || (needs_all && moves.size() < movers.size())) continue;

        const std::size_t still_enabled = stepper_.apply(moves, enabled);
        const std::string& after = stepper_.configuration();
        candidates.push_back(
            {{parent, trail_[parent].depth + 1, std::hash<std::string>()(after), std::move(moves)},
             after,
             score_of(still_enabled)});
      }
    }
  }

  /// Some of the sets of nodes that the daemon may choose.
  std::vector<std::vector<NodeId>> draw_movers(std::vector<NodeId> enabled) {
    if (daemon_ == Daemon::Kind::kSynchronous || enabled.size() <= 1) return {enabled};
    random_.shuffle(enabled);
    std::vector<std::vector<NodeId>> sets;
    for (std::size_t i = 0; i < std::min(enabled.size(), kMostSingleMovers); ++i)
      sets.push_back({enabled[i]});
    if (daemon_ == Daemon::Kind::kCentral) return sets;

    // Livelocks come from neighbours that move at once: all of them, some, or just two.
    sets.push_back(enabled);
    sets.emplace_back(
        enabled.begin(),
        enabled.begin() + 1 + static_cast<std::ptrdiff_t>(random_.below(enabled.size())));
    for (const NodeId node : enabled) {
      const auto partner = std::ranges::find_first_of(enabled, topology_.neighbors(node));
      if (partner == enabled.end()) continue;
      sets.push_back({node, *partner});
      break;
    }
    if (daemon_ == Daemon::Kind::kLocallyCentral) {
      for (std::vector<NodeId>& set : sets) drop_neighbors(set);
    }
    return sets;
  }

  /// Leaves no two neighbours among the nodes.
  void drop_neighbors(std::vector<NodeId>& nodes) const {
    std::unordered_set<NodeId> blocked;
    for (const NodeId node : std::exchange(nodes, {})) {
      if (blocked.contains(node)) continue;
      nodes.push_back(node);
      blocked.insert(topology_.neighbors(node).begin(), topology_.neighbors(node).end());
    }
  }

  /// The number of steps back to the same configuration; 0 if the execution has not been there.
  std::size_t cycle_closed_by(const Link& last) const {
    const auto first = first_depths_.find(last.hash);
    if (first == first_depths_.end()) return 0;
    for (const Link* link = &last; link->depth > first->second;) {
      link = &trail_[link->parent];
      if (link->hash == last.hash) return last.depth - link->depth;
    }
    return 0;
  }

  /// The last `count` steps up to `last`, in their order.
  std::vector<const Link*> links_to(const Link& last, std::size_t count) const {
    std::vector<const Link*> links;
    while (links.size() < count)
      links.push_back(links.empty() ? &last : &trail_[links.back()->parent]);
    std::ranges::reverse(links);
    return links;
  }

  bool is_fair(const Candidate& end, std::size_t cycle) {
    stepper_.go_to(end.registers);
    std::vector<NodeId> starved = stepper_.enabled_nodes();
    for (const Link* link : links_to(end.link, cycle)) {
      stepper_.apply(link->moves, {});
      std::erase_if(starved, [&](NodeId node) {
        return std::ranges::count(link->moves, node, &NodeMove::node) > 0 ||
               !stepper_.is_enabled(node);
      });
    }
    return starved.empty();
  }

  DaemonSchedule schedule_to(const Link& last, std::size_t cycle) {
    const Link& root = *links_to(last, last.depth + 1).front();
    stepper_.go_to(starts_[root.parent]);
    DaemonSchedule schedule{stepper_.writes(), cycle};
    for (const Link* link : links_to(last, last.depth))
      schedule.steps.push_back(stepper_.to_step(link->moves));
    return schedule;
  }

  const Topology& topology_;
  Daemon::Kind daemon_;
  const Subject& subject_;
  const Trial& trial_;
  RandomStream random_{trial_.seed};
  RuleStepper stepper_;

  std::vector<std::string> starts_;
  std::size_t moves_kept_ = 0;
  std::vector<Link> trail_;
  /// By the hash of a configuration: the fewest steps after which the trail has it.
  std::unordered_map<std::size_t, std::size_t> first_depths_;
  Link deepest_;
  bool had_choice_ = false;
};

/// Removes the last burst from the steps, with the waits around it, and returns that burst. Its
/// faults are announced, so that the observer knows the registers that they leave.
Scenario take_last_burst(std::vector<Step>& steps) {
  while (!steps.empty() && steps.back().is_wait()) steps.pop_back();
  const auto first = std::find_if(steps.rbegin(), steps.rend(), std::mem_fn(&Step::is_wait)).base();
  Scenario burst{.steps = {first, steps.end()}};
  steps.erase(first == steps.begin() ? first : first - 1, steps.end());
  for (Step& step : burst.steps) step.silent = false;
  return burst;
}

}  // namespace

std::optional<Trial> dictate_daemon(const Subject& subject, const Trial& trial) {
  if (trial.beam_width == 0) return std::nullopt;
  Trial dictated = trial;
  dictated.beam_width = 0;
  dictated.varies_start = false;
  std::vector<Step>& steps = dictated.scenario.steps;
  const Scenario burst = take_last_burst(steps);
  const Scenario before = dictated.scenario;
  if (!steps.empty()) steps.push_back({Step::Kind::kWaitLegal});
  std::ranges::copy(burst.steps, std::back_inserter(steps));

  const auto run = set_up(subject, dictated);
  Session& session = run->session;
  if (burst.steps.empty() || run->instance.rules() == nullptr ||
      session.topology().node_count() > kMostSearchedNodes)
    return std::nullopt;
  DaemonSchedule schedule;
  // What the protocol throws here is judged where a run of it does so.
  exception_from([&] {
    play(session, before, {.max_rounds = subject.max_rounds});
    if (!session.legal()) return;
    Player(burst).advance(session);
    session.step({.edits_only = true});
    schedule = BeamSearch(session, subject, trial).run();
  });
  if (schedule.steps.empty()) return std::nullopt;

  const auto cycle = schedule.steps.end() - static_cast<std::ptrdiff_t>(schedule.cycle_steps);
  steps.insert(steps.end(), schedule.steps.begin(), cycle);
  if (schedule.cycle_steps == 0) return dictated;
  // The cycle outlasts the run, whose limit must also let the start-up and earlier episodes end.
  const Round needed = std::max<Round>(session.round() + 1, 2 * schedule.steps.size());
  const Round limit = std::min(subject.max_rounds, std::max(kLivelockRounds, needed));
  dictated.livelock = Livelock{schedule.cycle_steps, limit};
  steps.push_back({.kind = Step::Kind::kRepeat,
                   .count = limit / schedule.cycle_steps + 1,
                   .body = {cycle, schedule.steps.end()}});
  return dictated;
}

}  // namespace reknit::chaos
