#include "tools/explore/explore.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <span>
#include <tuple>

#include "base/text/reject.hpp"
#include "node/catalog/memory.hpp"
#include "tools/explore/searches.hpp"

namespace reknit::explore {
namespace {

void require_room(const Instance& instance, const Graph& graph) {
  constexpr double kBytesEach = 12;  // The most steps, moves and rounds.
  constexpr double kMostIndices = 4e9;
  const double most = std::min(kMostIndices, std::floor(free_memory_bytes() / kBytesEach));
  const double digits = Numbering::log10_size(*instance.protocol(), graph);
  if (digits > std::log10(most)) {
    std::string params;
    for (const auto& [name, value] : instance.spec().params)
      params +=
          fmt::format("{} {}={}", params.empty() ? ", or less than --param" : ",", name, value);
    const double exponent = std::floor(digits + 1e-9);
    reject("{} would have {} configurations on this graph, and {:.0f} fit: take a smaller graph{}",
           instance.spec().algorithm,
           digits < 13 ? fmt::format("{:.0f}", std::pow(10, digits))
                       : fmt::format("{:.2f}e+{:.0f}", std::pow(10, digits - exponent), exponent),
           most, params);
  }
  if (graph.node_count() == 0 || graph.node_count() > kMaxNodes)
    reject("explore takes 1 to {} nodes, and this graph has {}", kMaxNodes, graph.node_count());
}

void require_meaning(const Catalog& catalog, const Options& options) {
  const std::string& name = options.request.algorithm;
  if (!catalog.find(name).is_protocol()) {
    reject(
        "{0} is no protocol, and the runtime's own registers give it too many configurations to "
        "explore: use `reknit check --algorithm {0}`",
        name);
  }
  if (catalog.reads_edges(options.request))
    reject(
        "{0} has inputs on edges, which explore does not model: use `reknit chaos --algorithm {0}`",
        name);
  if (options.weakly_fair && options.request.daemon.value_or(Daemon().kind) == Daemon().kind)
    reject("--fairness weak means nothing here: every enabled node of {} moves in every step",
           name);
  if (options.graphs.size() > 1 && options.exports_prism)
    reject("--export-prism writes the model of one graph, so it does not go with --graph all:N");
  if (options.graphs.size() > 1 &&
      catalog.inputs_of(options.request).find(Inputs::Declared::Kind::kRingPlace) != nullptr)
    reject("--graph all:N means nothing for {}, which needs a ring or a path", name);
}

std::vector<std::string> overflowed_fields(const Protocol& protocol) {
  std::vector<std::string> names = protocol.registers.overflowed_fields();
  if (const auto* rounds = dynamic_cast<const RoundProtocol*>(&protocol)) {
    for (const Layout* layout : {&rounds->port_registers, &rounds->message})
      std::ranges::copy(layout->overflowed_fields(), std::back_inserter(names));
  }
  return names;
}

std::optional<Execution> find_escape(Space& space) {
  const ConfigurationSet reached = space.reachable();
  const auto first_step = [&](unsigned thread, Index from, const auto& wanted) {
    const std::span<const Transition> all = space.at(from, thread).transitions();
    const auto found = std::ranges::find_if(all, wanted, &Transition::to);
    return found == all.end() ? std::nullopt : std::optional(*found);
  };
  const auto is_outside = [&](Index to) { return !space.legitimate().contains(to); };
  const std::optional<Index> leak = space.find("closure", [&](unsigned thread, Index at) {
    return reached.contains(at) && !is_outside(at) && first_step(thread, at, is_outside);
  });
  if (!leak) return std::nullopt;

  Execution escape{Witness::Kind::kEscape, {*leak}};
  if (space.in_rounds()) {  // `run` judges only what a round leaves behind.
    const auto is_leak = [&](Index to) { return to == *leak; };
    escape.configurations[0] = *space.find("closure", [&](unsigned thread, Index at) {
      return first_step(thread, at, is_leak).has_value();
    });
    escape.append(space.all_nodes(), *leak);
  }
  const Transition last = *first_step(0, *leak, is_outside);
  escape.append(last.movers, last.to);
  return escape;
}

Execution note_expectation(Space& space, const Symmetry& symmetry, Findings& found) {
  const Expectation worst = worst_expectation(space, symmetry, space.transient());
  // So that 12 is not 11.999999999997.
  const double figure = std::stod(fmt::format("{:.11g}", worst.least));
  found.worst_expected_steps = figure;
  found.expected_error = std::max(figure - worst.least, worst.most - figure);
  return {Witness::Kind::kExpected, {worst.start}};
}

/// Some execution never ends. Coins or fairness may still rule out every such execution.
Execution judge_cycles(Space& space, const Symmetry& symmetry, Execution cycle, Findings& found) {
  const bool has_coins = space.table().has_coins();
  if (!has_coins && !found.weakly_fair) return cycle;
  const ConfigurationSet scope = space.transient();
  const std::optional<Index> deadlock = space.find("deadlocks", [&](unsigned thread, Index at) {
    return scope.contains(at) && space.at(at, thread).enabled() == 0;
  });
  if (deadlock) return {Witness::Kind::kDeadlock, {*deadlock}};

  const ConfigurationSet trap = find_trap(space, scope);
  if (trap.count() == 0) {
    found.converges = true;
    return note_expectation(space, symmetry, found);
  }
  cycle = cycle_in(space, trap);
  if (!found.weakly_fair) return cycle;
  if (std::optional<Execution> fair = fair_cycle_in(space, trap)) return *std::move(fair);
  found.converges = true;
  if (!has_coins) found.worst_rounds = worst_rounds_with_cycles(space, scope);
  cycle.kind = Witness::Kind::kUnfair;
  return cycle;
}

Execution judge_convergence(Space& space, const Symmetry& symmetry, Findings& found) {
  WorstCase worst = find_worst_case(space, symmetry);
  if (worst.execution.kind == Witness::Kind::kCycle)
    return judge_cycles(space, symmetry, std::move(worst.execution), found);
  if (worst.execution.kind == Witness::Kind::kWorst) {
    found.converges = true;
    found.worst_steps = worst.steps;
    found.worst_rounds = worst.rounds;
    if (!space.in_rounds()) found.worst_moves = worst.moves;
    if (space.table().has_coins()) note_expectation(space, symmetry, found);
  }
  return std::move(worst.execution);
}

Findings explore_one(const Instance& instance, const Graph& graph, const Options& options) {
  Space space(instance, graph, options);
  Findings found{.spec = instance.spec(),
                 .in_rounds = space.in_rounds(),
                 .weakly_fair = options.weakly_fair,
                 .graph = graph,
                 .configurations = space.size(),
                 .legitimate = space.legitimate().count(),
                 .starts = space.starts().count(),
                 .has_coins = space.table().has_coins(),
                 .has_inputs = instance.inputs().bytes() > 0,
                 .depends_on_port_order = space.table().depends_on_port_order(),
                 .overflows = overflowed_fields(space.protocol())};
  if (found.starts == 0) reject("{} has no start on this graph", found.spec.algorithm);
  if (options.exports_prism) found.prism = to_prism(space, to_sentences(found)[0]);
  const Symmetry symmetry = options.uses_symmetry ? find_symmetry(space) : Symmetry();
  found.symmetries = symmetry.order;

  const std::optional<Execution> escape = find_escape(space);
  found.closed = !escape;
  const Execution shown = judge_convergence(space, symmetry, found);
  found.witness = describe(found.converges && escape ? *escape : shown, space);
  found.failing_graphs = found.passed() ? 0 : 1;
  return found;
}

/// The witness, and what belongs to its graph, are those of the worse of the two.
Findings merged(Findings one, Findings other) {
  const auto badness = [](const Findings& of) {
    return std::tuple(!of.converges, !of.closed, !of.passed(), of.worst_steps.value_or(UINT64_MAX),
                      of.worst_expected_steps);
  };
  if (badness(other) > badness(one)) std::swap(one, other);
  const auto mean = [](const Findings& of) {
    return of.has_coins ? of.worst_expected_steps : std::optional<double>(of.worst_steps);
  };
  const auto larger = [](auto first, auto second) {
    return first && second ? std::max(first, second) : std::nullopt;
  };
  if (one.has_coins || other.has_coins) one.worst_expected_steps = larger(mean(one), mean(other));
  one.expected_error = std::max(one.expected_error, other.expected_error);
  one.worst_steps = larger(one.worst_steps, other.worst_steps);
  one.worst_moves = larger(one.worst_moves, other.worst_moves);
  one.worst_rounds = larger(one.worst_rounds, other.worst_rounds);
  one.graphs += other.graphs;
  one.failing_graphs += other.failing_graphs;
  one.configurations += other.configurations;
  one.legitimate += other.legitimate;
  one.starts += other.starts;
  one.closed &= other.closed;
  one.converges &= other.converges;
  one.has_coins |= other.has_coins;
  one.depends_on_port_order |= other.depends_on_port_order;
  for (const std::string& field : other.overflows) {
    if (std::ranges::count(one.overflows, field) == 0) one.overflows.push_back(field);
  }
  return one;
}

}  // namespace

Findings explore(const Catalog& catalog, const Options& options) {
  const auto begun = std::chrono::steady_clock::now();
  require_meaning(catalog, options);
  const auto spec_for = [&](const Graph& graph) {
    return settle(catalog, options.request, graph, options.inputs);
  };
  for (const Graph& graph : options.graphs) {
    const Instance instance(catalog, spec_for(graph));
    pack_inputs(instance, graph, options.inputs);  // Wrong inputs are reported before the size.
    require_room(instance, graph);
  }
  std::optional<Findings> all;
  for (const Graph& graph : options.graphs) {
    Findings found = explore_one(Instance(catalog, spec_for(graph)), graph, options);
    all = all ? merged(*std::move(all), std::move(found)) : std::move(found);
  }
  all->seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - begun).count();
  return *std::move(all);
}

}  // namespace reknit::explore
