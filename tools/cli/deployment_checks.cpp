#include "tools/cli/deployment_checks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "base/text/reject.hpp"
#include "coordinator/grid/infinite_grid.hpp"
#include "coordinator/recording/checkpoint.hpp"
#include "graph/write.hpp"
#include "node/catalog/value_lists.hpp"
#include "tools/cli/batch.hpp"

namespace reknit {

void check_files(const NetworkOptions& options, const std::string& state_file) {
  if (!options.output.empty()) check_output_path(options.output);
  // A result may replace the one that it started from, but a recording may not.
  require_own_files({options.output, options.record},
                    {options.graph, options.scenario, options.trace, options.inputs, state_file});
  const TraceOptions& trace = options.trace_reading;
  if (options.trace.empty() && (options.rounds_per_time || trace.contact_time ||
                                !trace.columns.empty() || trace.threshold || trace.date_order)) {
    throw InputError(
        "--rounds-per-time, --contact-time, --threshold, --date-order and --trace-columns need "
        "--trace");
  }
  if (options.starts_from_file()) require_own_files({options.record}, {options.start});
  if (std::ranges::count(
          std::array{options.graph, options.inputs, options.scenario, options.trace, options.start},
          "-") > 1) {
    throw InputError(
        "two of --graph, --inputs, --scenario, --trace and --start cannot both be standard input");
  }
}

Graph first_graph(const NetworkOptions& options, const LoadOptions& reading) {
  if (options.given_graph) return options.given_graph();
  if (options.graph != kInfiniteGrid) return load_graph(options.graph, reading);
  const auto refuse = [](bool given, const char* option) {
    if (given) reject("{} needs the whole graph, and {} has no end", option, kInfiniteGrid);
  };
  refuse(options.start != "clean", "--start");
  refuse(!options.inputs.empty(), "--inputs");
  refuse(!options.trace.empty(), "--trace");
  refuse(options.schedule == Schedule::kDense, "--schedule dense");
  refuse(options.each, "--processes each");
  return tile_torus();
}

ProcessId process_count(const NetworkOptions& options, const Graph& graph) {
  if (options.each && graph.node_count() > kMaxProcesses) {
    reject("--processes each would take {} processes; the limit is {}", graph.node_count(),
           kMaxProcesses);
  }
  if (options.barrier == NetworkOptions::Barrier::kLocal) return 0;
  if (options.each) return graph.node_count();
  if (options.processes) return *options.processes;
  return std::max(2U, core_count());
}

Spec spec_to_resume(const Session& saved, const std::string& directory,
                    const NetworkOptions& options, const Catalog& catalog) {
  const Spec& spec = saved.instance().spec();
  const Session::Setup& setup = saved.setup();
  const Request& asked = options.request;
  const auto require = [&](bool fits, std::string_view option, const auto& held,
                           const char* rule = "give the same") {
    if (fits) return;
    reject("{} holds another network, with {} {}: {}, or another --state directory", directory,
           option, held, rule);
  };
  // Beside --algorithm, one of these that is left out has its default. Else it has the stored
  // value.
  const auto agree = [&](const auto& given, const auto& held) {
    return given == held || (asked.algorithm.empty() && given == std::decay_t<decltype(given)>());
  };
  require(agree(asked.algorithm, spec.algorithm), "--algorithm", spec.algorithm);
  require(agree(asked.sync, spec.sync), "--sync", to_string(spec.sync));
  require(agree(asked.line_graph, spec.line_graph), "--line-graph", spec.line_graph ? "on" : "off");
  require(agree(asked.weight.name, spec.weight.name), "--weight",
          spec.weight.name.empty() ? "left out" : spec.weight.name);
  require(agree(asked.weight.in_dbm, spec.weight.in_dbm), "--weight-unit",
          spec.weight.in_dbm ? "dBm" : "linear");
  require(agree(asked.distance > 1, spec.distance > 1), "--distance", spec.distance);
  const Daemon::Kind unnamed = asked.algorithm.empty() ? spec.daemon.kind : Daemon().kind;
  require(asked.daemon.value_or(unnamed) == spec.daemon.kind, "--daemon",
          to_string(spec.daemon.kind));
  const std::string palette = values_to_text(spec.palette);
  require(asked.palette.empty() || parse_values(asked.palette) == spec.palette, "--palette",
          palette);
  require(spec.palette.empty() || asked.colors.value_or(spec.palette.size()) == spec.palette.size(),
          "--palette", palette);
  if (!asked.overlap.empty()) {
    const Request alone{.algorithm = spec.algorithm, .palette = palette, .overlap = asked.overlap};
    require(catalog.resolve(alone, 1).overlap == spec.overlap, "--overlap",
            fmt::format("{}", fmt::join(spec.overlap, ",")));
  }
  require(asked.move_cost.value_or(spec.move_cost) == spec.move_cost, "--move-cost",
          spec.move_cost);
  require(asked.effort.value_or(spec.effort) == spec.effort, "--effort", spec.effort);
  std::vector<std::string> params;
  for (const auto& [name, value] : spec.params) params.push_back(fmt::format("{}={}", name, value));
  for (const std::string& param : asked.params) {
    require(std::ranges::count(params, param) > 0, "--param",
            fmt::format("{}", fmt::join(params, ",")));
  }
  const bool has_own_colors = !spec.palette.empty() || saved.instance().protocol() != nullptr;
  require(options.seed.value_or(setup.seed) == setup.seed, "--seed", setup.seed);
  require(options.processes.value_or(setup.processes) == setup.processes, "--processes",
          setup.processes);
  require(!options.each || setup.processes == saved.topology().original_nodes(), "--processes",
          setup.processes);
  const std::uint32_t degree = asked.max_degree.value_or(spec.max_degree);
  require(degree >= spec.max_degree, "--max-degree", spec.max_degree, "give that or more");
  require(has_own_colors || asked.colors.value_or(spec.colors) >= spec.colors, "--colors",
          spec.colors, "give that or more");
  if (!options.graph.empty()) {
    LoadOptions reading = options.reading;
    reading.seed = setup.seed;
    if (origin_of(first_graph(options, reading)) != setup.origin ||
        (options.graph == kInfiniteGrid) != (saved.topology().lazy != nullptr)) {
      reject(
          "{} began with another graph: leave out --graph to resume it, or give "
          "another --state directory",
          directory);
    }
  }
  if (has_own_colors) {  // Nothing in its program depends on the degree.
    Spec roomier = spec;
    if (spec.degree_capped) roomier.max_degree = degree;
    return roomier;
  }
  if (degree == spec.max_degree && asked.colors.value_or(spec.colors) == spec.colors &&
      !asked.epsilon)
    return spec;

  Request wider{spec.algorithm, spec.sync, spec.line_graph, asked.colors, asked.epsilon};
  wider.distance = spec.distance;
  wider.weight = spec.weight;
  if (asked.max_degree || spec.degree_capped) wider.max_degree = degree;
  const std::uint32_t present = wider.max_degree ? saved.topology().max_degree() : spec.max_degree;
  if (const Spec grown = catalog.resolve(wider, present); grown.colors >= spec.colors) return grown;
  require(!asked.epsilon, "--colors", spec.colors, "give an --epsilon that leads to that or more");
  wider.colors = spec.colors;
  return catalog.resolve(wider, present);
}

}  // namespace reknit
