#include "coordinator/inputs/live_inputs.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <set>

#include "base/text/reject.hpp"
#include "base/text/words.hpp"
#include "coordinator/inputs/edge_inputs.hpp"
#include "coordinator/inputs/ring_order.hpp"
#include "coordinator/inputs/usual_ids.hpp"
#include "graph/attributes.hpp"
#include "node/api/ring.hpp"

namespace reknit {
namespace {

/// Whether all names are numbers, and a newcomer's id would not rank as its name does.
bool breaks_order_of_names(const Topology& topology, const Field& id, const std::string& name,
                           std::uint64_t number) {
  if (!is_whole_number(name)) return false;
  bool breaks = false;
  for (NodeId node = 0; node < topology.id_limit(); ++node) {
    if (!topology.exists(node)) continue;
    const std::string other = topology.name(node);
    if (!is_whole_number(other)) return false;
    breaks |= is_less_as_number(other, name) != (record_of(topology.inputs(node))[id] < number);
  }
  return breaks;
}

}  // namespace

std::string inputs_for_newcomer(const Instance& instance, const Topology& topology,
                                const std::string& name, std::span<const NodeCell> given) {
  const InputCodec& codec = instance.inputs();
  std::string packed = codec.usual();
  const Inputs::Declared* id = codec.inputs().find(Inputs::Declared::Kind::kId);
  if (id != nullptr && std::ranges::count(given, "id", &NodeCell::key) == 0) {
    std::set<std::uint64_t> taken;
    for (NodeId node = 0; node < topology.id_limit(); ++node) {
      if (topology.exists(node)) taken.insert(record_of(topology.inputs(node))[id->field]);
    }
    const std::optional<NodeId> earlier = topology.find(name);
    std::uint64_t number = earlier ? record_of(topology.inputs(*earlier))[id->field]
                                   : parse_count(name).value_or(UINT64_MAX);
    const auto fits = [&] { return number <= id->field.max && !taken.contains(number); };
    if (!fits()) number = taken.empty() ? 0 : *taken.rbegin() + 1;
    if (!fits()) {
      for (number = 0; taken.contains(number);) ++number;
    }
    if (!fits())
      reject("all {} ids are taken; start it with a larger --param ids", id->field.max + 1);
    codec.set(packed, "id", std::to_string(number));
    // A dry run is followed by the real one, which warns.
    if (!earlier && !topology.has_savepoint() &&
        breaks_order_of_names(topology, id->field, name, number)) {
      spdlog::warn("node '{}' gets the id {}, so the ids are no longer in the order of the names",
                   name, number);
    }
  }
  for (const NodeCell& cell : given) codec.set(packed, cell.key, cell.text);
  codec.require(given);
  return packed;
}

std::vector<std::pair<NodeId, std::string>> new_ring_marks(const Instance& instance,
                                                           const Topology& topology) {
  const Inputs& declared = instance.inputs().inputs();
  const Inputs::Declared* place = declared.find(Inputs::Declared::Kind::kRingPlace);
  if (place == nullptr) return {};
  const Field& is_root = declared.find(Inputs::Declared::Kind::kRoot)->field;
  std::optional<NodeId> root;
  for (NodeId node = 0; node < topology.id_limit(); ++node) {
    if (topology.is_present(node) && (!root || record_of(topology.inputs(node))[is_root]))
      root = node;
  }
  if (!root) return {};
  const std::vector<NodeId> order =
      declared.on_path() ? path_order(topology, start_of_path(topology, *root, topology.id_limit()))
                         : ring_order(topology, *root);
  std::vector<std::pair<NodeId, std::string>> changes;
  for (NodeId position = 0; position < order.size(); ++position) {
    std::string inputs(topology.inputs(order[position]));
    writable(inputs).set(place->field, Ring::mark(position, topology.node_count()));
    if (inputs != topology.inputs(order[position])) changes.emplace_back(order[position], inputs);
  }
  return changes;
}

std::shared_ptr<const Attributes> attributes_with_inputs(const Instance& instance,
                                                         const Topology& topology,
                                                         const Graph& snapshot) {
  using enum Inputs::Declared::Kind;
  const InputCodec& codec = instance.inputs();
  const std::vector<std::string> names = codec.names();
  const Attributes* old = snapshot.attributes.get();
  if (names.empty() && instance.edge_inputs().bytes() == 0) return snapshot.attributes;

  const std::string usual = codec.usual();
  auto fresh = std::make_shared<Attributes>();
  const auto given = [&](NodeId& one, NodeId& other) {
    std::vector<Attribute> all;
    if (old == nullptr) return all;
    Attributes::Found found = old->of_edge(snapshot.names.name(one), snapshot.names.name(other));
    if (found.reversed) std::swap(one, other);
    for (Attributes::Value& value : found.values)
      all.push_back({old->keys()[value.key].name, value.type, std::move(value.text)});
    return all;
  };
  const EdgeInputWriter update_inputs = edge_input_writer(instance, snapshot);
  for (NodeId node = 0; node < snapshot.node_count(); ++node) {
    std::set<std::string> replaced;
    for (const Attribute& attribute : given(node, node)) {
      const bool is_input = std::ranges::count(names, attribute.key) > 0;
      is_input ? void(replaced.insert(attribute.key)) : fresh->add(node, node, attribute);
    }
    for (std::size_t at = snapshot.offsets[node]; at < snapshot.offsets[node + 1]; ++at) {
      NodeId source = node;
      NodeId target = snapshot.adjacent[at];
      if (target < source) continue;
      std::vector<Attribute> attributes = given(source, target);
      update_inputs(at, attributes);
      for (const Attribute& attribute : attributes) fresh->add(source, target, attribute);
    }
    const std::string_view packed = topology.inputs(*topology.find(snapshot.names.name(node)));
    for (const Inputs::Declared& input : codec.inputs().declared()) {
      const std::string text = codec.to_json(packed, input);
      const std::string expected =
          input.kind == kId ? snapshot.names.name(node) : codec.to_json(usual, input);
      if (input.kind == kRingPlace ||
          (!input.required && text == expected && !replaced.contains(input.name)))
        continue;
      fresh->add(node, node, to_attribute(input.name, text));
    }
  }
  fresh->seal(snapshot.names);
  return fresh;
}

}  // namespace reknit
