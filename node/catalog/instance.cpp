#include "node/catalog/instance.hpp"

#include <fmt/format.h>

#include "base/errors.hpp"
#include "node/algorithms/algorithms.hpp"
#include "node/lcl/analysis.hpp"
#include "node/lcl/predicates.hpp"
#include "node/transformer/transformer.hpp"

namespace reknit {
namespace {

using enum CatalogEntry::Construction;

constexpr unsigned kMinSteps = 3;
constexpr unsigned kMaxSteps = 15;

Clock::Kind clock_of(Sync sync) {
  return sync == Sync::kLockstep ? Clock::Kind::kLockstep : Clock::Kind::kPps;
}

const CatalogEntry& entry_for(const Catalog& catalog, const Spec& spec) {
  const CatalogEntry& entry = catalog.find(spec.algorithm);
  if (entry.plugin_hash != spec.plugin_hash) {
    throw InputError(fmt::format(
        "the plug-in for '{}' differs: this one has hash {:016x}, and the run uses {:016x}. Give "
        "the same file to --plugin everywhere",
        spec.algorithm, entry.plugin_hash, spec.plugin_hash));
  }
  if (spec.line_graph && entry.algorithm.labels() == Labels::kEdges) {
    throw InputError(fmt::format("--line-graph needs a node algorithm, and {} already labels edges",
                                 spec.algorithm));
  }
  if (spec.line_graph && spec.sync != Sync::kPps) {
    throw InputError(fmt::format("--sync {} is not offered with --line-graph: use --sync pps",
                                 to_string(spec.sync)));
  }
  if (entry.construction == kSsmm && spec.sync == Sync::kPipelined) {
    throw InputError(
        "--sync pipelined is not offered for ssmm, which is not made by the transformer: use "
        "--sync pps, or --algorithm matching");
  }
  return entry;
}

/// Psi from content() alone. It holds only if no object can ever have more neighbours than the
/// enumeration covers, so it needs a degree bound that is enforced, and small enough.
std::optional<std::uint32_t> derived_radius(const Predicate& predicate, const Spec& spec,
                                            Labels labels) {
  constexpr std::uint64_t kMostCalls = 2'000'000;
  constexpr std::uint32_t kLargest = 256;
  const std::uint32_t neighbors = simulated_degree(spec.max_degree, labels == Labels::kEdges);
  if (!spec.degree_capped || neighbors > kLargest || predicate.colors() > kLargest ||
      affordable_size(predicate.colors(), neighbors, kMostCalls) < neighbors) {
    return std::nullopt;
  }
  const PredicateAnalysis analysis = analyze(predicate, neighbors);
  return analysis.gap ? std::nullopt : analysis.propagation_radius;
}

}  // namespace

std::uint32_t simulated_degree(std::uint32_t max_degree, bool line_graph) {
  return line_graph ? 2 * max_degree - 2 : max_degree;
}

Instance::Instance(const Catalog& catalog, Spec spec) : spec_(std::move(spec)) {
  const CatalogEntry& entry = entry_for(catalog, spec_);
  parameters_ = {std::max(1U, simulated_degree(spec_.max_degree, spec_.line_graph)),
                 spec_.colors + (entry.spare_color ? 1 : 0)};
  goal_ = entry.spare_color ? std::make_unique<Proper>(spec_.colors)
                            : entry.algorithm.predicate(parameters_);
  if (goal_->colors() != spec_.colors) {
    throw InputError(fmt::format("the predicate of {} has {} colours, but its palette has {}",
                                 spec_.algorithm, goal_->colors(), spec_.colors));
  }
  if (entry.construction == kSsmm) {
    program_ = make_ssmm(clock_of(spec_.sync));
  } else if (entry.algorithm.labels() == Labels::kNodes) {
    assemble_nodes(entry, parameters_);
  } else {
    assemble_edges(entry, parameters_);
  }
}

Instance::~Instance() = default;

void Instance::assemble_nodes(const CatalogEntry& entry, const Parameters& parameters) {
  cloned_ = entry.construction == kCloneGraph;
  const Clones clones = cloned_ ? Clones::for_colors(parameters.colors) : Clones::none();
  // A clone has its siblings as neighbours too. Their number is left out of the degree bound, which
  // only sizes a priority, so that messages stay at c log log(degree) bits.
  const Parameters simulated = cloned_ ? Parameters{parameters.max_degree, 2} : parameters;
  predicate_ = cloned_ ? make<Incremental>(simulated) : entry.algorithm.predicate(simulated);
  std::unique_ptr<NodeProcedure> procedure = entry.algorithm.node_procedure(simulated);
  vet(*procedure);
  if (spec_.line_graph) {
    program_ = simulate_on_line_graph(*predicate_, *procedure, clones, spec_.max_degree);
  } else if (spec_.sync == Sync::kPipelined) {
    program_ = host_on_nodes(pipeline_nodes(*predicate_, *procedure), clones);
  } else {
    program_ =
        host_on_nodes(transform_nodes(*predicate_, *procedure, clock_of(spec_.sync)), clones);
  }
  procedure_ = std::move(procedure);
}

void Instance::assemble_edges(const CatalogEntry& entry, const Parameters& parameters) {
  const Algorithm& algorithm = entry.algorithm;
  predicate_ = algorithm.predicate(parameters);
  detection_ = algorithm.edge_detection ? algorithm.edge_detection(parameters)
                                        : counting_detection(parameters, *predicate_);
  std::unique_ptr<EdgeProcedure> procedure = algorithm.edge_procedure(parameters);
  vet(*procedure);
  program_ =
      spec_.sync == Sync::kPipelined
          ? pipeline_edges(parameters.colors, *detection_, *procedure)
          : transform_edges(parameters.colors, *detection_, *procedure, clock_of(spec_.sync));
  procedure_ = std::move(procedure);
}

void Instance::vet(const PhaseProcedure& procedure) const {
  if (procedure.steps() < kMinSteps || procedure.steps() > kMaxSteps) {
    throw InputError(fmt::format("a phase of {} has {} steps; it must have {} to {}",
                                 spec_.algorithm, procedure.steps(), kMinSteps, kMaxSteps));
  }
  if (spec_.sync == Sync::kPipelined && !procedure.safe_to_overlap()) {
    throw InputError(
        fmt::format("--sync pipelined is not offered for {}, whose procedure does not declare "
                    "safe_to_overlap(): use --sync pps",
                    spec_.algorithm));
  }
}

Guarantees Instance::guarantees() const {
  if (!procedure_ || spec_.sync == Sync::kPipelined) return {};
  std::optional<std::uint32_t> psi = predicate_->propagation_radius();
  if (!psi) psi = derived_radius(*predicate_, spec_, labels());
  if (!psi) return {};
  const std::uint32_t reach = *psi + procedure_->steps() * (spec_.line_graph ? 2 : 1) + 2;
  return {.settle_rounds = reach + (labels() == Labels::kEdges ? 1 : 0),
          .radius_bound = reach,
          .objects_stay_content = !cloned_};
}

}  // namespace reknit
