#include "coordinator/live/live_network.hpp"

#include <spdlog/spdlog.h>

#include <utility>

#include "base/errors.hpp"
#include "coordinator/results/assignment.hpp"

namespace reknit {
namespace {

constexpr Milliseconds kRollCallInterval{1000};
constexpr Milliseconds kMoment{50};

}  // namespace

LiveNetwork::LiveNetwork(EventLoop& loop, Session& session, Pace pace)
    : loop_(loop), session_(session), pace_(pace) {
  if (pace.paused || pace.interval.count() > 0) require_control();
}

void LiveNetwork::close() {
  for (const auto& scenario_run : std::exchange(scenarios_, {})) {
    scenario_run->cut_short("the coordinator is stopping; the steps that are listed were applied");
  }
  reads_.close();
  calls_.close();
}

void LiveNetwork::stop_if_asked() const {
  if (loop_.stop_signal() != 0) throw Interrupted{loop_.stop_signal()};
}

void LiveNetwork::run(Scenario opening, TracePlayer* trace) {
  trace_ = trace;
  session_.reuse_ids();
  session_.keep_episodes(kKeptEpisodes);
  opening.steps.insert(opening.steps.begin(), {Step::Kind::kWaitLegal});
  if (trace != nullptr) opening.steps.push_back({Step::Kind::kWaitLegal});
  begin(std::move(opening), trace);
  for (;;) {
    loop_.poll();
    stop_if_asked();
    calls_.run_waiting();
    if (failure_) std::rethrow_exception(failure_);
    session_.poll();
    if (trace_ != nullptr && trace_->figures().finished) trace_->catch_up();
    const bool wants_round = advance_scenarios() || session_.cluster().has_unasked_changes() ||
                             (!session_.legal() && !session_.awaits_patrols()) || keeps_moving();
    settle_scenarios();
    const bool has_faults = session_.has_pending_faults();
    // At a watcher's pace, the damage is shown for a moment before the healing starts.
    const bool show_damage = has_faults && pace_.interval.count() > 0;
    if (wants_round && !pace_.paused && now() >= round_due() && !show_damage) {
      cross(/*runs_round=*/true);
      last_round_at_ = now();
    } else if (has_faults) {  // It is paused, or between two slow rounds.
      cross(/*runs_round=*/false);
      if (round_due() < now()) last_round_at_ = now();
    } else if (roll_call_is_due()) {
      cross(/*runs_round=*/!wants_round && !pace_.paused);
    } else {
      wait(wants_round);
    }
  }
}

// A token goes round, and clocks tick, also while all is well. A dense schedule, or silent rules,
// can be busy with nothing to show for it, so those go on only at a watcher's pace.
bool LiveNetwork::keeps_moving() const {
  if (session_.instance().protocol() == nullptr || !session_.cluster().busy()) return false;
  const GuardedRules* rules = session_.instance().rules();
  const bool restless = rules == nullptr || !rules->silent;
  return pace_.interval.count() > 0 || (restless && session_.setup().schedule == Schedule::kSparse);
}

Deadline LiveNetwork::round_due() const {
  const bool hurry = pace_.hurry_startup && !session_.observer().startup_rounds();
  return hurry ? last_round_at_ : last_round_at_ + pace_.interval;
}

bool LiveNetwork::roll_call_is_due() const {
  return now() >= roll_call_at_ && session_.cluster().needs_roll_calls();
}

void LiveNetwork::wait(bool wants_round) {
  Deadline wake_at = now() + (scenarios_.empty() ? kRollCallInterval : kMoment);
  if (session_.cluster().needs_roll_calls()) wake_at = std::min(wake_at, roll_call_at_);
  if (wants_round && !pace_.paused) wake_at = std::min(wake_at, round_due());
  const Cluster& cluster = session_.cluster();
  loop_.run_until(
      [&] {
        return calls_.are_waiting() || cluster.has_news() || loop_.stop_signal() != 0 ||
               (!wants_round && cluster.has_unasked_changes());
      },
      wake_at);
}

Round LiveNetwork::lookahead() const {
  const bool at_rest = session_.legal() && scenarios_.empty();
  if (at_rest || pace_.paused || round_due() > last_round_at_) return 1;
  Round least = Player::kLongestLookahead;
  for (const auto& scenario_run : scenarios_) least = std::min(least, scenario_run->lookahead());
  return least;
}

void LiveNetwork::cross(bool runs_round) {
  const bool roll_call = roll_call_is_due();
  session_.step({.edits_only = !runs_round, .roll_call = roll_call, .lookahead = lookahead()});
  if (roll_call) roll_call_at_ = now() + kRollCallInterval;
  settle_scenarios();

  const Observer& observer = session_.observer();
  if (const auto& pins = observer.configuration().pinned_conflicts(); pins != pins_logged_) {
    pins_logged_ = pins;
    for (const PinnedConflict& conflict : pinned_conflicts(session_))
      spdlog::warn("{}", conflict.describe());
  }
  if (observer.startup_rounds() && !std::exchange(startup_logged_, true)) {
    spdlog::info("legal after {} rounds", *observer.startup_rounds());
  }
  if (std::exchange(episodes_logged_, observer.episode_count()) == observer.episode_count()) return;
  // A trace has an episode for each step, which is too many to log.
  if (trace_ != nullptr && !trace_->figures().finished) return;
  const Episode& episode = observer.episodes().back();
  spdlog::info("healed: k {1}, rounds {0}, changed {2}, radius {3}", episode.recovery_rounds,
               episode.faulty_nodes, episode.changed, episode.radius);
}

std::shared_ptr<ScenarioRun> LiveNetwork::begin(Scenario scenario, TracePlayer* trace) {
  return scenarios_.emplace_back(std::make_shared<ScenarioRun>(
      std::move(scenario), session_,
      [this] {
        loop_.keep_up();
        stop_if_asked();
      },
      trace));
}

bool LiveNetwork::advance_scenarios() {
  bool need_rounds = false;
  for (const auto& scenario_run : scenarios_)
    need_rounds |= scenario_run->advance() == Player::Need::kRounds;
  return need_rounds;
}

void LiveNetwork::settle_scenarios() {
  if (session_.has_pending_faults()) return;
  std::erase_if(scenarios_, [](const auto& scenario_run) { return scenario_run->settle(); });
}

void LiveNetwork::between_rounds(const std::function<void()>& task) try {
  if (!read(std::mem_fn(&Session::started)))
    throw Unavailable("the network is still waiting for its processes");
  calls_.call([&] {
    try {
      task();
    } catch (const InputError&) {
      throw;
    } catch (const Unavailable&) {
      throw;
    } catch (...) {
      failure_ = std::current_exception();
      calls_.close();
      throw;
    }
  });
} catch (const Interrupted&) {
  throw Unavailable(kStopping);
}

void LiveNetwork::require_control() const {
  if (!session_.setup().watched) return;
  throw InputError(
      "these nodes run their own rounds, and this coordinator only watches: it cannot pause or "
      "pace them");
}

Receipt LiveNetwork::inject(Scenario scenario, Milliseconds patience) {
  std::weak_ptr<ScenarioRun> playing;
  std::future<Receipt> final_receipt;
  try {
    between_rounds([&] {
      if (scenarios_.size() >= kMaxScenarios) throw Unavailable("too many scenarios are playing");
      session_.poll();
      session_.check(scenario);
      playing = begin(std::move(scenario));
      final_receipt = playing.lock()->final_receipt();
      advance_scenarios();  // So that the next request is checked against what this one did.
    });
    if (final_receipt.wait_for(patience) == std::future_status::timeout) {
      std::optional<Receipt> so_far;
      reads_.call([&] {
        if (const auto scenario_run = playing.lock()) so_far = scenario_run->receipt();
      });
      if (so_far) return *so_far;
    }
  } catch (const Unavailable&) {
    if (!final_receipt.valid()) throw;  // Otherwise the scenario has begun, and has a receipt.
  }
  try {
    return final_receipt.get();
  } catch (const std::future_error&) {
    throw Unavailable(kStopping);
  }
}

void LiveNetwork::set_pace(std::optional<bool> paused, std::optional<Milliseconds> interval) {
  between_rounds([&] {
    require_control();
    session_.align();
    pace_ = {paused.value_or(pace_.paused), interval.value_or(pace_.interval)};
  });
}

void LiveNetwork::step(Round rounds) {
  set_pace(true, std::nullopt);
  for (Round round = 0; round < rounds; ++round) {
    between_rounds([this] {
      pace_.paused = true;
      cross(/*runs_round=*/true);
      last_round_at_ = now();
    });
  }
}

std::optional<Inspection> LiveNetwork::inspect(const std::string& node) {
  std::optional<Inspection> inspection;
  between_rounds([&] {
    if (const auto id = session_.topology().find(node)) inspection = session_.inspect(*id);
  });
  return inspection;
}

}  // namespace reknit
