#pragma once

#include <algorithm>
#include <cstring>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "node/runtime/edit.hpp"
#include "node/runtime/large_arrays.hpp"
#include "node/runtime/program.hpp"

namespace reknit {

/// An actor's place in the per-actor arrays.
using ActorIndex = std::uint32_t;
/// A port's place in the per-port arrays.
using Slot = std::uint32_t;

/// Consecutive slots, for a `for` loop. Clang 14 cannot compile the standard library's iota_view.
struct SlotRange {
  struct Iterator {
    Slot slot;
    Slot operator*() const { return slot; }
    void operator++() { ++slot; }
    bool operator==(const Iterator&) const = default;
  } first, last;

  Iterator begin() const { return first; }
  Iterator end() const { return last; }
};

/// Records of one size, side by side, with room for peek() at the end.
class RecordArray {
 public:
  explicit RecordArray(const Layout& layout, const Slices& slices = {})
      : slices_(slices), stride_(slices.bytes(layout)), declared_bytes_(layout.bytes()) {}

  std::size_t stride() const { return stride_; }
  std::uint8_t* at(std::size_t index) { return bytes_.data() + index * stride_; }
  const std::uint8_t* at(std::size_t index) const { return bytes_.data() + index * stride_; }

  void reserve(std::size_t count) { reserve_large(bytes_, count * stride_ + sizeof(Word)); }
  void resize(std::size_t count) { bytes_.resize(count * stride_ + sizeof(Word)); }
  void copy(std::size_t from, std::size_t to) { std::copy_n(at(from), stride_, at(to)); }
  void clear(std::size_t index) { std::fill_n(at(index), stride_, 0); }

  // Records in the form that their layout declares, even if they are kept bit-sliced.

  std::size_t declared_bytes() const { return declared_bytes_; }
  std::string declared(std::size_t first, std::size_t count = 1) const;
  void set_declared(std::size_t first, std::string_view records);
  void set_declared_bit(std::size_t index, std::uint64_t bit, bool value);

 private:
  Slices slices_;
  std::size_t stride_;
  std::size_t declared_bytes_;
  std::vector<std::uint8_t> bytes_;
};

/// Pointers to the arrays of an ActorTable, for hot loops. They are valid until the table grows.
struct ActorArrays {
  const NodeId* ids;
  const Extent* extents;
  Color* outputs;
  std::uint8_t* registers;
  std::size_t register_bytes;
  const std::uint8_t* inputs;
  std::size_t input_bytes;
  std::uint8_t* port_registers;
  std::size_t port_bytes;
  std::uint8_t* inbox;
  std::uint8_t* outbox;
  const std::uint8_t* edge_inputs;
  std::size_t edge_input_bytes;
};

/// The state of all actors of a process, in flat arrays. An actor's ports are consecutive slots;
/// when it outgrows them, it moves to twice as many at the end. Which slot leads where is left to
/// Wiring, and who runs when to Scheduler.
class ActorTable {
 public:
  explicit ActorTable(const Program& program);

  std::uint32_t size() const { return static_cast<std::uint32_t>(ids.size()); }
  bool on_nodes() const { return labels_ == Labels::kNodes; }
  /// An upper bound on the degrees.
  Port most_ports() const { return most_ports_; }
  std::uint64_t port_count() const { return port_count_; }
  Slot slot_count() const { return static_cast<Slot>(owners.size()); }

  /// Leaves room to grow as well, which costs address space but no memory until it is used.
  void reserve(std::size_t actors, std::size_t slots);

  /// Adds an actor with blank registers and `degree` blank ports. A node that was removed gets its
  /// old place again, without ports.
  ActorIndex add(NodeId id, Port degree);
  /// As add(), for nodes that the table has never had. Returns the first of their actors.
  ActorIndex append(std::span<const NodeId> nodes, std::span<const Port> degrees);
  /// Throws SystemError if the actor still has ports.
  void remove(ActorIndex actor);
  bool is_removed(ActorIndex actor) const { return removed_[actor]; }
  /// Nothing for a node that was never added, or is removed.
  std::optional<ActorIndex> find(NodeId id) const;
  /// These two throw SystemError if there is no such node or port.
  ActorIndex at(NodeId id) const;
  Slot slot_of(ActorIndex actor, Port port) const;
  /// As slot_of(at(id), port), and faster.
  Slot slot_at(NodeId id, Port port) const {
    const ActorIndex actor = id - ids[0] < gapless_ ? id - ids[0] : at(id);
    return port < extents[actor].degree ? extents[actor].first + port : slot_of(actor, port);
  }

  Port port_of(Slot slot) const { return slot - extents[owners[slot]].first; }
  SlotRange slots_of(ActorIndex actor) const {
    return {{extents[actor].first}, {extents[actor].first + extents[actor].degree}};
  }
  /// Appends a blank port, and returns its slot. The actor's other ports may move.
  Slot add_port(ActorIndex actor);
  /// The actor's last port takes the place of this one. Returns the slot that it comes from.
  Slot drop_port(Slot slot);

  /// Calls `visit(array, first, count)` for the actor's registers, port registers and mailboxes.
  void each_state_array(ActorIndex actor, const auto& visit) {
    visit(registers, actor, 1);
    for (RecordArray* array : {&port_registers, &inbox})
      visit(*array, extents[actor].first, extents[actor].degree);
  }
  /// Those records, in their declared form.
  std::string save(ActorIndex actor);
  /// Throws InputError if `state` is too short.
  void restore(ActorIndex actor, std::string_view state);

  ActorArrays rows() {
    return {ids.data(),          extents.data(),       outputs.data(),
            registers.at(0),     registers.stride(),   inputs.at(0),
            inputs.stride(),     port_registers.at(0), port_registers.stride(),
            inbox.at(0),         outbox.at(0),         edge_inputs.at(0),
            edge_inputs.stride()};
  }

  /// The outputs that the actor last reported.
  std::span<Color> outputs_of(ActorIndex actor) {
    if (on_nodes()) return {&outputs[actor * words_], words_};
    return {outputs.data() + extents[actor].first, extents[actor].degree};
  }

  // By actor.
  std::vector<NodeId> ids;
  std::vector<Extent> extents;
  RecordArray registers;
  RecordArray inputs;

  // By slot. The outbox keeps what was last sent.
  std::vector<ActorIndex> owners;
  RecordArray port_registers;
  RecordArray inbox;
  RecordArray outbox;
  RecordArray edge_inputs;

  /// By actor or by slot, whichever the problem labels.
  std::vector<Color> outputs;

 private:
  /// Returns the first of the new slots, whose owners the caller must set.
  Slot add_slots(std::size_t count);
  void move_port(Slot from, Slot to);
  /// As find(), with removed actors.
  std::optional<ActorIndex> place_of(NodeId id) const;

  Labels labels_;
  std::span<const std::uint8_t> usual_edge_inputs_;
  /// On a node problem, how many entries of `outputs` an actor has.
  std::size_t words_;
  std::vector<Port> capacities_;
  std::vector<bool> removed_;
  Port most_ports_ = 0;
  std::uint64_t port_count_ = 0;
  /// The first `gapless_` ids are consecutive, and the first `sorted_` ascend, so those need no
  /// index. `unsorted_` finds the rest.
  std::uint32_t gapless_ = 0;
  std::uint32_t sorted_ = 0;
  std::unordered_map<NodeId, ActorIndex> unsorted_;
};

}  // namespace reknit
