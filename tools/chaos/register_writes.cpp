#include "tools/chaos/register_writes.hpp"

#include <algorithm>
#include <bit>
#include <string>
#include <utility>

#include "node/catalog/reals.hpp"
#include "node/runtime/pointers.hpp"

namespace reknit::chaos {

std::vector<Layout::Place> places_of(const Program& program, bool at_port) {
  constexpr std::size_t kMostPlaces = 256;
  if (!at_port) return program.registers.places(kMostPlaces);
  std::vector<Layout::Place> places = program.port_registers.places(kMostPlaces);
  for (Layout::Place& place : program.message.places(kMostPlaces)) {
    places.emplace_back(std::move(place)).name.insert(0, "inbox.");
  }
  return places;
}

Step write_step(const Topology& network, const Program& program, NodeId node,
                std::optional<NodeId> neighbor, const Layout::Place& place, std::uint64_t value) {
  Step step{Step::Kind::kSetRegister, {network.name(node)}};
  if (neighbor) step.nodes.push_back(network.name(*neighbor));
  std::string text;
  if (!neighbor && pointer_at(program.pointers, place.offset) != nullptr) {
    const std::uint64_t reduced = value % (network.degree(node) + 1);
    text = reduced == Pointer::kNone ? "" : network.name(network.neighbors(node)[reduced - 1]);
  } else if (place.is_real()) {
    constexpr float kLargestGiven = 9e37F;
    const auto bits = static_cast<std::uint32_t>(std::min<std::uint64_t>(value, place.max));
    text = amount_to_text(std::min(std::bit_cast<float>(bits), kLargestGiven), false);
  } else {
    value = std::min<std::uint64_t>(value, place.max);
    text = place.value_names.empty() ? std::to_string(value) : place.value_names[value];
  }
  step.settings.emplace_back(place.name, text);
  return step;
}

}  // namespace reknit::chaos
