#pragma once

#include "node/core/local_rounds.hpp"
#include "node/runtime/patrol.hpp"

namespace reknit {

/// One graph node under local rounds, with no socket, thread, clock, file or log. Frames, times and
/// edits go in; frames, news and the time of the next step come out. Its node is number 0 in its
/// engine, and each neighbour has the number of its link. One thread at a time may call it.
class PeerCore {
 public:
  struct Options {
    /// Neighbours need different seeds.
    std::uint64_t seed = 0;
    /// Packed as the algorithm declares them.
    std::string inputs;
    Timing timing;
    Delivery delivery = Delivery::kBestEffort;
    /// An engine of the same program and thread, whose scratch space this one shares.
    const Engine* sibling = nullptr;
  };

  /// `instance` must outlive it. `notify` may be empty.
  PeerCore(const Instance& instance, const Options& options, LocalRounds::Send send,
           LinkTable::Notify notify, Instant now);

  /// Before the first round, that round waits a moment for the neighbour. `number` is not 0.
  LinkTable::Link& add_neighbor(ProcessId number, std::string name, Instant now);

  /// Does all that is due, and returns whether a round ran. Call it after rounds().receive(), after
  /// any change of the engine or the links, and at due().
  bool step(Instant now);
  Instant due() const { return std::min({links_.due(), rounds_.due(), patrol_at_}); }
  /// Whether the patrol has found corruption since the last call.
  bool take_finding() { return std::exchange(found_amiss_, false); }

  Engine& engine() { return engine_; }
  LinkTable& links() { return links_; }
  LocalRounds& rounds() { return rounds_; }

 private:
  Timing timing_;
  Engine engine_;
  LinkTable links_;
  LocalRounds rounds_;
  Patrol patrol_{engine_};
  Instant patrol_at_;
  bool found_amiss_ = false;
};

}  // namespace reknit
