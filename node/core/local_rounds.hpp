#pragma once

#include "node/api/local_search.hpp"
#include "node/core/link_table.hpp"
#include "node/core/palette_translator.hpp"

namespace reknit {

/// The synchronizer with no common round number, for an engine with the one node 0. Only nodes
/// under repair run rounds, and each waits only for those of its neighbours that run rounds too.
/// docs/local-rounds.md has the protocol and the argument for it.
class LocalRounds {
 public:
  /// It must not call back. A `heartbeat` is a frame that an idle link would carry too.
  using Send = std::function<void(ProcessId link, std::string frame, bool heartbeat)>;

  struct Counts {
    std::uint64_t rounds = 0;
    /// Without heartbeats.
    std::uint64_t frames = 0;
    std::uint64_t bytes = 0;
    std::uint64_t skips = 0;
    /// Those that came damaged, or from a stranger, and were dropped.
    std::uint64_t invalid_frames = 0;
  };

  LocalRounds(LinkTable& links, Send send);

  /// Takes any bytes, and returns whether they were a valid frame. Call step() afterwards.
  bool receive(ProcessId link, std::string_view bytes, Instant now);
  /// Runs the rounds that it can, and sends what is due. Returns whether any ran. Call it after
  /// LinkTable::tick(), after an edit of the engine, and at due().
  bool step(Instant now);
  Instant due() const { return due_; }

  /// Until then, as before its first round, the node withdraws an output that clashes with that of
  /// a new link, before the neighbour has to.
  void give_way_until(Instant time) { gives_way_until_ = time; }

  Activity activity() const { return activity_; }
  bool has_run() const { return counts_.rounds > 0; }
  const Counts& counts() const { return counts_; }

  /// A fault: arbitrary values in all that it keeps, and in all that is kept about each link.
  void scramble(Instant now, Coins& coins);

 private:
  using Link = LinkTable::Link;

  void join(Link& link, Instant now);
  void rest(Instant now);
  void wake(Activity activity, Instant now);
  void run_rounds(Instant now);
  bool has_all_inputs(Instant now);
  Activity run_round();
  void send_frames(Instant now);

  bool is_called() const;
  bool waits_only_for_skipped();
  LockStep::Input input_of(const Link& link) const;
  void read(Link& link, LockStep::Input input);
  std::string last_sent(const Link& link);

  LinkTable& links_;
  Engine& engine_ = links_.engine();
  const Program& program_ = links_.instance().program();
  Send send_;
  ShownBits shown_;
  PaletteTranslator palette_{links_.instance()};
  /// News takes two hops, so a node's neighbours relay it and must keep step with it.
  bool relays_ = links_.instance().spec().distance > 1;
  /// A search comes to its end without any neighbour, so its pauses need not grow.
  bool searches_ = dynamic_cast<const LocalSearch*>(links_.instance().protocol()) != nullptr;

  Activity activity_ = Activity::kResting;
  Instant busy_at_;
  /// The rounds that it has run with no neighbour in step, since it last had news.
  std::uint32_t free_rounds_ = 0;
  Instant paused_until_;
  Instant gives_way_until_ = Instant::min();
  Instant due_;
  Counts counts_;
};

}  // namespace reknit
