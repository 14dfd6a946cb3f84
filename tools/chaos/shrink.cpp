#include <algorithm>
#include <map>

#include "base/errors.hpp"
#include "tools/chaos/searches.hpp"

namespace reknit::chaos {
namespace {

using enum Step::Kind;

constexpr unsigned kMostRuns = 4000;
constexpr unsigned kSeedsPerCandidate = 6;

/// By size, so that the first one that fails too is the smallest.
constexpr std::pair<std::string_view, NodeId> kTinyGraphs[] = {
    {"path:1", 1},     {"path:2", 2}, {"path:3", 3}, {"ring:3", 3}, {"path:4", 4}, {"star:4", 4},
    {"complete:4", 4}, {"ring:4", 4}, {"ring:5", 5}, {"path:6", 6}, {"ring:8", 8}};

/// Calls the graph's nodes 0, 1, ... in the order in which the steps mention them.
void renumber(Scenario& scenario) {
  std::map<std::string, std::string> names;
  NodeId next = 0;
  for (Step& step : scenario.steps) {
    if (step.kind == kAddNode) names.try_emplace(step.nodes[0], step.nodes[0]);
    for (std::string& node : step.nodes) {
      const auto [entry, is_new] = names.try_emplace(node, std::to_string(next));
      next += is_new ? 1 : 0;
      node = entry->second;
    }
  }
}

class Shrinker {
 public:
  Shrinker(const Subject& subject, const Case& start,
           const std::function<bool(const Case&)>& carry_on)
      : subject_(subject), original_(start.outcome), carry_on_(carry_on), best_(start) {}

  Case run() && {
    do {
      improved_ = false;
      // The daemon's moves stay: without one, the seed's daemon would only take its place.
      const auto steps_of = [](Trial& trial) -> std::vector<Step>& { return trial.scenario.steps; };
      drop_pieces(0, steps_of, std::ranges::count(steps_of(best_.trial), kMove, &Step::kind));
      for (std::size_t i = 0; i < best_.trial.scenario.steps.size(); ++i) simplify_step(i);
      if (original_.failure && subject_.graph.empty()) simplify_network();
    } while (improved_);
    return std::move(best_);
  }

 private:
  bool shows_the_same(const Outcome& outcome) const {
    const auto is_livelock = [](const Outcome& of) { return of.dictated && of.dictated->livelock; };
    if (!original_.failure) return !outcome.failure && outcome.longest() >= original_.longest();
    return outcome.failure && outcome.failure->check == original_.failure->check &&
           (is_livelock(outcome) || !is_livelock(original_));
  }

  /// Corruption depends on its round, so dropping a step rerolls all later ones. The candidate for
  /// a failure therefore gets a few other seeds too.
  bool adopt(Trial candidate) {
    for (unsigned tries = original_.failure ? kSeedsPerCandidate : 1; tries > 0; --tries) {
      if (runs_ == kMostRuns || !carry_on_(best_)) return false;
      ++runs_;
      try {
        if (Outcome outcome = execute(subject_, candidate); shows_the_same(outcome)) {
          best_ = {std::move(candidate), std::move(outcome)};
          return improved_ = true;
        }
      } catch (const InputError&) {
        // A step needs one that is gone, or an edge that this graph lacks.
      }
      ++candidate.seed;
    }
    return false;
  }

  /// Removes ever shorter runs of items from a list, whose first `kept` and last `kept_last` items
  /// stay.
  void drop_pieces(std::ptrdiff_t kept, const auto& list_of, std::ptrdiff_t kept_last = 0) {
    const auto size = [&] { return std::ssize(list_of(best_.trial)) - kept_last; };
    for (std::ptrdiff_t length = size() - kept; length > 0; length /= 2) {
      for (std::ptrdiff_t at = kept; at < size();) {
        Trial candidate = best_.trial;
        auto& list = list_of(candidate);
        list.erase(list.begin() + at, list.begin() + std::min(size(), at + length));
        const auto is_empty = [](const Step& step) {
          if (step.kind == kSetInput) return step.settings.empty();
          return (step.kind == kCorrupt || step.kind == kRewire) && step.nodes.empty() &&
                 step.count == 0;
        };
        if (std::ranges::any_of(candidate.scenario.steps, is_empty) ||
            !adopt(std::move(candidate))) {
          at += length;
        }
      }
    }
  }

  void simplify_step(std::size_t index) {
    const auto step_of = [index](Trial& trial) -> Step& { return trial.scenario.steps[index]; };
    const auto list_of = [&](auto list) {
      return [=](Trial& trial) -> decltype(auto) { return step_of(trial).*list; };
    };
    const Step::Kind kind = step_of(best_.trial).kind;
    if (kind == kCorrupt || kind == kRewire || kind == kAddNode)
      drop_pieces(kind == kAddNode ? 1 : 0, list_of(&Step::nodes));
    if (kind == kAddNode || kind == kSetInput) drop_pieces(0, list_of(&Step::settings));
    while (step_of(best_.trial).count > 1) {
      Trial candidate = best_.trial;
      step_of(candidate).count /= 2;
      if (!adopt(std::move(candidate))) break;
    }
  }

  void simplify_network() {
    if (best_.trial.request.max_degree != subject_.request.max_degree) {
      Trial candidate = best_.trial;
      candidate.request.max_degree = subject_.request.max_degree;
      adopt(std::move(candidate));
    }
    const NodeId nodes = graph_of(subject_, best_.trial).node_count();
    for (const auto& [graph, size] : kTinyGraphs) {
      Trial candidate = best_.trial;
      candidate.graph = graph;
      renumber(candidate.scenario);
      if (size >= nodes || adopt(std::move(candidate))) return;
    }
  }

  const Subject& subject_;
  const Outcome& original_;
  const std::function<bool(const Case&)>& carry_on_;
  Case best_;
  unsigned runs_ = 0;
  bool improved_ = false;
};

}  // namespace

Case shrink(const Subject& subject, const Case& start,
            const std::function<bool(const Case&)>& carry_on) {
  return Shrinker(subject, start, carry_on).run();
}

}  // namespace reknit::chaos
