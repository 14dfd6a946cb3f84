#include <fmt/format.h>

#include <algorithm>

#include "node/lcl/predicates.hpp"
#include "tools/check/phases.hpp"
#include "tools/check/subject.hpp"

namespace reknit::check {
namespace {

using enum Search::Kind;
using Verdict = std::optional<Finding>;

/// So many phases without a decision count as none ever.
constexpr unsigned kMostPhases = 5000;

std::string shown(Color color) {
  return color == kUndecided ? "nothing" : std::to_string(color);
}

/// The probes of one algorithm's procedures.
class Probes {
 public:
  Probes(const Algorithm& algorithm, const Parameters& parameters, const Predicate& predicate,
         std::uint64_t seed)
      : algorithm_(algorithm), parameters_(parameters), labeler_(predicate), seed_(seed) {
    renew();
  }

  /// Adds a result for each probe. Returns whether the procedure can run pipelined.
  bool run(const Search& search, std::vector<Result>& results) {
    using Test = Verdict (Probes::*)(const Case&);
    const auto sample = [&](const char* name, Test test, const char* skip = nullptr) -> Result& {
      if (skip != nullptr) return results.emplace_back(Result::skipped(name, skip));
      const Probe probe = [&](const Case& item, unsigned trials) {
        Verdict verdict;
        // Coins do not matter where all is decided, and progress() draws as many as it needs.
        if (test == &Probes::progress || std::ranges::count(item.outputs, kUndecided) == 0)
          trials = 1;
        while (trials-- > 0 && !verdict) verdict = (this->*test)(item);
        return verdict;
      };
      return results.emplace_back(search.run(name, kRandomized, probe));
    };
    const char* only_edges =
        algorithm_.node_procedure ? "a node procedure cannot break it" : nullptr;
    const bool overlaps = procedure_->safe_to_overlap();

    sample("respectful_decisions", &Probes::respect);
    sample("port_consistency", &Probes::consistency, only_edges);
    sample("decision_obliviousness", &Probes::obliviousness, only_edges);

    Result& pace = sample("progress", &Probes::progress);
    pace.exact = false;
    if (pace.status == Result::Status::kPassed) {
      pace.detail = fmt::format("a phase decides {:.0f}% of the undecided, on average",
                                100 * (fractions_ / std::max(1.0, measured_)));
    }

    renew();
    Result& bound = sample("message_bound", &Probes::overflow);
    if (bound.status == Result::Status::kPassed) {
      bound.detail =
          fmt::format("the procedure's messages keep to their {} bits", procedure_->message.bits());
    }

    sample("overlap", &Probes::overlap, overlaps ? nullptr : "safe_to_overlap() is not declared");
    const Probe detects = [&](const Case& item, unsigned) { return detection(item); };
    results.push_back(detection_ ? search.run("detection", kDeterministic, detects)
                                 : Result::skipped("detection", "the predicate itself is used"));
    return overlaps && !phases_->has_ports();
  }

 private:
  /// Makes the procedures anew, which is the only way to clear their marks of overflow.
  void renew() {
    layouts_.clear();
    if (algorithm_.node_procedure) {
      procedure_ = algorithm_.node_procedure(parameters_);
      if (const auto* extras = dynamic_cast<const Extras*>(procedure_.get())) {
        layouts_ = {{"port message field", &extras->port_message},
                    {"port register", &extras->port_registers}};
      }
    } else {
      auto procedure = algorithm_.edge_procedure(parameters_);
      layouts_ = {{"edge register", &procedure->edge_registers}};
      procedure_ = std::move(procedure);
      if (algorithm_.edge_detection) detection_ = algorithm_.edge_detection(parameters_);
      if (detection_) layouts_.emplace_back("detection field", &detection_->message);
    }
    phases_.emplace(*procedure_, labeler_.colors(), seed_);
    layouts_.emplace_back("message field", &procedure_->message);
    layouts_.emplace_back("register", &procedure_->registers);
  }

  Verdict respect(const Case& item) {
    run_phase(item);
    return disrespect(item, item.outputs);
  }

  Verdict consistency(const Case& item) {
    run_phase(item);
    return split();
  }

  Verdict obliviousness(const Case& item) {
    run_phase(item);
    const std::vector<Color> informed = phases_->outputs();
    phases_->run_one(item, trial_, true);
    if (informed == phases_->outputs()) return std::nullopt;
    return Finding{"the outcome changes if steps before φ-2 do not see the decided edges"};
  }

  Verdict overlap(const Case& item) {
    phases_->begin(item, ++trial_);
    std::vector<Color> before;
    for (unsigned round = 0; round < phases_->steps() + 3; ++round) {
      before = phases_->outputs();
      phases_->round(true);
      if (round + 1 < phases_->steps()) continue;
      if (Verdict verdict = split()) return verdict;
      if (Verdict verdict = disrespect(item, before)) return verdict;
    }
    return std::nullopt;
  }

  Verdict overflow(const Case& item) {
    run_phase(item);
    if (detection_) detect(item);
    for (const auto& [kind, layout] : layouts_) {
      const std::vector<std::string> fields = layout->overflowed_fields();
      if (fields.empty()) continue;
      Finding finding{fmt::format("the {} '{}' is set past its declared range", kind, fields[0])};
      renew();
      return finding;
    }
    return std::nullopt;
  }

