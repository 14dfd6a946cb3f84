#include "tools/check/check.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text/reject.hpp"
#include "node/catalog/instance.hpp"
#include "node/catalog/value_lists.hpp"
#include "tools/check/subject.hpp"

namespace reknit::check {
namespace {

using enum CatalogEntry::Construction;

constexpr std::uint32_t kUsualDegree = 4;
constexpr Color kMostColors = 1024;
constexpr std::size_t kMostGraphParts = 5000;
constexpr const char* kUsualPalette = "1-3";

/// The most neighbours, at the spec's distance, of a node in a graph of this degree.
std::uint32_t reach_of(const Spec& spec, std::uint32_t degree) {
  constexpr std::uint32_t kLargestSquared = 65535;
  return spec.distance > 1 ? std::min(degree, kLargestSquared) * std::min(degree, kLargestSquared)
                           : degree;
}

/// As Catalog::resolve(), but a palette may be smaller than the degree calls for.
Spec resolve_leniently(const Catalog& catalog, const Request& request, std::uint32_t degree,
                       std::vector<std::string>& notes) {
  const Palette& palette = catalog.find(request.algorithm).algorithm.palette;
  if (request.colors.value_or(0) == 0 || request.epsilon || palette.per_degree == 0 ||
      palette.choice == Palette::Choice::kNone) {
    return catalog.resolve(request, degree);
  }
  Request usual = request;
  usual.colors.reset();
  Spec spec = catalog.resolve(usual, degree);
  const std::int64_t needed =
      std::int64_t{palette.per_degree} *
          simulated_degree(reach_of(spec, spec.max_degree), spec.line_graph) +
      palette.plus;
  if (*request.colors >= needed) return catalog.resolve(request, degree);
  spec.colors = *request.colors;
  notes.push_back(fmt::format("`reknit run` refuses this palette: degree {} needs {} colours.",
                              spec.max_degree, needed));
  return spec;
}

Subject make_subject(const Catalog& catalog, const Options& options,
                     std::vector<std::string>& notes) {
  const std::optional<Graph>& graph = options.graph;
  if (graph && graph->node_count() + graph->edge_count() > kMostGraphParts) {
    reject("{} has {} nodes and {} edges, and check searches at most {} in all: give a part of it",
           options.graph_source, graph->node_count(), graph->edge_count(), kMostGraphParts);
  }
  const CatalogEntry& entry = catalog.find(options.request.algorithm);
  if (entry.is_protocol()) {
    reject(
        "{} is not made by the transformer, whose criteria these are: use `reknit "
        "explore` or `reknit chaos`",
        entry.algorithm.name);
  }
  if (catalog.reads_edges(options.request)) {
    reject("{} has inputs on edges, which the cases of check lack: use `reknit chaos`",
           entry.algorithm.name);
  }
  Request asked = options.request;
  if (entry.takes_palette && asked.palette.empty() && !asked.colors) asked.palette = kUsualPalette;
  Request request = asked;
  const std::uint32_t graph_degree = graph ? graph->max_degree() : 0;
  if (!request.max_degree) request.max_degree = graph ? graph_degree : kUsualDegree;
  const Spec spec = resolve_leniently(catalog, request, graph_degree, notes);
  if (spec.colors > kMostColors) {
    reject(
        "check takes at most {} colours, and this would be {}: give a "
        "smaller --colors or --max-degree",
        kMostColors, spec.colors);
  }
  // Where a run would let degrees outgrow Parameters::max_degree, the samples do so too.
  std::vector<std::string> ignored;
  const bool capped = resolve_leniently(catalog, asked, *request.max_degree, ignored).degree_capped;
  const std::uint32_t degree = reach_of(spec, spec.max_degree);
  const std::uint32_t sample_degree = std::min(degree * (capped ? 1 : 3), kSampleDegree);

  const Parameters parameters{std::max(1U, simulated_degree(degree, spec.line_graph)),
                              spec.colors + (entry.spare_color ? 1 : 0)};
  return {catalog,
          entry,
          options,
          spec,
          parameters,
          spec.line_graph ? Labels::kEdges : entry.algorithm.labels(),
          entry.algorithm.predicate(parameters),
          InputGenerator(catalog, spec, parameters, options.seed),
          {degree, sample_degree, options.seed, options.effort}};
}

void explain_construction(const Subject& subject, std::vector<std::string>& notes) {
  const Spec& spec = subject.spec;
  if (!spec.palette.empty()) {
    notes.push_back(fmt::format("Outputs count the values of --palette {} from 1, and {} is off.",
                                values_to_text(spec.palette), spec.colors));
  }
  if (spec.distance > 1) {
    notes.push_back(
        fmt::format("The cases stand for squares of graphs, with up to {} neighbours; only healing "
                    "runs over two hops.",
                    subject.bounds.max_degree));
  }
  if (subject.entry.spare_color) {
    notes.push_back(
        fmt::format("The predicate is maximal {0}-colouring; nothing can keep colour {0}.",
                    subject.parameters.colors));
  }
  if (subject.entry.construction == kCloneGraph) {
    notes.emplace_back("The procedure is that of mis, on clones, and is checked as an MIS.");
  }
  if (subject.entry.construction == kSsmm) {
    notes.emplace_back("It does not use the transformer, so only healing runs its code.");
  }
}

}  // namespace

Report check_algorithm(const Catalog& catalog, const Options& options) {
  Report report{.seed = options.seed};
  const Subject subject = make_subject(catalog, options, report.notes);
  report.spec = subject.spec;
  report.on = subject.on;
  report.message_bits = subject.inputs.instance().message_bits();
  explain_construction(subject, report.notes);

  check_predicate(subject, report);
  const Search search(subject.on, *subject.predicate, subject.inputs, subject.bounds);
  check_forced_outputs(subject, search, report);
  check_dead_ends(subject, search, report);
  const bool overlaps = check_phases(subject, search, report.results);
  const bool also_pipelined = overlaps && subject.spec.sync == Sync::kPps &&
                              !subject.spec.line_graph && subject.spec.distance == 1;
  // A run that cannot heal lasts until the limit, and would tell nothing new.
  report.results.push_back(report.eligible()
                               ? check_healing(subject, also_pipelined)
                               : Result::skipped("healing", "an earlier check failed"));
  return report;
}

}  // namespace reknit::check
