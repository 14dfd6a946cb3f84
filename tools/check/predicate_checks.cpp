#include <fmt/ranges.h>

#include <algorithm>

#include "base/text/reject.hpp"
#include "tools/check/subject.hpp"

namespace reknit::check {
namespace {

constexpr std::uint32_t kUsualMultisetSize = 8;
constexpr std::uint32_t kLargestMultiset = 256;
constexpr std::uint64_t kPredicateCalls = 20'000'000;
/// An InputPredicate is analysed for so many drawn inputs.
constexpr std::size_t kAnalysedInputs = 48;

/// An InputPredicate, as it is for one node.
class WithInputs final : public Predicate {
 public:
  WithInputs(const InputPredicate& whole, ConstRecord inputs)
      : Predicate(whole.colors()), whole_(whole), inputs_(inputs) {}
  bool content(Color own, const Multiset& around) const override {
    return whole_.content_with(inputs_, own, around);
  }

 private:
  const InputPredicate& whole_;
  ConstRecord inputs_;
};

/// A predicate whose supportive digraph has the arcs of all the given cores.
class AnyCoreMember final : public Predicate {
 public:
  explicit AnyCoreMember(const PredicateAnalysis& of)
      : Predicate(static_cast<Color>(of.cores.size())), cores_(of.cores) {}
  bool content(Color own, const Multiset& around) const override {
    const auto meets = [&](const PredicateAnalysis::Members& core) {
      return std::ranges::any_of(core, [&](Color member) { return around.contains(member); });
    };
    return std::ranges::any_of(cores_[own - 1], meets);
  }

 private:
  const std::vector<std::vector<PredicateAnalysis::Members>>& cores_;
};

std::uint32_t multiset_size(const Subject& subject, std::size_t analyses) {
  const Color colors = subject.parameters.colors;
  const std::uint32_t most = affordable_size(colors, kLargestMultiset,
                                             kPredicateCalls * subject.options.effort / analyses);
  if (const std::optional<std::uint32_t> asked = subject.options.multiset_size) {
    if (*asked <= most) return *asked;
    reject("--multiset-size {} is too large for {} colours: {} is the most{}", *asked, colors, most,
           most < kLargestMultiset ? " without more --effort" : "");
  }
  const std::uint32_t neighbors =
      simulated_degree(subject.bounds.max_degree, subject.on == Labels::kEdges);
  return std::min(most, std::max({neighbors, colors + 1, kUsualMultisetSize}));
}

/// Neighbours have different inputs, so a chain of support may use the cores of any. `gap_inputs`
/// gets those that have the gap, if there is one.
PredicateAnalysis analyze_with_inputs(const Subject& subject, const InputPredicate& predicate,
                                      std::string& gap_inputs) {
  PredicateAnalysis all{.max_size = multiset_size(subject, kAnalysedInputs)};
  all.cores.resize(predicate.colors());
  for (const Given& given : subject.inputs.pool().first(kAnalysedInputs)) {
    const PredicateAnalysis one = analyze(WithInputs(predicate, given.record()), all.max_size);
    all.multisets = one.multisets;
    if (one.gap && !all.gap) {
      all.gap = one.gap;
      gap_inputs = ", with the inputs " + inputs_to_text(subject.inputs.shown(given));
    }
    for (std::size_t i = 0; i < all.cores.size(); ++i) {
      all.cores[i].insert(all.cores[i].end(), one.cores[i].begin(), one.cores[i].end());
    }
  }
  for (auto& cores : all.cores) {
    std::ranges::sort(cores, {}, [](const auto& core) { return std::pair(core.size(), core); });
    cores.erase(std::unique(cores.begin(), cores.end()), cores.end());
  }
  const PredicateAnalysis digraph = analyze(AnyCoreMember(all), 1);
  all.supports = digraph.supports;
  all.cycle = digraph.cycle;
  all.propagation_radius = digraph.propagation_radius;
  return all;
}

}  // namespace

void check_predicate(const Subject& subject, Report& report) {
  const auto* with_inputs = dynamic_cast<const InputPredicate*>(subject.predicate.get());
  const bool exact = with_inputs == nullptr;
  std::string gap_inputs;
  report.predicate = exact ? analyze(*subject.predicate, multiset_size(subject, 1))
                           : analyze_with_inputs(subject, *with_inputs, gap_inputs);
  const PredicateAnalysis& analysis = report.predicate;
  const std::string scope =
      fmt::format("all {} multisets of up to {} outputs{}", analysis.multisets, analysis.max_size,
                  exact ? "" : fmt::format(", with {} drawn inputs", kAnalysedInputs));

  Result gaps{.name = "gap_freeness", .exact = exact, .scope = scope};
  if (const auto& gap = analysis.gap) {
    gaps.fail(fmt::format("output {} is content next to {} and {}, but not next to {}{}",
                          gap->output, to_text(gap->low), to_text(gap->high), to_text(gap->middle),
                          gap_inputs));
  }

  Result reach{.name = "bounded_propagation", .exact = exact, .scope = scope};
  const std::optional<std::uint32_t> psi = analysis.propagation_radius;
  const std::optional<std::uint32_t> declared = subject.predicate->propagation_radius();
  const auto coreless =
      std::ranges::find_if(analysis.cores, [](const auto& cores) { return cores.empty(); });
  if (!psi) {
    reach.fail(fmt::format("ψ is infinite: the supportive digraph has the cycle {}",
                           fmt::join(analysis.cycle, " -> ")));
  } else if (declared && *declared < *psi) {
    reach.fail(fmt::format("ψ is {}, but propagation_radius() declares {}", *psi, *declared));
  } else if (coreless != analysis.cores.end()) {
    reach = Result::skipped(
        reach.name, fmt::format("ψ is at least {}, but output {} has no core of up to {} outputs",
                                *psi, coreless - analysis.cores.begin() + 1, analysis.max_size));
  } else {
    reach.detail = fmt::format("ψ = {}", *psi);
  }
  if (coreless == analysis.cores.end()) report.propagation_radius = psi;
  report.results = {gaps, reach};
}

void check_forced_outputs(const Subject& subject, const Search& search, Report& report) {
  const auto* predicate = dynamic_cast<const InputPredicate*>(subject.predicate.get());
  if (predicate == nullptr) return;
  Labeler labeler(*predicate);
  const Probe probe = [&](const Case& item, unsigned /*trials*/) -> std::optional<Finding> {
    for (NodeId node = 0; node < item.nodes(); ++node) {
      const bool forced = predicate->in_palette(predicate->forced(item.inputs(node)));
      if (forced && !labeler.content(item, item.outputs, node)) {
        return Finding{"is not content with the output that its inputs force", node};
      }
    }
    return std::nullopt;
  };
  report.results.push_back(search.run("forced_outputs", Search::Kind::kDeterministic, probe));
}

}  // namespace reknit::check
