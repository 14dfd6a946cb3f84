#pragma once

#include <span>
#include <vector>

#include "node/api/extended_rules.hpp"

// How a Pointer is stored: its bits, modulo 1 + the node's degree, are 0 for none or 1 + a port. So
// any bits are a valid state, and random ones point anywhere with the same chance.

namespace reknit {

inline std::uint32_t read_pointer(ConstRecord registers, const Pointer& pointer, Port degree) {
  return registers[pointer.field] % (degree + 1);
}

/// Reduces each pointer modulo 1 + the degree, which is the form that rules read.
inline void reduce_pointers(Record registers, std::span<const Pointer> pointers, Port degree) {
  for (const Pointer& pointer : pointers)
    registers.set(pointer.field, read_pointer(registers, pointer, degree));
}

/// `new_port(port)` gives the port that the same neighbour is behind from now on, or nothing.
template <typename NewPort>
void renumber_pointers(Record registers, std::span<const Pointer> pointers, Port degree,
                       const NewPort& new_port) {
  for (const Pointer& pointer : pointers) {
    const std::uint32_t value = read_pointer(registers, pointer, degree);
    const std::optional<Port> port = value == Pointer::kNone ? std::nullopt : new_port(value - 1);
    registers.set(pointer.field, port ? 1 + *port : Pointer::kNone);
  }
}

/// What the neighbour behind `port` sees of a pointer that reads as `value`.
inline Pointer::Sight sight_from(Port port, std::uint32_t value) {
  if (value == Pointer::kNone) return Pointer::kNone;
  return value == 1 + port ? Pointer::kHere : Pointer::kElsewhere;
}

/// The pointer that lies at this place of the registers; null if it is some other field.
const Pointer* pointer_at(std::span<const Pointer> pointers, std::uint64_t offset);

inline std::optional<Token> token_of(const Protocol& protocol) {
  const auto* rules = dynamic_cast<const ExtendedRules*>(&protocol);
  return rules != nullptr ? rules->declared_token() : std::nullopt;
}

/// A configuration that is kept as its nodes' stored registers, and shown as rules expect it. A
/// view is valid until the registers or the edges change. One thread at a time may use it.
class StoredNetwork : public NetworkWithPointers {
 public:
  explicit StoredNetwork(const Protocol& protocol)
      : pointers_(pointers_of(protocol)),
        bits_(protocol.registers.bits()),
        bytes_(protocol.registers.bytes()) {}

  NodeView at(NodeId node) const final;
  NodeView seen_by(NodeId viewer, NodeId node) const final;

  std::span<const Pointer> pointers() const { return pointers_; }
  /// The neighbour that the node's pointer points at.
  std::optional<NodeId> target(NodeId node, const Pointer& pointer) const;

 protected:
  virtual NodeView stored(NodeId node) const = 0;
  /// A bound above all node numbers.
  virtual NodeId node_limit() const = 0;

 private:
  /// Of a node's copies, one is for itself, one for the target of each pointer, and one for the
  /// other neighbours.
  Record copy_of(NodeId node, std::size_t which) const;

  std::span<const Pointer> pointers_;
  std::uint64_t bits_;
  std::size_t bytes_;
  mutable std::vector<std::uint8_t> copies_;
};

}  // namespace reknit
