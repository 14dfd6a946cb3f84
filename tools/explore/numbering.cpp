#include "tools/explore/numbering.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <unordered_map>

#include "node/runtime/pointers.hpp"

namespace reknit::explore {
namespace {

/// Without weights. A token is delivered within its step, so where it went is no part of a state.
std::vector<Numbering::Digit> digits_of(const Protocol& protocol, NodeId node, Port degree) {
  using enum Numbering::Part;
  const std::optional<Token> token = token_of(protocol);
  std::vector<Numbering::Digit> digits;
  for (Layout::Place& place : protocol.registers.places()) {
    if (token && place.offset == token->passed.field.offset) continue;
    const bool is_pointer = pointer_at(pointers_of(protocol), place.offset) != nullptr;
    if (is_pointer) place.max = degree;
    digits.push_back({node, kRegisters, 0, std::move(place), is_pointer});
  }
  const auto add_ports = [&](Numbering::Part part, const Layout& layout) {
    for (Port port = 0; port < degree; ++port) {
      for (const Layout::Place& place : layout.places())
        digits.push_back({node, part, port, place, false});
    }
  };
  if (const auto* rounds = dynamic_cast<const RoundProtocol*>(&protocol)) {
    add_ports(kPortRegisters, rounds->port_registers);
    add_ports(kInbox, rounds->message);
  }
  return digits;
}

}  // namespace

double Numbering::log10_size(const Protocol& protocol, const Graph& graph) {
  std::unordered_map<Port, double> by_degree;
  double sum = 0;
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    const auto degree = static_cast<Port>(graph.neighbors(node).size());
    const auto [known, is_new] = by_degree.try_emplace(degree);
    for (const Digit& digit : is_new ? digits_of(protocol, node, degree) : std::vector<Digit>())
      known->second += std::log10(static_cast<double>(digit.values()));
    sum += known->second;
  }
  return sum;
}

Numbering::Numbering(const Protocol& protocol, const Graph& graph)
    : graph_(graph), token_(token_of(protocol)), nodes_(graph.node_count()) {
  for (NodeId id = 0; id < node_count(); ++id) {
    Node& node = nodes_[id];
    node.digits = digits_of(protocol, id, static_cast<Port>(graph.neighbors(id).size()));
    node.weight = size_;
    for (Digit& digit : node.digits) {
      digit.weight = size_;
      node.states *= digit.values();
      size_ *= digit.values();
    }
  }
  for (NodeId id = 0; id < node_count(); ++id) {
    Node& node = nodes_[id];
    node.neighborhoods = node.states;
    for (const NodeId neighbor : graph.neighbors(id)) {
      node.views.push_back(view_of(id, neighbor, node.neighborhoods));
      node.neighborhoods *= node.views.back().examples.size();
    }
  }
}

Numbering::NeighborView Numbering::view_of(NodeId viewer, NodeId neighbor, Index weight) const {
  const Node& seen = nodes_[neighbor];
  const Port back = port_to(neighbor, viewer);
  NeighborView view{neighbor, weight};
  std::unordered_map<Index, Index> classes;
  for (Index state = 0; state < seen.states; ++state) {
    Index looks = 0;
    for (const Digit& digit : seen.digits) {
      const Index value = digit.part == Part::kRegisters ? digit.of(state * seen.weight) : 0;
      looks += digit.weight * (digit.is_pointer ? Index{sight_from(back, value)} : value);
    }
    const auto [known, is_new] = classes.try_emplace(looks, view.examples.size());
    if (is_new) view.examples.push_back(state);
    view.class_of.push_back(known->second);
  }
  return view;
}

Port Numbering::port_to(NodeId node, NodeId neighbor) const {
  const std::span<const NodeId> around = graph_.neighbors(node);
  return static_cast<Port>(std::ranges::find(around, neighbor) - around.begin());
}

const Numbering::Digit* Numbering::token_digit(NodeId node) const {
  for (const Digit& digit : digits(node)) {
    if (token_ && digit.place.offset == token_->absent.offset) return &digit;
  }
  return nullptr;
}

Index Numbering::with_tokens(Index configuration, NodeSet receivers) const {
  for (; receivers != 0; receivers &= receivers - 1) {
    const Digit& absent = *token_digit(std::countr_zero(receivers));
    configuration -= absent.weight * absent.of(configuration);
  }
  return configuration;
}

std::vector<const Numbering::Digit*> Numbering::written_by(NodeId node) const {
  std::vector<const Digit*> written;
  for (const Digit& digit : digits(node)) {
    if (digit.part != Part::kInbox) written.push_back(&digit);
  }
  for (const NodeId neighbor : graph_.neighbors(node)) {
    for (const Digit& digit : digits(neighbor)) {
      if (digit.part == Part::kInbox && graph_.neighbors(neighbor)[digit.port] == node)
        written.push_back(&digit);
    }
  }
  return written;
}

Index Numbering::example(NodeId node, Index neighborhood) const {
  Index configuration = neighborhood % states(node) * weight(node);
  for (const NeighborView& view : nodes_[node].views) {
    configuration +=
        view.examples[neighborhood / view.weight % view.examples.size()] * weight(view.neighbor);
  }
  return configuration;
}

}  // namespace reknit::explore
