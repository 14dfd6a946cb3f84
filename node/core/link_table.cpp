#include "node/core/link_table.hpp"

#include <fmt/format.h>

#include <array>
#include <utility>

#include "node/core/measurement.hpp"

namespace reknit {
namespace {

/// A link may go down twice without being damped.
constexpr unsigned kFreeFlaps = 2;

double in_ms(Instant::duration time) {
  return std::chrono::duration<double, std::milli>(time).count();
}

}  // namespace

const char* to_string(NeighborStatus::State state) {
  return std::array{"up", "slow", "down", "refused"}[static_cast<std::size_t>(state)];
}

LinkTable::LinkTable(Engine& engine, const Instance& instance, const Timing& timing,
                     Delivery delivery, Notify notify, Instant now)
    : engine_(engine),
      instance_(instance),
      timing_(timing),
      delivery_(delivery),
      notify_(std::move(notify)),
      peer_edges_(engine, instance.goal(), instance.labels()),
      ticked_at_(now) {}

LinkTable::Link& LinkTable::add(ProcessId number, std::string name, Instant now) {
  const auto other =
      std::ranges::find(links_, Stage::kUp, [](const auto& entry) { return entry.second.stage; });
  const Duration guess =
      other == links_.end() ? timing_.first_round_trip : other->second.detector.round_trip();
  return links_
      .try_emplace(number,
                   Link{number, std::move(name), {timing_, now, guess}, LinkChannel(delivery_)})
      .first->second;
}

LinkTable::Link& LinkTable::add_neighbor(ProcessId number, std::string name, Instant now) {
  peer_edges_.remember(number, {{0, number, kUndecided}});
  peer_edges_.touched().push_back(0);
  Link& link = add(number, std::move(name), now);
  if (measurements_.contains(link.name)) link.measurement = measurements_[link.name];
  return link;
}

void LinkTable::recall(Link& link, Color edge_output, Instant now) {
  peer_edges_.forget(link.number);
  const HeldOutput edge{0, link.number, edge_output};
  engine_.connect_to(link.number, {&edge, 1});
  await(link, now + timing_.deadline);
}

void LinkTable::remove(ProcessId number) {
  peer_edges_.forget(number);
  peer_edges_.touched().push_back(0);
  links_.erase(number);
}

void LinkTable::set_measurements(std::map<std::string, Measurement> measurements) {
  measurements_ = std::move(measurements);
  for (auto& [number, link] : links_)
    link.measurement = measurements_.contains(link.name) ? measurements_[link.name] : Measurement();
}

// The figures are worked out afresh each time, so there is no further copy that could go wrong.
void LinkTable::apply_measurements() {
  if (edge_inputs_.bytes() == 0) return;
  Port port = 0;
  for (const NodeId number : engine_.neighbors(0)) {
    const Link& link = links_.at(number);
    const std::string inputs =
        combine(edge_inputs_, link.measurement, link.step.theirs.measurement);
    if (inputs != engine_.edge_inputs(0, port))
      engine_.apply(edits_of_edge_inputs(0, port, number, inputs));
    ++port;
  }
}

void LinkTable::await(Link& link, Instant until) {
  link.stage = Stage::kAwaited;
  link.awaited_until = until;
  link.slow = false;
}

Instant LinkTable::may_join_at(const Link& link) const {
  if (link.stage == Stage::kUp || !link.back_since) return Instant::max();
  if (link.flaps <= kFreeFlaps) return *link.back_since;
  return *link.back_since +
         doubled(timing_.heartbeat(), link.flaps - kFreeFlaps - 1, timing_.deadline);
}

void LinkTable::mark_up(Link& link, Instant now) {
  link.stage = Stage::kUp;
  link.up_since = now;
  link.cause.clear();
  link.last_trouble.clear();
  notify(false, fmt::format("linked to '{}'", link.name));
}

void LinkTable::drop(Link& link, const std::string& cause, Instant now, const std::string& place) {
  const bool was_up = std::exchange(link.stage, Stage::kDown) == Stage::kUp;
  if (was_up && now - link.up_since > timing_.steady()) link.flaps = 0;
  if (was_up && link.flaps < UINT8_MAX) ++link.flaps;
  link.slow = false;
  link.cause = cause;
  link.back_since.reset();
  peer_edges_.park(link.number);
  complain(link,
           fmt::format("no link to '{}'{}: {}. Going on without it{}", link.name, place, cause,
                       was_up && link.flaps > kFreeFlaps
                           ? ". The link flaps, so it must last a while before it counts again"
                           : ""));
}

void LinkTable::complain(Link& link, const std::string& news) {
  if (notify_ && news != link.last_trouble) notify_(true, link.last_trouble = news);
}

Duration LinkTable::tick(Instant now) {
  const auto late = std::chrono::duration_cast<Duration>(now - std::max(due(), ticked_at_));
  const Duration stall = late > timing_.deadline / 8 ? late : Duration(0);
  ticked_at_ = now;
  for (auto& [number, link] : links_) {
    link.detector.excuse(stall, now);
    link.awaited_until += stall;
    judge(link, now);
  }
  return stall;
}

void LinkTable::judge(Link& link, Instant now) {
  const FailureDetector& detector = link.detector;
  if (link.back_since) link.back_since = std::min(now, *link.back_since);
  if (link.stage == Stage::kAwaited && now >= link.awaited_until) {
    drop(link, "it has not answered", now);
  } else if (link.stage == Stage::kUp && now >= detector.gone_at()) {
    drop(link, fmt::format("it gave no answer for {:.0f} ms", in_ms(timing_.deadline)), now);
  } else if (link.stage == Stage::kDown && now >= detector.slow_at()) {
    link.back_since.reset();
  } else if (link.stage == Stage::kUp && link.slow != (now >= detector.slow_at())) {
    link.slow = !link.slow;
    if (!link.slow) return notify(false, fmt::format("'{}' answers again", link.name));
    notify(true,
           fmt::format("the link to '{}' is slow: no answer for {:.0f} ms, where its round trip "
                       "is {:.3g} ms. Repairs go on with its last output",
                       link.name, in_ms(detector.patience()), in_ms(detector.round_trip())));
  }
}

Instant LinkTable::due() const {
  Instant due = ticked_at_ + timing_.heartbeat();
  if (ticked_at_ < unknown_awaited_until_) due = std::min(due, unknown_awaited_until_);
  for (const auto& [number, link] : links_) {
    if (link.stage == Stage::kAwaited) due = std::min(due, link.awaited_until);
    if (link.stage == Stage::kUp) due = std::min(due, link.detector.gone_at());
    if (link.stage == Stage::kUp && !link.slow) due = std::min(due, link.detector.slow_at());
  }
  return due;
}

ProcessId LinkTable::free_number() const {
  ProcessId number = 1;
  while (links_.contains(number)) ++number;
  return number;
}

LinkTable::Link* LinkTable::find(std::string_view name) {
  const auto found =
      std::ranges::find_if(links_, [&](const auto& entry) { return entry.second.name == name; });
  return found == links_.end() ? nullptr : &found->second;
}

std::vector<NeighborStatus> LinkTable::statuses() const {
  using State = NeighborStatus::State;
  std::vector<NeighborStatus> all;
  for (const auto& [number, link] : links_) {
    NeighborStatus status{link.name, link.connection.address, State::kDown, link.cause};
    if (link.is_down() && link.connection.refused) status.link = State::kRefused;
    if (link.is_up()) status.link = link.slow ? State::kSlow : State::kUp;
    if (link.is_up() && link.channel.has_heard()) status.output = link.step.theirs.output;
    if (link.detector.has_measured()) status.round_trip = link.detector.round_trip();
    if (link.is_up()) {
      const std::string used =
          combine(edge_inputs_, link.measurement, link.step.theirs.measurement);
      status.inputs = figures_of(edge_inputs_, measurement_of(edge_inputs_, used));
    }
    status.measured = figures_of(edge_inputs_, link.measurement);
    all.push_back(std::move(status));
  }
  return all;
}

bool LinkTable::awaits_any() const {
  if (ticked_at_ < unknown_awaited_until_) return true;
  return std::ranges::any_of(
      links_, [](const auto& entry) { return entry.second.stage == Stage::kAwaited; });
}

}  // namespace reknit
