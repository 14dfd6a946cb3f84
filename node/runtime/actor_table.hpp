#pragma once

#include <algorithm>
#include <cstring>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "node/runtime/edit.hpp"
#include "node/runtime/program.hpp"

namespace reknit {

/// An actor's place in the per-actor arrays.
using ActorIndex = std::uint32_t;
/// A port's place in the per-port arrays.
using Slot = std::uint32_t;

/// Records of one size, side by side, with room for peek() at the end.
class RecordArray {
 public:
  explicit RecordArray(const Layout& layout, const Slices& slices = {})
      : slices_(slices), stride_(slices.bytes(layout)), declared_bytes_(layout.bytes()) {}

  std::size_t stride() const { return stride_; }
  std::uint8_t* at(std::size_t index) { return bytes_.data() + index * stride_; }
  const std::uint8_t* at(std::size_t index) const { return bytes_.data() + index * stride_; }

  void reserve(std::size_t count) { bytes_.reserve(count * stride_ + sizeof(Word)); }
  void resize(std::size_t count) { bytes_.resize(count * stride_ + sizeof(Word)); }
  void copy(std::size_t from, std::size_t to) { std::copy_n(at(from), stride_, at(to)); }
  void clear(std::size_t index) { std::fill_n(at(index), stride_, 0); }

  // Records as their layout declares them, however they are kept.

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

/// Where the arrays of an ActorTable are, until it grows.
struct Rows {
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
};

/// The state of all actors of a process, in flat arrays. An actor's ports are consecutive slots;
/// when it outgrows them, it moves to twice as many at the end. Which slot leads where is left to
/// Wiring, and who runs when to Engine.
class ActorTable {
 public:
  explicit ActorTable(const Program& program);

  std::uint32_t size() const { return static_cast<std::uint32_t>(ids.size()); }
  /// No degree is higher.
  Port most_ports() const { return most_ports_; }
  Slot slot_count() const { return static_cast<Slot>(owners.size()); }

  /// Leaves room to grow as well, which costs address space but no memory until it is used.
  void reserve(std::size_t actors, std::size_t slots);

  /// Adds an actor with blank registers and `degree` blank ports.
  ActorIndex add(NodeId id, Port degree);

  /// Removed actors are found too: they keep their place for when they return.
  std::optional<ActorIndex> find(NodeId id) const;

  bool is_full(ActorIndex actor) const { return extents[actor].degree == capacities_[actor]; }
  /// Gives the actor a larger run of slots, and returns its start. The caller moves the ports.
  Slot enlarge(ActorIndex actor);
  void move_port(Slot from, Slot to);
  void clear_port(Slot slot);

  Rows rows() {
    return {ids.data(),      extents.data(),       outputs.data(),
            registers.at(0), registers.stride(),   inputs.at(0),
            inputs.stride(), port_registers.at(0), port_registers.stride(),
            inbox.at(0),     outbox.at(0)};
  }

  /// The outputs that the actor last reported.
  std::span<Color> outputs_of(ActorIndex actor) {
    if (labels_ == Labels::kNodes) return {&outputs[actor * words_], words_};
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

  /// By actor or by slot, whichever the problem labels.
  std::vector<Color> outputs;

 private:
  Slot add_slots(ActorIndex owner, Port count);

  Labels labels_;
  /// On a node problem, the outputs of one actor.
  std::size_t words_;
  std::vector<Port> capacities_;
  Port most_ports_ = 0;
  /// The first `sorted_` ids ascend and need no index; `stragglers_` finds the rest.
  std::uint32_t sorted_ = 0;
  std::unordered_map<NodeId, ActorIndex> stragglers_;
};

/// The capacity to reserve for `count` items, so that live growth rarely copies an array.
inline std::size_t with_headroom(std::size_t count) {
  return count + count / 4;
}

}  // namespace reknit