  Verdict progress(const Case& item) {
    const auto open = static_cast<double>(std::ranges::count(item.outputs, kUndecided));
    if (open == 0 || !labeler_.all_content(item)) return std::nullopt;
    for (unsigned phase = 0; phase < kMostPhases; ++phase) {
      run_phase(item);
      const auto left = static_cast<double>(std::ranges::count(phases_->outputs(), kUndecided));
      if (phase == 0) {
        fractions_ += 1 - left / open;
        ++measured_;
      }
      if (left < open) return std::nullopt;
    }
    return Finding{fmt::format("nothing is decided in {} phases", kMostPhases)};
  }

  Verdict detection(const Case& item) {
    const std::vector<std::uint8_t> verdicts = detect(item);
    for (std::uint32_t end = 0; end < verdicts.size(); ++end) {
      if (item.outputs[end / 2] == kUndecided) continue;
      const bool content = labeler_.content(item, item.outputs, end / 2);
      if (content == (verdicts[end] != 0)) continue;
      return Finding{content ? "is content, but one of its ends detects a fault"
                             : "is not content, but one of its ends detects nothing",
                     end / 2};
    }
    return std::nullopt;
  }

  void run_phase(const Case& item) { phases_->run_one(item, ++trial_); }

  Verdict disrespect(const Case& item, const std::vector<Color>& before) {
    const std::vector<Color>& after = phases_->outputs();
    if (after == before) return std::nullopt;
    for (Object object = 0; object < item.objects(); ++object) {
      if (labeler_.content(item, after, object) || !labeler_.content(item, before, object))
        continue;
      return Finding{before[object] == kUndecided
                         ? fmt::format("decides {} and is not content", after[object])
                         : "was content until a neighbour decided",
                     object, after};
    }
    return std::nullopt;
  }

  Verdict split() const {
    const std::optional<Phases::Split>& found = phases_->split();
    if (!found) return std::nullopt;
    return Finding{fmt::format("gets {} at one end and {} at the other", shown(found->one),
                               shown(found->other)),
                   found->edge};
  }

  /// By end of an edge: whether the detection procedure finds it content.
  std::vector<std::uint8_t> detect(const Case& item) {
    const std::size_t bytes = detection_->message.bytes();
    said_.assign(2 * item.edges.size() * bytes, 0);
    std::vector<std::uint8_t> verdicts(2 * item.edges.size());
    const auto load = [&](const std::vector<std::uint32_t>& ends) {
      here_.clear();
      ports_.clear();
      for (const std::uint32_t end : ends) here_.add(ports_.emplace_back(item.outputs[end / 2]));
      mail_.assign(ends.size() * bytes, 0);
    };
    for (const std::vector<std::uint32_t>& ends : item.ends) {
      load(ends);
      detection_->describe(ports_, here_, {mail_.data(), bytes});
      for (std::size_t port = 0; port < ends.size(); ++port) {
        std::copy_n(mail_.data() + port * bytes, bytes, said_.data() + ends[port] * bytes);
      }
    }
    for (const std::vector<std::uint32_t>& ends : item.ends) {
      load(ends);
      for (std::size_t port = 0; port < ends.size(); ++port) {
        std::copy_n(said_.data() + (ends[port] ^ 1) * bytes, bytes, mail_.data() + port * bytes);
      }
      content_.assign(ends.size(), true);
      detection_->judge(ports_, here_, {mail_.data(), bytes}, content_);
      for (std::size_t port = 0; port < ends.size(); ++port) verdicts[ends[port]] = content_[port];
    }
    return verdicts;
  }

  const Algorithm& algorithm_;
  Parameters parameters_;
  Labeler labeler_;
  std::uint64_t seed_;
  std::unique_ptr<PhaseProcedure> procedure_;
  std::unique_ptr<EdgeDetection> detection_;
  std::optional<Phases> phases_;
  std::vector<std::pair<const char*, const Layout*>> layouts_;
  std::uint64_t trial_ = 0;
  double fractions_ = 0;
  double measured_ = 0;

  Multiset here_{labeler_.colors()};
  std::vector<Color> ports_;
  std::vector<std::uint8_t> said_;
  std::vector<std::uint8_t> mail_;
  std::vector<std::uint8_t> content_;
};

}  // namespace

bool check_phases(const Subject& subject, const Search& search, std::vector<Result>& results) {
  using enum CatalogEntry::Construction;
  const Algorithm& algorithm = subject.entry.algorithm;
  if (subject.entry.construction == kSsmm) {
    for (const char* name : {"respectful_decisions", "port_consistency", "decision_obliviousness",
                             "progress", "message_bound", "overlap", "detection"}) {
      results.push_back(Result::skipped(name, "there is no separate procedure"));
    }
    return false;
  }
  if (subject.entry.construction == kTransformer) {
    return Probes(algorithm, subject.parameters, *subject.predicate, subject.bounds.seed)
        .run(search, results);
  }
  // A clone graph is one graph among others, in which a node also has its siblings as neighbours.
  const Incremental mis(2);
  Search::Bounds bounds = subject.bounds;
  bounds.max_degree = subject.parameters.max_degree + subject.parameters.colors - 2;
  bounds.sample_degree = std::max(bounds.sample_degree, std::min(bounds.max_degree, kSampleDegree));
  Probes probes(algorithm, {subject.parameters.max_degree, 2}, mis, bounds.seed);
  return probes.run(Search(Labels::kNodes, mis, subject.inputs, bounds), results);
}

}  // namespace reknit::check
