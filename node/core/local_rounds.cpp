#include "node/core/local_rounds.hpp"

#include <utility>

#include "base/invariant.hpp"

namespace reknit {
namespace {

using Input = LockStep::Input;

constexpr NodeId kSelf = 0;
/// A node with no neighbour in step runs so many rounds at once. If those do not bring it to rest,
/// it probably needs a neighbour that has yet to wake, so it pauses, longer each time.
constexpr std::uint32_t kFreeRounds = 64;

ShownBits shown_bits_of(const Program& program) {
  std::vector<Word> kept(words_for(8 * program.sliced_message.bytes(program.message)) + 1);
  program.mark_watched(kept.data());
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(kept.data());
  std::string mask(program.message.bytes(), 0);
  const Record packed(reinterpret_cast<std::uint8_t*>(mask.data()));
  program.sliced_message.empty() ? packed.copy(ConstRecord(bytes), program.message.bits())
                                 : program.sliced_message.pack(bytes, packed);
  return ShownBits(std::move(mask));
}

/// Calls `visit` for each link that is up.
template <typename Table, typename Visit>
void each_up(Table& links, const Visit& visit) {
  for (auto& entry : links.all()) {
    if (entry.second.stage == LinkTable::Stage::kUp) visit(entry.second);
  }
}

}  // namespace

LocalRounds::LocalRounds(LinkTable& links, Send send)
    : links_(links), send_(std::move(send)), shown_(shown_bits_of(program_)) {}

bool LocalRounds::receive(ProcessId number, std::string_view bytes, Instant now) {
  std::optional<LinkFrame> frame = LinkFrame::parse(bytes, shown_.message_bytes());
  if (!frame || !palette_.translate(*frame) || !links_.all().contains(number)) {
    ++counts_.invalid_frames;
    return false;
  }
  Link& link = links_.at(number);
  if (!link.channel.receive(*frame, link.detector, now)) return true;
  if (frame->state != link.step.theirs) free_rounds_ = 0;
  link.step.hear(std::move(frame->state));
  if (link.stage != LinkTable::Stage::kUp && !link.back_since) link.back_since = now;
  return true;
}

bool LocalRounds::step(Instant now) {
  const std::uint64_t before = counts_.rounds;
  due_ = Instant::max();
  for (auto& [number, link] : links_.all()) {
    if (now >= links_.may_join_at(link)) join(link, now);
    link.step.follow_epoch(shown_);
  }
  links_.apply_measurements();
  if (activity_ == Activity::kResting || links_.awaits_any()) rest(now);
  if (activity_ != Activity::kResting) run_rounds(now);
  send_frames(now);
  engine_.take_message_count();  // It counts every filling of a mailbox, which means nothing here.
  return counts_.rounds != before;
}

void LocalRounds::join(Link& link, Instant now) {
  PeerEdges& edges = links_.peer_edges();
  edges.join(link.number, edges.offer(link.number), {{link.number, kSelf, link.step.theirs.output}},
             true, !has_run() || now < gives_way_until_);
  links_.mark_up(link, now);
  link.step.ours.latest = last_sent(link);
  link.step.begin_epoch(shown_);
  link.step.skipped = false;
  link.waited_for_since.reset();
  link.read.clear();
}

// A resting node runs Detect without asking anybody, since that can only withdraw an output. After
// a fault of its own it asks first, so that it can often mend itself before a neighbour is upset.
void LocalRounds::rest(Instant now) {
  activity_ = Activity::kResting;
  each_up(links_, [&](Link& link) { link.step.say(Input::kShown, last_sent(link), shown_); });
  if (links_.awaits_any()) return;
  if (!engine_.is_steady()) return wake(Activity::kWorking, now);

  bool has_news = false;
  each_up(links_, [&](Link& link) {
    has_news |= !shown_.are_equal(link.read, link.step.theirs.latest);
    read(link, Input::kShown);
  });
  Activity next = is_called() ? Activity::kFollowing : Activity::kResting;
  if (engine_.busy() && (has_news || !waits_only_for_skipped())) next = run_round();
  if (next != Activity::kResting) wake(next, now);
}

void LocalRounds::wake(Activity activity, Instant now) {
  const bool has_rested = now - busy_at_ > links_.timing().heartbeat();
  activity_ = activity;
  free_rounds_ = 0;
  each_up(links_, [&](Link& link) {
    link.step.begin_epoch(shown_);
    link.waited_for_since.reset();
    if (has_rested) link.skips = 0;
  });
}

void LocalRounds::run_rounds(Instant now) {
  const Timing& timing = links_.timing();
  busy_at_ = now;
  paused_until_ = free_rounds_ == 0 || !engine_.is_steady()
                      ? now
                      : std::min(paused_until_, now + timing.heartbeat());
  while (activity_ != Activity::kResting && now >= paused_until_ && has_all_inputs(now)) {
    bool in_step = false;
    each_up(links_, [&](const Link& link) { in_step |= input_of(link) != Input::kShown; });
    activity_ = run_round();
    free_rounds_ = in_step ? 0 : free_rounds_ + 1;
    if (!in_step && free_rounds_ % kFreeRounds == 0) {
      const unsigned pauses = searches_ ? 0 : free_rounds_ / kFreeRounds;
      paused_until_ = now + doubled(timing.least_resend, pauses, timing.heartbeat());
    }
  }
  if (activity_ != Activity::kResting && paused_until_ > now) due_ = std::min(due_, paused_until_);
}

/// Skips the neighbours that have used up their patience.
bool LocalRounds::has_all_inputs(Instant now) {
  bool ready = true;
  each_up(links_, [&](Link& link) {
    if (input_of(link) != Input::kNotYet) return link.waited_for_since.reset();
    link.waited_for_since = std::min(now, link.waited_for_since.value_or(now));
    const Instant skip_at = *link.waited_for_since +
                            doubled(link.detector.patience(), link.skips, links_.timing().deadline);
    if (now < skip_at && !link.slow) {
      due_ = std::min(due_, skip_at);
      ready = false;
      return;
    }
    link.step.skip(shown_);
    link.waited_for_since.reset();
    link.skips += link.skips < UINT8_MAX;
    ++counts_.skips;
  });
  return ready;
}

/// Returns what the node should do next.
Activity LocalRounds::run_round() {
  each_up(links_, [&](Link& link) { read(link, input_of(link)); });
  engine_.run_round();
  ++counts_.rounds;

  bool shows_news = false;
  bool has_old_view = false;
  each_up(links_, [&](Link& link) {
    std::string message = last_sent(link);
    shows_news |= !link.step.skipped && !shown_.are_equal(message, link.step.ours.latest);
    has_old_view |= !shown_.are_equal(link.read, link.step.theirs.latest);
    link.step.say(input_of(link), std::move(message), shown_);
  });
  if (engine_.busy() && (shows_news || !waits_only_for_skipped())) return Activity::kWorking;
  return has_old_view || is_called() ? Activity::kFollowing : Activity::kResting;
}

/// Whether a neighbour needs this node to relay for it.
bool LocalRounds::is_called() const {
  bool called = false;
  each_up(std::as_const(links_), [&](const Link& link) {
    called |= relays_ && !link.step.skipped && link.step.theirs.activity == Activity::kWorking;
  });
  return called;
}

/// Whether it has undecided edges, and all of them lead to skipped neighbours. An edge takes both
/// its ends to decide, so such a node rests until one of those is back.
bool LocalRounds::waits_only_for_skipped() {
  bool any = false;
  each_up(links_, [&](const Link& link) { any |= link.step.skipped; });
  if (!any || program_.labels() == Labels::kNodes) return false;
  any = false;
  for (const HeldOutput& edge : engine_.held_outputs()) {
    if (edge.value != kUndecided) continue;
    if (!links_.at(edge.neighbor).step.skipped) return false;
    any = true;
  }
  return any;
}

Input LocalRounds::input_of(const Link& link) const {
  if (activity_ == Activity::kResting) return Input::kShown;
  return link.step.next_input(relays_ && activity_ == Activity::kWorking);
}

void LocalRounds::read(Link& link, Input input) {
  link.read = link.step.message(input, shown_);
  if (link.read.empty()) return;
  const Batch one{.message_bits = static_cast<std::uint32_t>(program_.message.bits()),
                  .count = 1,
                  .payload = link.read};
  const bool delivered = engine_.deliver(link.number, one);
  REKNIT_ASSERT(delivered);
}

std::string LocalRounds::last_sent(const Link& link) {
  std::string message;
  engine_.send_batches(link.number, [](const Batch&) {});  // Only so that no list of changes grows.
  engine_.repeat_batches(link.number, [&](const Batch& batch) { message = batch.payload; });
  return message;
}

void LocalRounds::send_frames(Instant now) {
  const std::span<const Color> outputs = engine_.outputs(kSelf);
  if (program_.labels() == Labels::kNodes) {
    each_up(links_, [&](Link& link) { link.step.ours.output = outputs[0]; });
  } else {
    Port port = 0;
    for (const NodeId number : engine_.neighbors(kSelf))
      links_.at(number).step.ours.output = outputs[port++];
  }
  for (auto& [number, link] : links_.all()) {
    LinkState& ours = link.step.ours;
    ours.activity = activity_;
    if (link.stage != LinkTable::Stage::kUp) {
      ours = {.epoch = ours.epoch,
              .seen_epoch = ours.seen_epoch,
              .output = links_.peer_edges().offer(number).at(0).value};
    }
    ours.measurement = link.measurement;
    // A link that is down gets only heartbeats, once the neighbour has had time to answer.
    const bool probes = link.stage != LinkTable::Stage::kDown || now < link.detector.gone_at();
    if (auto frame = link.channel.poll(ours, link.detector, links_.timing(), probes, now)) {
      palette_.annotate(*frame);
      std::string bytes = frame->serialize();
      counts_.frames += !frame->heartbeat;
      counts_.bytes += frame->heartbeat ? 0 : bytes.size();
      send_(number, std::move(bytes), frame->heartbeat);
    }
    due_ = std::min(
        {due_, link.channel.due(link.detector, links_.timing(), probes), links_.may_join_at(link)});
  }
}

void LocalRounds::scramble(Instant now, Coins& coins) {
  const std::size_t bytes = shown_.message_bytes();
  const auto any_time = [&] {
    return coins.flip() ? std::optional(scrambled(now, coins)) : std::nullopt;
  };
  activity_ = static_cast<Activity>(coins.below(3));
  busy_at_ = scrambled(now, coins);
  free_rounds_ = static_cast<std::uint32_t>(coins.word());
  paused_until_ = scrambled(now, coins);
  for (auto& [number, link] : links_.all()) {
    link.detector.scramble(now, coins);
    link.channel.scramble(bytes, now, coins);
    link.step.ours.scramble(bytes, coins);
    link.step.theirs.scramble(bytes, coins);
    link.read = link.step.theirs.previous;
    link.step.skipped = coins.flip();
    link.slow = coins.flip();
    link.up_since = scrambled(now, coins);
    link.back_since = any_time();
    link.waited_for_since = any_time();
    link.flaps = static_cast<std::uint8_t>(coins.word());
    link.skips = static_cast<std::uint8_t>(coins.word());
  }
}

}  // namespace reknit
