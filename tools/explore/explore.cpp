#include "tools/explore/explore.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <span>

#include "base/text/reject.hpp"
#include "node/catalog/memory.hpp"
#include "tools/explore/searches.hpp"

namespace reknit::explore {
namespace {

void require_room(const Instance& instance, const Graph& graph) {
  // An expected value takes 8, and the rest is left to the search and the machine.
  constexpr double kBytesEach = 12;
  constexpr double kMostIndices = 4e9;
  const double most = std::min(kMostIndices, free_memory_bytes() / kBytesEach);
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

template <typename Visit>
void each_configuration(Space& space, std::string_view stage, const Visit& visit) {
  space.begin(stage);
  for (Index at = 0; at < space.size(); ++at) {
    space.advance(static_cast<double>(at) / space.size());
    if (!visit(at)) return;
  }
}

// A protocol judges registers only, and wrong mail can upset the best of those. So, as in `run`, a
// protocol of rounds is judged only in configurations that some round leaves behind.
std::vector<bool> find_legitimate(Space& space, bool in_rounds) {
  std::vector<bool> found(space.size(), !in_rounds);
  if (in_rounds) {
    each_configuration(space, "mailboxes", [&](Index at) {
      for (const Index next : space.successors(at)) found[next] = true;
      return true;
    });
  }
  each_configuration(space, "legitimacy", [&](Index at) {
    found[at] = found[at] && space.is_legitimate(at);
    return true;
  });
  return found;
}

std::optional<Path> find_escape(Space& space, const std::vector<bool>& goal, bool in_rounds) {
  std::optional<Path> escape;
  each_configuration(space, "closure", [&](Index at) {
    for (const Index next : goal[at] ? space.successors(at) : std::span<const Index>()) {
      if (!goal[next]) escape = Path{Witness::Kind::kEscape, {at, next}};
    }
    return !escape;
  });
  if (!escape || !in_rounds) return escape;
  std::vector<Index>& path = escape->configurations;
  each_configuration(space, "closure", [&](Index at) {
    if (std::ranges::count(space.successors(at), path[0]) == 0) return true;
    path.insert(path.begin(), at);
    return false;
  });
  return escape;
}

Witness describe(const Path& path, Space& space, const Graph& graph, bool in_rounds) {
  using enum Numbering::Part;
  const std::vector<Index>& all = path.configurations;
  Witness witness{path.kind, {}, {}};
  witness.frames.resize(std::min(all.size(), Witness::kMaxFrames));
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    for (const Numbering::Digit& digit : space.numbering().digits(node)) {
      Witness::Variable& variable = witness.variables.emplace_back();
      variable.node = graph.names.name(node);
      if (digit.part != kRegisters)
        variable.neighbor = graph.names.name(graph.neighbors(node)[digit.port]);
      variable.field = (digit.part == kInbox ? "inbox." : "") + digit.place.name;
      const std::vector<std::string>& names = digit.place.value_names;
      for (std::size_t i = 0; i < witness.frames.size(); ++i) {
        const Index value = digit.of(all[i]);
        witness.frames[i].values.push_back(names.empty() ? std::to_string(value) : names[value]);
      }
    }
  }
  for (std::size_t i = 0; i + 1 < witness.frames.size(); ++i) {
    Choice chosen = 0;
    std::size_t fewest = SIZE_MAX;
    space.any_choice(all[i], [&](Choice choice, std::span<const Outcome> outcomes) {
      if (outcomes.size() < fewest && std::ranges::count(outcomes, all[i + 1], &Outcome::to) > 0) {
        chosen = choice;
        fewest = outcomes.size();
      }
      return fewest == 1;
    });
    witness.frames[i].by_chance = fewest > 1;
    for (NodeId node = 0; !in_rounds && node < graph.node_count(); ++node) {
      if ((chosen >> node & 1) != 0)
        witness.frames[i].movers.push_back({graph.names.name(node), space.rule_of(all[i], node)});
    }
  }
  return witness;
}

}  // namespace

Findings explore(const Catalog& catalog, const Options& options) {
  const auto begun = std::chrono::steady_clock::now();
  if (!catalog.find(options.request.algorithm).is_protocol()) {
    reject(
        "{0} is no protocol, and the runtime's own registers give it too many configurations to "
        "explore: use `reknit check --algorithm {0}`",
        options.request.algorithm);
  }
  const Instance instance(catalog, settle(catalog, options.request, options.graph, options.inputs));
  pack_inputs(instance, options.graph,
              options.inputs);  // A wrong graph is told before a large one.
  require_room(instance, options.graph);
  Space space(instance, options);
  Findings found{.spec = instance.spec(),
                 .in_rounds = instance.rules() == nullptr,
                 .nodes = options.graph.node_count(),
                 .configurations = space.size()};

  const std::vector<bool> goal = find_legitimate(space, found.in_rounds);
  found.legitimate = std::count(goal.begin(), goal.end(), true);
  const std::optional<Path> escape = find_escape(space, goal, found.in_rounds);
  found.closed = !escape;

  Path path = longest_path(space, goal);
  if (path.kind == Witness::Kind::kWorst) found.worst_steps = path.configurations.size() - 1;
  if (path.kind == Witness::Kind::kCycle && space.met_coins())
    path = find_trap(space, goal).value_or(Path{Witness::Kind::kExpected, {}});
  found.converges = path.kind == Witness::Kind::kWorst || path.kind == Witness::Kind::kExpected;
  if (found.converges && space.met_coins()) {
    const Expectation worst = worst_expectation(space, goal);
    // So that 12 is not 11.999999999997.
    const double figure = std::stod(fmt::format("{:.11g}", worst.least));
    found.worst_expected_steps = figure;
    found.expected_error = std::max(figure - worst.least, worst.most - figure);
    if (!found.worst_steps) path.configurations = {worst.start};
  }

  found.witness =
      describe(found.converges && escape ? *escape : path, space, options.graph, found.in_rounds);
  found.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - begun).count();
  return found;
}

}  // namespace reknit::explore
