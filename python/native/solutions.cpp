#include "python/native/solutions.hpp"

#include "base/text/words.hpp"
#include "python/native/bindings.hpp"

namespace reknit::python {
namespace {

nb::bytes packed(const std::vector<std::int64_t>& numbers) {
  return nb::bytes(numbers.data(), numbers.size() * sizeof(std::int64_t));
}

nb::list names_in(const Snapshot& snapshot) {
  nb::list names;
  for (NodeId node = 0; node < snapshot.graph.node_count(); ++node) {
    names.append(snapshot.graph.names.name(node));
  }
  return names;
}

std::optional<nb::bytes> numbers_in(const Snapshot& snapshot) {
  std::vector<std::int64_t> numbers(snapshot.graph.node_count());
  for (NodeId node = 0; node < numbers.size(); ++node) {
    const auto number = number_between(snapshot.graph.names.name(node), INT64_MIN, INT64_MAX);
    if (!number) return std::nullopt;
    numbers[node] = *number;
  }
  return packed(numbers);
}

std::pair<nb::bytes, std::optional<nb::bytes>> outputs_in(const Snapshot& snapshot) {
  const auto& [graph, outputs] = snapshot;
  if (outputs.on == Labels::kNodes) {
    return {packed({outputs.values.begin(), outputs.values.end()}), std::nullopt};
  }
  std::vector<std::int64_t> values;
  std::vector<std::int64_t> ends;
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    for (std::uint32_t at = graph.offsets[node]; at < graph.offsets[node + 1]; ++at) {
      if (graph.adjacent[at] < node) continue;
      values.push_back(outputs.values[at]);
      ends.insert(ends.end(), {node, graph.adjacent[at]});
    }
  }
  return {packed(values), packed(ends)};
}

}  // namespace

void bind_solutions(nb::module_& module) {
  nb::class_<Snapshot>(module, "Snapshot")
      .def("names", names_in)
      .def("numbers", numbers_in)
      .def("outputs", outputs_in)
      .def("palette", [](const Snapshot& snapshot) { return snapshot.outputs.palette; });
}

}  // namespace reknit::python
