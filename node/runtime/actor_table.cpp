#include "node/runtime/actor_table.hpp"

#include <algorithm>
#include <numeric>

#include "base/errors.hpp"
#include "base/invariant.hpp"

namespace reknit {
namespace {

constexpr std::size_t kMaxSlots = std::size_t{1} << 31;  // Wiring uses the top bit.

}  // namespace

std::string RecordArray::declared(std::size_t first, std::size_t count) const {
  if (slices_.empty()) return {at(first), at(first + count)};
  std::string records(count * declared_bytes_, 0);
  for (std::size_t index = 0; index < count; ++index) {
    slices_.declare(at(first + index),
                    reinterpret_cast<std::uint8_t*>(records.data()) + index * declared_bytes_);
  }
  return records;
}

void RecordArray::set_declared(std::size_t first, std::string_view records) {
  if (slices_.empty()) return void(std::ranges::copy(records, at(first)));
  for (; !records.empty(); records.remove_prefix(declared_bytes_), ++first) {
    clear(first);
    slices_.keep(reinterpret_cast<const std::uint8_t*>(records.data()), at(first));
  }
}

void RecordArray::set_declared_bit(std::size_t index, std::uint64_t bit, bool value) {
  if (const auto place = slices_.place_of(bit)) Record(at(index)).write(*place, 1, value);
}

ActorTable::ActorTable(const Program& program)
    : registers(program.registers, program.sliced_registers),
      inputs(program.inputs),
      port_registers(program.port_registers, program.sliced_port_registers),
      inbox(program.message, program.sliced_message),
      outbox(program.message, program.sliced_message),
      edge_inputs(program.edge_inputs.layout()),
      labels_(program.labels()),
      usual_edge_inputs_(program.edge_inputs.usual()),
      words_(1 + program.state_words) {}

void ActorTable::reserve(std::size_t actors, std::size_t slots) {
  reserve_large(ids, actors);
  reserve_large(extents, actors);
  reserve_large(capacities_, actors);
  registers.reserve(actors);
  inputs.reserve(actors);
  reserve_large(owners, slots);
  for (RecordArray* array : {&port_registers, &inbox, &outbox, &edge_inputs}) array->reserve(slots);
  reserve_large(outputs, on_nodes() ? actors * words_ : slots);
}

ActorIndex ActorTable::add(NodeId id, Port degree) {
  if (const std::optional<ActorIndex> earlier = place_of(id)) {
    if (!removed_[*earlier]) throw SystemError("a node was added twice");
    removed_[*earlier] = false;
    return *earlier;
  }
  return append({&id, 1}, {&degree, 1});
}

ActorIndex ActorTable::append(std::span<const NodeId> nodes, std::span<const Port> degrees) {
  const ActorIndex first = size();
  Slot slot = add_slots(std::reduce(degrees.begin(), degrees.end(), std::size_t{0}));
  for (std::size_t i = 0; i < nodes.size(); slot += degrees[i++]) {
    const ActorIndex actor = size();
    if (sorted_ == actor && (actor == 0 || ids.back() < nodes[i])) {
      ++sorted_;
      gapless_ += actor == 0 || nodes[i] - ids[0] == actor;
    } else if (place_of(nodes[i])) {
      throw SystemError("a node was added twice");
    } else {
      unsorted_[nodes[i]] = actor;
    }
    ids.push_back(nodes[i]);
    removed_.push_back(false);
    extents.push_back({slot, degrees[i]});
    std::fill_n(owners.data() + slot, degrees[i], actor);
    most_ports_ = std::max(most_ports_, degrees[i]);
    port_count_ += degrees[i];
  }
  capacities_.insert(capacities_.end(), degrees.begin(), degrees.end());
  registers.resize(size());
  inputs.resize(size());
  if (on_nodes()) outputs.resize(size() * words_);
  return first;
}

void ActorTable::remove(ActorIndex actor) {
  if (extents[actor].degree > 0) throw SystemError("a node was removed before its edges");
  removed_[actor] = true;
  registers.clear(actor);
  std::ranges::fill(outputs_of(actor), kUndecided);
}

Slot ActorTable::add_slots(std::size_t count) {
  const Slot first = slot_count();
  const std::size_t total = std::size_t{first} + count;
  if (total >= kMaxSlots) throw SystemError("too many ports for one process: use more processes");
  owners.resize(total);
  for (RecordArray* array : {&port_registers, &inbox, &outbox}) array->resize(total);
  if (!usual_edge_inputs_.empty()) {
    edge_inputs.resize(total);
    for (Slot slot = first; slot < total; ++slot)
      std::ranges::copy(usual_edge_inputs_, edge_inputs.at(slot));
  }
  if (!on_nodes()) outputs.resize(total);
  return first;
}

std::optional<ActorIndex> ActorTable::place_of(NodeId id) const {
  if (gapless_ > 0 && id - ids[0] < gapless_) return id - ids[0];
  const auto found = std::lower_bound(ids.begin(), ids.begin() + sorted_, id);
  if (found != ids.begin() + sorted_ && *found == id) return found - ids.begin();
  const auto entry = unsorted_.find(id);
  if (entry == unsorted_.end()) return std::nullopt;
  return entry->second;
}

std::optional<ActorIndex> ActorTable::find(NodeId id) const {
  const std::optional<ActorIndex> actor = place_of(id);
  return actor && !removed_[*actor] ? actor : std::nullopt;
}

ActorIndex ActorTable::at(NodeId id) const {
  if (const std::optional<ActorIndex> actor = find(id)) return *actor;
  throw SystemError("node number " + std::to_string(id) + " is not in this process");
}

Slot ActorTable::slot_of(ActorIndex actor, Port port) const {
  if (port < extents[actor].degree) return extents[actor].first + port;
  throw SystemError("node number " + std::to_string(ids[actor]) + " has no port " +
                    std::to_string(port));
}

Slot ActorTable::add_port(ActorIndex actor) {
  Extent& ports = extents[actor];
  if (ports.degree == capacities_[actor]) {
    capacities_[actor] = std::max<Port>(2, 2 * capacities_[actor]);
    most_ports_ = std::max(most_ports_, capacities_[actor]);
    const Slot first = add_slots(capacities_[actor]);
    std::fill(owners.begin() + first, owners.end(), actor);
    for (Port port = 0; port < ports.degree; ++port) move_port(ports.first + port, first + port);
    ports.first = first;
  }
  const Slot slot = ports.first + ports.degree++;
  for (RecordArray* array : {&port_registers, &inbox, &outbox}) array->clear(slot);
  std::ranges::copy(usual_edge_inputs_, edge_inputs.at(slot));
  if (!on_nodes()) outputs[slot] = kUndecided;
  ++port_count_;
  return slot;
}

Slot ActorTable::drop_port(Slot slot) {
  Extent& ports = extents[owners[slot]];
  const Slot last = ports.first + --ports.degree;
  if (last != slot) move_port(last, slot);
  --port_count_;
  return last;
}

void ActorTable::move_port(Slot from, Slot to) {
  REKNIT_ASSERT(owners[from] == owners[to]);
  for (RecordArray* array : {&port_registers, &inbox, &outbox, &edge_inputs}) array->copy(from, to);
  if (!on_nodes()) outputs[to] = outputs[from];
}

std::string ActorTable::save(ActorIndex actor) {
  std::string state;
  each_state_array(actor, [&](const RecordArray& array, std::size_t first, std::size_t records) {
    state += array.declared(first, records);
  });
  return state;
}

void ActorTable::restore(ActorIndex actor, std::string_view state) {
  each_state_array(actor, [&](RecordArray& array, std::size_t first, std::size_t records) {
    const std::size_t count = records * array.declared_bytes();
    if (state.size() < count) throw InputError("a node's recorded state is cut short");
    array.set_declared(first, state.substr(0, count));
    state.remove_prefix(count);
  });
}

}  // namespace reknit
