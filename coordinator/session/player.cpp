#include "coordinator/session/player.hpp"

#include <algorithm>

namespace reknit {

using enum Step::Kind;

Player::Player(const Scenario& scenario, OnStep on_step, FaultSource* trace)
    : scenario_(scenario),
      on_step_(std::move(on_step)),
      trace_(trace),
      frames_{{&scenario.steps, 0, 1}} {}

Player::Need Player::advance(Session& session) {
  for (;;) {
    if (awaits_legal_ && session.awaits_patrols()) return Need::kTime;
    if (session.round() < resume_at_ || (awaits_legal_ && !session.legal())) return Need::kRounds;
    if (awaits_legal_ && session.cluster().awaits_return()) return Need::kTime;
    awaits_legal_ = false;
    const Step* step = next_step();
    if (step == nullptr) return trace_ != nullptr ? trace_->advance(session) : Need::kNothing;
    perform(*step, session);
  }
}

Round Player::lookahead(const Session& session) const {
  if (trace_ != nullptr && frames_.empty()) return trace_->lookahead(session);
  return session.round() < resume_at_ ? std::min(kLongestLookahead, resume_at_ - session.round())
                                      : kLongestLookahead;
}

const Step* Player::next_step() {
  while (!frames_.empty()) {
    Frame& frame = frames_.back();
    if (frame.next < frame.steps->size()) return &(*frame.steps)[frame.next++];
    frame.next = 0;
    if (--frame.runs_left == 0) frames_.pop_back();
  }
  return nullptr;
}

void Player::perform(const Step& step, Session& session) {
  if (step.kind == kRepeat) {
    if (step.count > 0 && !step.body.empty()) frames_.push_back({&step.body, 0, step.count});
    return;
  }
  if (step.kind == kWaitRounds) resume_at_ = session.round() + step.count;
  awaits_legal_ = step.kind == kWaitLegal;
  if (step.is_wait()) return;

  session.align();
  const std::vector<Fault> faults = session.resolve(step, scenario_.origin);
  if (step.hits_process()) {
    session.cluster().inject(step);
    if (on_step_) on_step_(step, {});
    session.poll();
    // Only a round shows that a process is frozen.
    if (step.kind == kPause) resume_at_ = session.round() + 1;
    return;
  }
  for (const Fault& fault : faults) session.inject(fault);
  if (step.kind == kMove) resume_at_ = session.round() + 1;
  if (step.kind == kSetInput || step.changes_graph()) session.mark_ring();
  if (on_step_) on_step_(step, faults);
}

void play(Session& session, const Scenario& scenario, const RunLimits& limits,
          const std::function<bool()>& carry_on, FaultSource* trace) {
  constexpr int kMomentsForLinks = 100;
  Scenario whole = scenario;
  whole.steps.insert(whole.steps.begin(), {kWaitLegal});
  whole.steps.push_back({kWaitLegal});
  Player player(whole, nullptr, trace);

  bool playing = true;
  for (int moments = 0;;) {
    const Player::Need need = playing ? player.advance(session) : Player::Need::kNothing;
    const bool is_over = playing && need == Player::Need::kNothing;
    const bool short_of_rounds = is_over && session.round() < limits.min_rounds;
    const bool thawing = is_over && session.setup().links &&
                         (session.has_pending_faults() || session.cluster().awaits_thaw());
    const bool unhealed = !session.legal() && !session.awaits_patrols();
    if (unhealed || need == Player::Need::kRounds || short_of_rounds || thawing) {
      if (unhealed && !session.observer().awaits_patrols() &&
          session.observer().working_rounds_since_fault() >= limits.max_rounds)
        return;
      const Round left =
          short_of_rounds && !unhealed ? limits.min_rounds - session.round() : UINT64_MAX;
      session.step({.lookahead = std::min(left, player.lookahead(session))});
    } else if (need == Player::Need::kTime || !session.legal() ||
               (!session.topology().outages.cut_links.empty() && moments++ < kMomentsForLinks)) {
      session.cluster().idle();
      session.poll();
      // An idle process falls behind in rounds, and its audits would then pass for outdated.
      if (session.awaits_patrols() && session.cluster().has_processes() &&
          session.cluster().needs_roll_calls())
        session.step({.edits_only = true, .roll_call = true});
    } else {
      return;
    }
    if (carry_on && !carry_on()) playing = false;
  }
}

}  // namespace reknit
