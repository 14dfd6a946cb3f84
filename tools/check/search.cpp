#include "tools/check/search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/check/small_graphs.hpp"

namespace reknit::check {
namespace {

constexpr double kDeterministicCases = 400'000;
constexpr double kRandomizedCases = 20'000;
constexpr unsigned kSamples = 600;
constexpr unsigned kFewestTrials = 4;
constexpr unsigned kMostTrials = 256;
/// With inputs, each case is tried several times over, so there are fewer.
constexpr double kBudgetFactorWithInputs = 0.25;

/// Tries to drop runs of nodes or of edges, from half of them down to single ones.
bool drop_parts(Case& item, Finding& finding, const Probe& probe, bool of_edges) {
  const auto count = [&] { return of_edges ? item.edges.size() : item.ends.size(); };
  const std::size_t before = count();
  for (std::size_t run = std::max<std::size_t>(1, before / 2); run > 0; run /= 2) {
    for (std::size_t first = 0; first + run <= count();) {
      const Case::Range lost{first, first + run};
      Case smaller = of_edges ? item.without({}, lost) : item.without(lost, {});
      if (std::optional<Finding> again = probe(smaller, kMostTrials)) {
        item = std::move(smaller);
        finding = std::move(*again);
      } else {
        first += run;
      }
    }
  }
  return count() < before;
}

}  // namespace

Search::Search(Labels on, const Predicate& predicate, const InputGenerator& inputs,
               const Bounds& bounds)
    : colors_(predicate.colors()),
      inputs_(inputs),
      bounds_(bounds),
      graphs_(small_graphs(on, bounds.max_degree)) {
  Labeler labeler(predicate);
  for (unsigned i = 0; i < kSamples * bounds.effort; ++i) {
    Coins coins(bounds.seed, 0, i);
    Case& item = samples_.emplace_back(sample_graph(on, bounds.sample_degree, coins));
    inputs.draw(item, coins);
    if (i % 4 == 0) labeler.grow(item, coins);
    if (i % 4 == 1) labeler.constrain(item, coins, 0);
    if (i % 4 == 2) labeler.grow(item, coins, coins.below(item.objects()));
    if (i % 4 != 3) continue;
    for (Color& output : item.outputs) {
      if (coins.flip()) output = static_cast<Color>(1 + coins.below(colors_));
    }
    inputs.force(item);
  }
}

bool Search::fails_small(Result& result, Case& item, const Probe& probe, unsigned trials,
                         Coins& coins) const {
  if (inputs_.empty()) return fails(result, item, probe, trials);
  const std::vector<Color> outputs = item.outputs;
  for (unsigned trial = 0; trial < trials; ++trial) {
    inputs_.draw(item, coins);
    if (fails(result, item, probe, kFewestTrials)) return true;
    item.outputs = outputs;
  }
  return false;
}

Result Search::run(std::string name, Kind kind, const Probe& probe) const {
  const bool randomized = kind == Kind::kRandomized;
  const double budget = (randomized ? kRandomizedCases : kDeterministicCases) * bounds_.effort *
                        (inputs_.empty() ? 1 : kBudgetFactorWithInputs);
  const char* objects = graphs_[0][0].on == Labels::kNodes ? "node" : "edge";
  Result result{.name = std::move(name), .exact = !randomized && inputs_.empty()};
  Coins coins(bounds_.seed, 2, 0);
  double total = 0;
  for (std::size_t size = 1; size <= graphs_.size(); ++size) {
    const auto cases = static_cast<double>(graphs_[size - 1].size()) * std::pow(colors_ + 1, size);
    if (size > 1 && total + cases > budget) break;
    total += cases;
    result.scope = fmt::format("all cases of up to {} {}{}", size, objects, size > 1 ? "s" : "");
    if (!inputs_.empty()) result.scope += " with drawn inputs";
    // The fewer the cases, the more coins each gets, so that a rare failure shows where it is
    // small.
    const auto trials = static_cast<unsigned>(
        std::clamp<double>(budget / std::max(cases, 1.0), kFewestTrials, kMostTrials));
    for (Case item : graphs_[size - 1]) {
      const std::vector<Object> all = item.undecided();
      do {
        if (!fails_small(result, item, probe, trials, coins)) continue;
        result.counterexample->smallest = inputs_.empty();
        return result;
      } while (next_outputs(item, all, colors_));
    }
  }
  result.scope +=
      fmt::format("{} {} random ones up to degree {}",
                  !result.exact ? " and" : "; sampled:", samples_.size(), bounds_.sample_degree);
  if (randomized) result.scope += ", with random coins";
  for (const Case& item : samples_) {
    if (fails(result, item, probe, 2 * kFewestTrials)) break;
  }
  return result;
}

bool Search::fails(Result& result, const Case& item, const Probe& probe, unsigned trials,
                   const std::vector<std::string>& names) const {
  std::optional<Finding> finding = probe(item, trials);
  if (!finding) return false;
  Counterexample& shown = result.counterexample.emplace(Counterexample{item});
  Case& small = shown.start;
  for (bool shrank = true; shrank;) {
    shrank = drop_parts(small, *finding, probe, false);
    if (names.empty() || item.on == Labels::kEdges)
      shrank |= drop_parts(small, *finding, probe, true);
  }
  shown.after = finding->after;
  for (const Given& given : small.given) shown.inputs.push_back(inputs_.shown(given));
  for (NodeId node = 0; node < small.nodes(); ++node)
    shown.names.push_back(names.empty() ? fmt::format("n{}", node) : names[small.origins[node]]);
  const char* kind = item.on == Labels::kNodes ? "node" : "edge";
  result.fail(finding->object
                  ? fmt::format("{} {} {}", kind, shown.name_of(*finding->object), finding->what)
                  : finding->what);
  return true;
}

}  // namespace reknit::check
