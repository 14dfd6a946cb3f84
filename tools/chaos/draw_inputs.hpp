#pragma once

#include <string>
#include <utility>
#include <vector>

#include "coordinator/inputs/given_inputs.hpp"
#include "graph/random_stream.hpp"

namespace reknit::chaos {

/// Names of inputs, with their values as a user would write them.
using InputTexts = std::vector<std::pair<std::string, std::string>>;

/// For an input that is no id, root or place on a ring. Lists are mostly short and values mostly
/// early in the palette, so that neighbours compete for them.
std::string draw_input(const Spec& spec, const Inputs::Declared& input, RandomStream& random);

/// For one node: all such inputs that have no default, and most of the others.
InputTexts draw_inputs(const Instance& instance, RandomStream& random);

/// All inputs of one edge. It draws nothing if edges have none.
InputTexts draw_edge_inputs(const Instance& instance, RandomStream& random);

/// draw_inputs() for all nodes of a graph, as `--inputs` would give it.
GivenInputs draw_table(const Instance& instance, const Graph& graph, std::uint64_t seed);

}  // namespace reknit::chaos
