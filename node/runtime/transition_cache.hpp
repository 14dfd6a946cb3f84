#pragma once

#include <optional>
#include <span>
#include <vector>

#include "node/runtime/actor_table.hpp"
#include "node/runtime/short_bytes.hpp"

namespace reknit {

/// Remembers what a program's rounds did, which specialises the runtime to any algorithm.
///
/// A round that draws no coin is a function of the actor's registers, its mailboxes and its clock's
/// toss. Those are a few bytes, and a large network repeats the same few values everywhere. So most
/// rounds can be a look-up in place of the transformer's work, with the same result to the last
/// bit.
///
/// Each thread has its own. It takes no memory until it has seen enough rounds to be of use.
class TransitionCache {
 public:
  /// All that one actor's round depends on.
  struct Key {
    /// The registers, and above them the toss and the degree. 0: the round is not to be cached.
    std::uint32_t head;
    /// Its place in the table.
    std::uint32_t entry;
    std::uint64_t ports;
    WordPair inbox;
  };

  /// Keys are made for so many actors at once, so that their entries come from memory together.
  static constexpr std::size_t kBatch = 32;

  /// `actors` must outlive it.
  TransitionCache(const Program& program, ActorTable& actors, std::uint64_t seed);

  /// Fills a key for each actor, whose clocks are ready for `round`. Earlier keys become invalid.
  void make_keys(std::span<const ActorIndex> batch, Round round, Key* keys);

  /// Runs the round, with its messages going to `outbox`, and returns whether the actor rests. If
  /// the round is not known, or changes an output, it does nothing and returns nothing.
  std::optional<bool> replay(const Key& key, ActorIndex actor, std::uint8_t* outbox);

  /// `actor` is as Program::round() left it, which drew no coin.
  void remember(const Key& key, const Actor& actor, bool rests);

  /// Drops all entries. A patrol does that, so that no wrong one can last.
  void forget();
  /// Corruption: overwrites what one entry says of its round.
  void scramble(Coins& coins);

 private:
  /// A key and what becomes of it, in one cache line.
  struct alignas(64) Entry {
    /// Above the next registers is whether the actor rests.
    std::uint32_t head, next_head;
    std::uint64_t ports, next_ports;
    WordPair inbox, outbox;
    /// One byte each.
    std::uint64_t outputs;

    /// `ports` is stored mixed with this, so that an entry whose result is corrupted misses.
    std::uint64_t seal() const {
      return next_head + 3 * next_ports + 5 * outbox[0] + 7 * outbox[1] + 9 * outputs;
    }
  };

  void review();

  ActorTable& actors_;
  std::uint64_t seed_;
  /// Actors of this degree or more do not fit an entry.
  Port degree_limit_;

  std::vector<Entry> entries_;
  /// Since the last review.
  std::uint32_t tries_ = 0;
  std::uint32_t hits_ = 0;
  /// So many more rounds are not cached.
  std::size_t pause_;
};

}  // namespace reknit
