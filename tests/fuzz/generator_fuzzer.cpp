// Any generator's parameters are refused, or give a simple graph.

#include <cstdlib>

#include "../graph/graph_facts.hpp"
#include "base/errors.hpp"
#include "graph/generate.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string source(data, data + size);
  if (!reknit::is_generator(source)) return 0;
  try {
    const auto graph = reknit::generate_graph(source, size, {.nodes = 500, .edges = 2000});
    if (!reknit::is_simple_and_sorted(graph)) std::abort();
  } catch (const reknit::InputError&) {
    // A refusal is a correct answer.
  }
  return 0;
}
