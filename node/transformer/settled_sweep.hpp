#pragma once

#include <array>
#include <mutex>

#include "node/lcl/predicate.hpp"
#include "node/transformer/clock.hpp"

namespace reknit {

/// The node transformer's round for a node that is decided and content, as table look-ups. In a
/// dense run nearly every round of nearly every node is of this kind: read all mailboxes, evaluate
/// the predicate, advance the clock, send the output.
///
/// It covers palettes of up to 3 colours and degrees up to 15, where the predicate fits a table.
class SettledSweep {
 public:
  struct Shape {
    std::size_t register_bytes;
    std::size_t message_bytes;
    Field output;
    Field step;
    Field wait;
    Field says_output;
  };

  SettledSweep(const Predicate& predicate, const Clock& clock, const Shape& shape)
      : predicate_(predicate), clock_(clock), shape_(shape) {}

  /// As NodeAutomaton::sweep().
  bool run(const Sweep& actors, std::vector<std::uint32_t>& left) const;

 private:
  static constexpr Color kMaxColors = 3;
  static constexpr unsigned kCountBits = 4;
  static constexpr Port kMaxDegree = (1 << kCountBits) - 1;

  /// What the first byte of the registers, which holds all that matters here, says.
  struct Head {
    std::uint8_t output_bit;  // 1 << output; 0 if the node is not for this sweep.
    std::uint8_t message;
    std::array<std::uint8_t, 2> next;  // The byte after the round, by clock coin.
  };

  struct Tables {
    std::array<Head, 256> heads;
    /// By a message's first byte: 1 in the counter of the colour that it carries.
    std::array<std::uint16_t, 256> weights;
    /// By the sum of weights: bit `own` says whether that output is content.
    std::array<std::uint8_t, 1 << (kCountBits * kMaxColors)> content;
  };

  void tabulate() const;
  template <std::size_t kMessageBytes>
  void run_all(const Sweep& actors, std::vector<std::uint32_t>& left) const;
  /// Runs settled actors from `start` on while they have this degree and these clock coins, and
  /// returns the first that it did not run.
  template <std::size_t kMessageBytes, Port kDegree>
  std::uint32_t run_alike(const Sweep& actors, std::uint32_t start, std::uint64_t coins) const;

  const Predicate& predicate_;
  const Clock& clock_;
  Shape shape_;
  // Built on first use, since only the dense schedule needs them.
  mutable std::once_flag tabulated_;
  mutable Tables tables_;
};

}  // namespace reknit
