#include "node/catalog/instance.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/text/reject.hpp"
#include "node/algorithms/algorithms.hpp"
#include "node/api/edge_inputs.hpp"
#include "node/catalog/python_plugins.hpp"
#include "node/lcl/analysis.hpp"
#include "node/lcl/predicates.hpp"
#include "node/runtime/protocol_programs.hpp"
#include "node/transformer/transformer.hpp"

namespace reknit {
namespace {

using enum CatalogEntry::Construction;

constexpr unsigned kMinSteps = 3;
constexpr unsigned kMaxSteps = 15;

class AnyOutput final : public Predicate {
 public:
  using Predicate::Predicate;
  bool content(Color /*own*/, const Multiset& /*around*/) const override { return true; }
};

Clock::Kind clock_of(Sync sync) {
  return sync == Sync::kLockstep ? Clock::Kind::kLockstep : Clock::Kind::kPps;
}

const CatalogEntry& entry_for(const Catalog& catalog, const Spec& spec) {
  const CatalogEntry& entry = catalog.find(spec.algorithm);
  if (entry.plugin_hash != spec.plugin_hash) {
    reject(
        "the plug-in for '{}' differs: this one has hash {:016x}, and the run uses {:016x}. Give "
        "the same file to --plugin everywhere",
        spec.algorithm, entry.plugin_hash, spec.plugin_hash);
  }
  if (entry.is_protocol() && (spec.line_graph || spec.sync != Sync::kPps)) {
    reject("{} is not made by the transformer, so it has no use for {}", spec.algorithm,
           spec.line_graph ? "--line-graph" : "--sync");
  }
  if (spec.distance > 1 && !entry.offers_distance_2) {
    reject("--distance 2 is for list-coloring, coloring and mis, and not for {}", spec.algorithm);
  }
  if (spec.distance > 1 && (spec.line_graph || spec.sync != Sync::kPps)) {
    reject("--distance 2 is not offered with {}", spec.line_graph ? "--line-graph" : "--sync");
  }
  if (spec.line_graph && entry.labels() == Labels::kEdges) {
    reject("--line-graph needs a node algorithm, and {} already labels edges", spec.algorithm);
  }
  if (spec.line_graph && spec.sync != Sync::kPps) {
    reject("--sync {} is not offered with --line-graph: use --sync pps", to_string(spec.sync));
  }
  if (entry.construction == kSsmm && spec.sync == Sync::kPipelined) {
    throw InputError(
        "--sync pipelined is not offered for ssmm, which is not made by the transformer: use "
        "--sync pps, or --algorithm matching");
  }
  return entry;
}

/// How often to call a predicate, where a compiled one is called so often.
std::uint64_t calls_for(const Predicate& predicate, std::uint64_t compiled) {
  return dynamic_cast<const Interpreted*>(&predicate) != nullptr ? compiled / 40 : compiled;
}

/// Psi from content() alone. It holds only if no object can ever have more neighbours than the
/// enumeration covers, so it needs a degree bound that is enforced, and small enough.
std::optional<std::uint32_t> derived_radius(const Predicate& predicate, const Spec& spec,
                                            Labels labels) {
  constexpr std::uint64_t kMostCalls = 2'000'000;
  constexpr std::uint32_t kLargest = 256;
  const std::uint32_t neighbors = simulated_degree(spec.max_degree, labels == Labels::kEdges);
  if (!spec.degree_capped || neighbors > kLargest || predicate.colors() > kLargest ||
      affordable_size(predicate.colors(), neighbors, calls_for(predicate, kMostCalls)) <
          neighbors) {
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
  entry.is_protocol() ? assemble_protocol(entry) : assemble_algorithm(entry);
  program_->inputs = codec_.emplace(declared_inputs(), spec_).inputs().layout();
  if (spec_.line_graph && (codec_->bytes() > 0 || dynamic_cast<const Extras*>(procedure_.get()))) {
    reject("--line-graph is not offered for {}, which has inputs or other extras", spec_.algorithm);
  }
  declare_edge_inputs();
}

void Instance::declare_edge_inputs() {
  using enum Inputs::Declared::Kind;
  const auto* owner = protocol_ ? dynamic_cast<const EdgeInputs*>(protocol_.get())
                                : dynamic_cast<const EdgeInputs*>(procedure_.get());
  if (owner != nullptr) program_->edge_inputs = owner->edge_inputs;
  edge_codec_.emplace(program_->edge_inputs, spec_, Labels::kEdges);
  for (const Inputs::Declared& input : program_->edge_inputs.declared()) {
    if (input.required || input.kind == kId || input.kind == kRoot || input.kind == kRingPlace) {
      reject("the edge input '{}' of {} needs a default, and can be no id, root or place",
             input.name, spec_.algorithm);
    }
  }
  if (edge_codec_->bytes() > 0 && spec_.line_graph)
    reject("--line-graph is not offered for {}, which has inputs on edges", spec_.algorithm);
  if (edge_codec_->weight() == nullptr && spec_.weight != WeightSource()) {
    reject("{} reads no weights, so it has no use for {}", spec_.algorithm,
           spec_.weight.in_dbm ? "--weight-unit" : "--weight");
  }
}

void Instance::assemble_protocol(const CatalogEntry& entry) {
  for (const ProtocolDefinition::Param& param : entry.protocol.params) {
    const auto settled = spec_.params.find(param.name);
    // A built-in protocol's switch stays out of a spec until it is given, so older specs hold.
    if (settled == spec_.params.end() && !param.usual && entry.plugin_hash == 0) continue;
    if (settled != spec_.params.end() && settled->second >= param.least) continue;
    reject("{} needs --param {} of {} or more", spec_.algorithm, param.name, param.least);
  }
  protocol_ = entry.protocol.make({spec_.params, static_cast<Color>(spec_.palette.size()),
                                   spec_.palette, spec_.overlap, spec_.move_cost, spec_.effort});
  const auto* rounds = dynamic_cast<const RoundProtocol*>(protocol());
  if (rules() == nullptr && (rounds == nullptr || rounds->message.bits() == 0)) {
    reject("{} must be GuardedRules, or a RoundProtocol with a message", spec_.algorithm);
  }
  if (protocol_->colors() == 0 || protocol_->colors() > kMaxColors) {
    reject("{} must show() a register of at most {} values", spec_.algorithm, kMaxColors);
  }
  const auto* extended = dynamic_cast<const ExtendedRules*>(protocol());
  if (extended != nullptr && extended->any_rule) {
    for (const GuardedRules::Rule& rule : extended->all_rules()) {
      if (std::ranges::count(extended->all_rules(), rule.name, &GuardedRules::Rule::name) == 1)
        continue;
      reject(
          "{} has two rules called '{}', and with any_rule a move must be "
          "able to say which it takes",
          spec_.algorithm, rule.name);
    }
  }
  goal_ = std::make_unique<AnyOutput>(spec_.colors = protocol_->colors());
  program_ = rounds != nullptr ? run_rounds(*rounds) : run_rules(*rules(), spec_.daemon);
}

const Inputs& Instance::declared_inputs() const {
  static const Inputs kNone;
  if (protocol_) return protocol_->inputs;
  const auto* extras = dynamic_cast<const Extras*>(procedure_.get());
  const Inputs& own = extras != nullptr ? extras->inputs : kNone;
  const auto* predicate = dynamic_cast<const InputPredicate*>(predicate_.get());
  if (predicate == nullptr) return own;
  if (labels() == Labels::kEdges) {
    reject("the predicate of {} judges edges, which have no inputs", spec_.algorithm);
  }
  if (own.layout().bits() > 0 && own.layout().bits() != predicate->inputs.layout().bits()) {
    reject("the predicate and the procedure of {} declare different inputs", spec_.algorithm);
  }
  return predicate->inputs;
}

void Instance::assemble_algorithm(const CatalogEntry& entry) {
  parameters_ = {std::max(1U, simulated_degree(spec_.max_degree, spec_.line_graph)),
                 spec_.colors + (entry.spare_color ? 1 : 0)};
  goal_ = entry.spare_color ? std::make_unique<Proper>(spec_.colors)
                            : entry.algorithm.predicate(parameters_);
  if (goal_->colors() != spec_.colors) {
    reject("the predicate of {} has {} colours, but its palette has {}", spec_.algorithm,
           goal_->colors(), spec_.colors);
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
  if (spec_.distance > 1) {
    program_ = reach_two_hops(*predicate_, *procedure);
  } else if (spec_.line_graph) {
    program_ = simulate_on_line_graph(*predicate_, *procedure, clones, spec_.max_degree);
  } else if (spec_.sync == Sync::kPipelined) {
    program_ = pipeline_nodes(*predicate_, *procedure, clones);
  } else {
    program_ = transform_nodes(*predicate_, *procedure, clones, clock_of(spec_.sync));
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
    reject("a phase of {} has {} steps; it must have {} to {}", spec_.algorithm, procedure.steps(),
           kMinSteps, kMaxSteps);
  }
  const auto* extras = dynamic_cast<const Extras*>(&procedure);
  if (spec_.sync == Sync::kPipelined && extras != nullptr &&
      extras->port_message.bits() + extras->port_registers.bits() > 0) {
    reject(
        "--sync pipelined is not offered for {}, which has a message or registers for "
        "each port: use --sync pps",
        spec_.algorithm);
  }
  if (spec_.sync == Sync::kPipelined && !procedure.safe_to_overlap()) {
    reject(
        "--sync pipelined is not offered for {}, whose procedure does not declare "
        "safe_to_overlap(): use --sync pps",
        spec_.algorithm);
  }
}

Guarantees Instance::guarantees() const {
  if (!procedure_ || spec_.sync == Sync::kPipelined || spec_.distance > 1)
    return {.lag = spec_.distance - 1};
  const bool has_inputs = dynamic_cast<const InputPredicate*>(predicate_.get()) != nullptr;
  std::optional<std::uint32_t> psi = predicate_->propagation_radius();
  if (!psi && !has_inputs) psi = derived_radius(*predicate_, spec_, labels());
  if (!psi) return {};
  // A forced output is set in the first round after the faults, like one more of them.
  const std::uint32_t reach =
      *psi + procedure_->steps() * (spec_.line_graph ? 2 : 1) + 2 + has_inputs;
  return {.settle_rounds = reach + (labels() == Labels::kEdges ? 1 : 0),
          .radius_bound = reach,
          .objects_stay_content = !cloned_};
}

std::string Instance::ineligibility() const {
  constexpr std::uint64_t kCalls = 50'000;
  constexpr Color kColors = 256;
  if (spec_.plugin_hash == 0 || !predicate_ || predicate_->colors() > kColors) return "";
  const std::uint32_t neighbors = simulated_degree(spec_.max_degree, labels() == Labels::kEdges);
  const std::uint32_t size = affordable_size(predicate_->colors(), std::min(neighbors, 16U),
                                             calls_for(*predicate_, kCalls));
  const PredicateAnalysis analysis = analyze(*predicate_, size);
  if (const auto& gap = analysis.gap) {
    return fmt::format("output {} is content beside {{{}}} and {{{}}}, but not beside {{{}}}",
                       gap->output, fmt::join(gap->low, ","), fmt::join(gap->high, ","),
                       fmt::join(gap->middle, ","));
  }
  if (analysis.cycle.empty()) return "";
  return fmt::format("outputs need each other in a cycle, {}", fmt::join(analysis.cycle, " -> "));
}

}  // namespace reknit
