#include "tools/chaos/draw_inputs.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace reknit::chaos {

std::string draw_input(const Spec& spec, const Inputs::Declared& input, RandomStream& random) {
  using enum Inputs::Declared::Kind;
  constexpr std::uint64_t kFew = 4;
  const auto below = [&](std::uint64_t bound) {
    return random.below(random.one_in(4) ? bound : std::min(bound, kFew));
  };
  const auto any_value = [&] {
    const auto index = static_cast<Color>(1 + below(input.field.max));
    return spec.value_of(index).value_or(index);
  };
  if (input.kind == kFlag) return random.one_in(2) ? "false" : "true";
  if (input.kind == kNumber) return std::to_string(below(std::uint64_t{input.field.max} + 1));
  if (input.kind == kValue) return random.one_in(2) ? "null" : std::to_string(any_value());
  const auto any_real = [&] {
    return fmt::format("{}e{}", random.below(10), static_cast<int>(below(7)) - 3);
  };
  if (input.kind == kReal) return any_real();
  if (input.kind == kReals) {
    const std::uint32_t value = any_value();
    return fmt::format("{}:{}", value, any_real());
  }
  if (random.one_in(8)) return "any";
  std::set<std::uint32_t> values{any_value()};
  for (std::uint64_t more = below(input.field.max); more > 0; --more) values.insert(any_value());
  return fmt::format("[{}]", fmt::join(values, ","));
}

InputTexts draw_inputs(const Instance& instance, RandomStream& random) {
  using enum Inputs::Declared::Kind;
  InputTexts settings;
  for (const Inputs::Declared& input : instance.inputs().inputs().declared()) {
    if (input.kind == kId || input.kind == kRoot || input.kind == kRingPlace) continue;
    if (!input.required && random.below(input.kind == kValue ? 2 : 4) == 0) continue;
    settings.emplace_back(input.name, draw_input(instance.spec(), input, random));
  }
  return settings;
}

InputTexts draw_edge_inputs(const Instance& instance, RandomStream& random) {
  InputTexts settings;
  for (const Inputs::Declared& input : instance.edge_inputs().inputs().declared())
    settings.emplace_back(input.name, draw_input(instance.spec(), input, random));
  return settings;
}

GivenInputs draw_table(const Instance& instance, const Graph& graph, std::uint64_t seed) {
  GivenInputs table;
  RandomStream random(seed);
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    for (const auto& [name, text] : chaos::draw_inputs(instance, random)) {
      table.cells.push_back({graph.names.name(node), name, text, node + 1});
    }
  }
  return table;
}

}  // namespace reknit::chaos
