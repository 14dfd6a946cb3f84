// A file of outputs is refused, or names just the nodes or just the edges that were asked for.

#include <cstdint>
#include <cstdlib>

#include "base/errors.hpp"
#include "graph/solution.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace reknit;
  for (const Labels on : {Labels::kNodes, Labels::kEdges}) {
    try {
      const GraphLimits limits{.nodes = 200, .edges = 1000};
      for (const GivenOutput& given : parse_solution({data, data + size}, "input", on, limits)) {
        if (given.node.empty() || given.neighbor.empty() != (on == Labels::kNodes)) std::abort();
      }
    } catch (const InputError&) {
      // A refusal is a correct answer.
    }
  }
  return 0;
}
