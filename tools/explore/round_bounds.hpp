#pragma once

#include <algorithm>
#include <atomic>
#include <memory>

#include "base/text/reject.hpp"
#include "node/catalog/memory.hpp"
#include "tools/explore/symmetry.hpp"

// The most asynchronous rounds from a configuration depend on who is still due in the round under
// way. Let R be the figure when a round begins there, so that all enabled nodes are due. With fewer
// due, the round ends sooner, and the figure is R or R + 1. It is R + 1 just for the subsets of a
// few sets. So a *bound*, which is R and those sets, stands in for a search over pairs of a
// configuration and a set. Each set includes all nodes that are not enabled, and no set includes
// another.

namespace reknit::explore {

/// Keeps bounds under numbers of four bytes, for all threads.
class RoundBounds {
 public:
  using Id = std::uint32_t;
  /// The bound of a legitimate configuration.
  static constexpr Id kNoRounds = 0;
  static constexpr std::size_t kChunkWords = 1 << 16;

  RoundBounds() { std::ranges::copy(std::array{0U, 1U, ~NodeSet{0}}, words(add_chunk(3))); }

  std::uint32_t rounds(Id id) const { return words(id)[0]; }
  std::span<const NodeSet> sets(Id id) const { return {words(id) + 2, words(id)[1]}; }
  /// A bound is its rounds, the count of its sets, and the sets. It never moves.
  std::uint32_t* words(Id id) const { return &chunks_[id / kChunkWords][id % kChunkWords]; }

  /// Returns the number of the new chunk's first word. Throws InputError if the memory runs out.
  std::size_t add_chunk(std::size_t least_words) {
    constexpr std::size_t kChunksBetweenLooks = 256;
    constexpr double kWanted = 2.0 * kChunksBetweenLooks * kChunkWords * sizeof(NodeSet);
    const std::size_t chunk = used_chunks_++;
    if (least_words > kChunkWords || chunk >= chunks_.size() ||
        ((chunk + 1) % kChunksBetweenLooks == 0 && free_memory_bytes() < kWanted))
      reject("counting the rounds takes more memory than is free: take a smaller graph");
    chunks_[chunk] = std::make_unique<std::uint32_t[]>(kChunkWords);
    return chunk * kChunkWords;
  }

 private:
  std::vector<std::unique_ptr<std::uint32_t[]>> chunks_{(std::size_t{1} << 32) / kChunkWords};
  std::atomic<std::size_t> used_chunks_ = 0;
};

/// One thread's way to work out a bound, and then to store it.
class BoundBuilder {
 public:
  using Id = RoundBounds::Id;

  explicit BoundBuilder(RoundBounds& bounds) : bounds_(bounds) {}

  /// So many rounds, and one more only if the round under way is over.
  BoundBuilder& exactly(std::uint32_t rounds, NodeSet enabled) {
    rounds_ = rounds;
    sets_.assign(1, ~enabled);
    return *this;
  }

  /// A configuration's bound, from `id_of` each of its successors. A step gains a round if those
  /// who are due, less its movers, are in one of its successor's sets. If that holds with all nodes
  /// due, the gain is part of R.
  BoundBuilder& before(std::span<const Transition> steps, NodeSet enabled, const auto& id_of) {
    rounds_ = 0;
    sets_.clear();
    bool gains_round = false;
    for (const Transition& step : steps) {
      const Id id = id_of(step.to);
      if (bounds_.rounds(id) < rounds_) continue;
      if (bounds_.rounds(id) > rounds_) {
        rounds_ = bounds_.rounds(id);
        sets_.clear();
        gains_round = false;
      }
      for (const NodeSet set : bounds_.sets(id))
        gains_round = gains_round || include(set | step.movers | ~enabled);
    }
    std::ranges::sort(sets_);
    return gains_round ? exactly(rounds_ + 1, enabled) : *this;
  }

  BoundBuilder& image_of(Id id, const Automorphism& automorphism, NodeSet all_nodes) {
    rounds_ = bounds_.rounds(id);
    sets_.clear();
    for (const NodeSet set : bounds_.sets(id))
      sets_.push_back(~automorphism.of_nodes(~set & all_nodes));
    std::ranges::sort(sets_);
    return *this;
  }

  bool equals(Id id) const {
    return bounds_.rounds(id) == rounds_ && std::ranges::equal(bounds_.sets(id), sets_);
  }

  /// Many configurations have equal bounds, so one that was stored recently gets its old number.
  Id store() {
    std::uint64_t hash = rounds_;
    for (const NodeSet set : sets_) hash = (hash ^ set) * 0x9E3779B97F4A7C15 + 1;
    Id& id = recent_[hash >> (64 - kRecentBits)];
    if (equals(id)) return id;

    const std::size_t size = 2 + sets_.size();
    if (next_ + size > end_) {
      next_ = bounds_.add_chunk(size);
      end_ = next_ + RoundBounds::kChunkWords;
    }
    id = static_cast<Id>(std::exchange(next_, next_ + size));
    std::uint32_t* const words = bounds_.words(id);
    words[0] = rounds_;
    words[1] = static_cast<std::uint32_t>(sets_.size());
    std::ranges::copy(sets_, words + 2);
    return id;
  }

 private:
  static constexpr unsigned kRecentBits = 16;

  /// Returns whether the set has all nodes.
  bool include(NodeSet set) {
    if (set == ~NodeSet{0}) return true;
    const auto includes = [set](NodeSet other) { return (set & ~other) == 0; };
    if (std::ranges::any_of(sets_, includes)) return false;
    std::erase_if(sets_, [set](NodeSet other) { return (other & ~set) == 0; });
    sets_.push_back(set);
    return false;
  }

  RoundBounds& bounds_;
  std::uint32_t rounds_ = 0;
  /// In ascending order, once a bound is worked out.
  std::vector<NodeSet> sets_;
  std::vector<Id> recent_ = std::vector<Id>(1 << kRecentBits);
  /// What is left of this thread's chunk.
  std::size_t next_ = 0;
  std::size_t end_ = 0;
};

}  // namespace reknit::explore
