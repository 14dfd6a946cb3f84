#include "node/core/autonomous_barrier.hpp"

#include "node/core/codec.hpp"

namespace reknit {
namespace {

constexpr std::size_t kMaxOfferedEdges = std::size_t{1} << 28;
constexpr Round kSuspiciousRound = PeerBarrier::kLastRound / 2;

}  // namespace

bool AutonomousBarrier::on_frame(Link& link, pb::PeerFrame& frame, Instant now) {
  if (frame.has_batch() && link.is_up()) {
    on_batch(link, *frame.mutable_batch(), now);
  } else if (frame.has_introduction()) {
    connections_.send_measurement(link);
    offer_edges(link);
  } else if (frame.has_edge_inputs()) {
    const std::optional<LinkFrame> told = LinkFrame::parse(frame.edge_inputs(), 0);
    if (!told) return false;
    link.step.theirs.measurement = told->state.measurement;
  } else if (frame.has_edges() && !link.is_up()) {
    on_edges(link, frame.edges(), now);
  } else if (frame.has_start_over()) {
    if (engine_.round() >= kSuspiciousRound) start_over(now);
  } else {
    return false;
  }
  return true;
}

void AutonomousBarrier::forget(ProcessId number) {
  offers_.erase(number);
  mail_.forget(number);
}

void AutonomousBarrier::offer_edges(const Link& link) {
  Offers& offers = offers_[link.number] = {links_.peer_edges().offer(link.number)};
  pb::PeerFrame frame;
  encode(offers.ours, *frame.mutable_edges(), [&] { connections_.send(link, frame); });
}

void AutonomousBarrier::on_edges(Link& link, const pb::Outputs& piece, Instant now) {
  auto& [ours, theirs] = offers_[link.number];
  const bool single = options_.is_single_node();
  if (!append(piece, theirs) || theirs.size() > kMaxOfferedEdges || (single && theirs.size() != 1))
    return connections_.disconnect(link, "it names malformed edges", now);
  if (!piece.last()) return;
  // Two single nodes each have their own numbers for the two of them.
  if (single) theirs[0] = {link.number, 0, theirs[0].value};
  links_.peer_edges().join(link.number, ours, std::move(theirs), options_.name < link.name,
                           single && !has_run_);
  offers_.erase(link.number);
  links_.mark_up(link, now);
  mail_.send_mail(true);
  if (!single) links_.peer_edges().restore_inputs(link.number);
  connections_.send_heartbeat(link, now);
  connections_.wake(now);
}

void AutonomousBarrier::on_batch(Link& link, pb::Batch& batch, Instant now) {
  if (batch.round() >= (now < wary_until_ ? kSuspiciousRound : PeerBarrier::kLastRound)) {
    connections_.send(link, holding(&pb::PeerFrame::set_start_over, true));
    return connections_.reconnect(link, "its round number is wrong", now);
  }
  batch.clear_serial();  // Only a coordinator sets a horizon.
  if (!mail_.accept(link.number, batch))
    connections_.reconnect(link, "it sent frames out of turn", now);
}

// Only a corrupted round number gets this high, and the peers may have followed it. For a while,
// each peer that still has it is told to start over too, or it could go round a cycle for ever.
void AutonomousBarrier::start_over(Instant now) {
  engine_.skip_to(0);
  wary_until_ = now + 2 * options_.timing.deadline + options_.timing.longest_backoff;
  for (auto& [number, link] : links_.all()) {
    if (link.is_up()) connections_.reconnect(link, "a round number was wrong", now);
  }
}

bool AutonomousBarrier::step(Instant now) {
  if (engine_.round() >= PeerBarrier::kLastRound - 1) start_over(now);
  if (links_.awaits_any()) return false;
  if (options_.is_single_node()) links_.apply_measurements();
  const PeerBarrier::Turn turn = barrier_.step();
  if (turn.kind == PeerBarrier::Turn::Kind::kBadMail)
    connections_.disconnect(links_.at(turn.peer), "its mail is malformed", now);
  has_run_ |= turn.ran();
  return turn.ran();
}

void AutonomousBarrier::request_resend() {
  for (const auto& bundle : engine_.bundles()) {
    const bool jumped = mail_.peer(bundle.first).told != engine_.round();
    mail_.send_round(bundle.first, jumped, true);
  }
}

}  // namespace reknit
