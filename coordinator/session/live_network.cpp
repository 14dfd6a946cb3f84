#include "coordinator/session/live_network.hpp"

#include <spdlog/spdlog.h>

#include "base/errors.hpp"

namespace reknit {
namespace {

constexpr Milliseconds kRollCallInterval{1000};
constexpr Milliseconds kMoment{50};
/// Each roll call wakes a tenth of the nodes, within these limits.
constexpr NodeId kLeastRefresh = 64;
constexpr NodeId kMostRefresh = 10'000;

}  // namespace

/// A scenario that is being played.
struct LiveNetwork::Performance {
  Scenario scenario;
  std::optional<Player> player;
  bool over = false;
  /// What has been applied, and the part of it that has also crossed the barrier.
  Receipt draft;
  Receipt receipt;
  std::promise<Receipt> final_receipt;
};

LiveNetwork::LiveNetwork(EventLoop& loop, Session& session, Pace pace)
    : loop_(loop), session_(session), pace_(pace) {
  session_.keep_episodes(kKeptEpisodes);
}

LiveNetwork::~LiveNetwork() {
  close();
}

void LiveNetwork::close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
  any_time_.clear();
  between_rounds_.clear();
  performances_.clear();
}

void LiveNetwork::run(Scenario opening) {
  opening.steps.insert(opening.steps.begin(), {Step::Kind::kWaitLegal});
  begin(std::move(opening));
  for (;;) {
    loop_.poll();
    if (loop_.stop_signal() != 0) throw Interrupted{loop_.stop_signal()};
    run_errands(between_rounds_);
    session_.poll();
    const bool wanted = advance_performances() || !session_.legal();
    if (!session_.has_pending_faults()) settle_performances();

    const bool hurry = pace_.hurry_startup && !session_.observer().startup_rounds();
    const Deadline round_due = hurry ? last_round_at_ : last_round_at_ + pace_.interval;
    // At a watcher's pace, the damage is shown for a moment before the healing starts.
    const bool show_damage = session_.has_pending_faults() && pace_.interval.count() > 0;
    if (wanted && !pace_.paused && now() >= round_due && !show_damage) {
      cross(false);
    } else if (session_.has_pending_faults()) {
      cross(true);
      if (round_due < now()) last_round_at_ = now();
    } else if (now() >= roll_call_at_) {
      cross(wanted || pace_.paused);
    } else {
      Deadline wake_at = performances_.empty() ? roll_call_at_ : now() + kMoment;
      if (wanted && !pace_.paused) wake_at = std::min(wake_at, round_due);
      loop_.run_until(
          [this] {
            const std::lock_guard lock(mutex_);
            return !between_rounds_.empty() || session_.cluster().has_news() ||
                   loop_.stop_signal() != 0;
          },
          wake_at);
    }
  }
}

void LiveNetwork::cross(bool edits_only) {
  Session::Extras extras{.edits_only = edits_only, .roll_call = now() >= roll_call_at_};
  if (extras.roll_call && !edits_only) extras.refresh = next_refresh();
  const bool was_legal = session_.legal();
  if (!edits_only && !was_legal) last_round_at_ = now();
  session_.step(extras);
  if (extras.roll_call) roll_call_at_ = now() + kRollCallInterval;
  if (!edits_only && !extras.roll_call) last_round_at_ = now();
  settle_performances();

  const Observer& observer = session_.observer();
  if (was_legal || !session_.legal()) return;
  if (observer.episodes().empty()) return spdlog::info("legal after {} rounds", session_.round());
  const Episode& episode = observer.episodes().back();
  spdlog::info("healed: k {1}, rounds {0}, changed {2}, radius {3}", episode.recovery_rounds,
               episode.faulty_nodes, episode.changed, episode.radius);
}

NodeRange LiveNetwork::next_refresh() {
  const NodeId ids = session_.topology().id_limit();
  const NodeId first = refresh_from_ < ids ? refresh_from_ : 0;
  refresh_from_ = std::min(ids, first + std::clamp(ids / 10, kLeastRefresh, kMostRefresh));
  return {first, refresh_from_};
}

std::shared_ptr<LiveNetwork::Performance> LiveNetwork::begin(Scenario scenario) {
  auto performance = performances_.emplace_back(std::make_shared<Performance>());
  performance->scenario = std::move(scenario);
  Receipt& draft = performance->draft;
  performance->player.emplace(performance->scenario, [this, &draft](const Step& step,
                                                                    std::span<const Fault> faults) {
    if (draft.applied_count++ >= kMaxApplied) return;
    Applied& applied =
        draft.applied.emplace_back(Applied{step.kind, session_.round(), step.nodes, step.process});
    if (!step.nodes.empty()) return;
    for (const Fault& fault : faults.first(std::min(faults.size(), kMaxApplied))) {
      applied.nodes.push_back(session_.topology().name(fault.node));
    }
  });
  return performance;
}

bool LiveNetwork::advance_performances() {
  bool need_rounds = false;
  for (const auto& performance : performances_) {
    if (performance->over) continue;
    try {
      const Player::Need need = performance->player->advance(session_);
      performance->over = need == Player::Need::kNothing;
      need_rounds |= need == Player::Need::kRounds;
    } catch (const InputError& error) {
      spdlog::warn("a scenario stopped: {}", error.what());
      performance->draft.error = error.what();
      performance->over = true;
    }
  }
  return need_rounds;
}

void LiveNetwork::settle_performances() {
  std::erase_if(performances_, [](const auto& performance) {
    Receipt& draft = performance->draft;
    std::vector<Applied>& settled = performance->receipt.applied;
    settled.insert(settled.end(), draft.applied.begin() + std::ssize(settled), draft.applied.end());
    performance->receipt.applied_count = draft.applied_count;
    if (!performance->over) return false;
    draft.finished = true;
    performance->receipt = draft;
    performance->final_receipt.set_value(draft);
    return true;
  });
}

void LiveNetwork::send(std::deque<Errand>& queue, std::function<void()> task) {
  Errand errand(std::move(task));
  std::future<void> done = errand.get_future();
  {
    const std::lock_guard lock(mutex_);
    if (closed_) throw Unavailable("the coordinator is stopping");
    queue.push_back(std::move(errand));
    loop_.post([this, alive = std::weak_ptr(alive_)] {
      if (!alive.expired()) run_errands(any_time_);
    });
  }
  try {
    done.get();
  } catch (const std::future_error&) {
    throw Unavailable("the coordinator is stopping");
  } catch (const Interrupted&) {
    throw Unavailable("the coordinator is stopping");
  }
}

void LiveNetwork::send_between_rounds(const std::function<void()>& task) {
  bool started = false;
  send(any_time_, [&] { started = session_.started(); });
  if (!started) throw Unavailable("the network is still waiting for its processes");
  std::exception_ptr objection;
  send(between_rounds_, [&] {
    try {
      task();
    } catch (const InputError&) {
      objection = std::current_exception();
    } catch (const Unavailable&) {
      objection = std::current_exception();
    } catch (...) {  // Not the caller's fault: the session cannot go on.
      fatal_ = std::current_exception();
      throw;
    }
  });
  if (objection) std::rethrow_exception(objection);
}

void LiveNetwork::run_errands(std::deque<Errand>& queue) {
  std::unique_lock lock(mutex_);
  for (std::size_t left = queue.size(); left > 0 && !queue.empty(); --left) {
    Errand errand = std::move(queue.front());
    queue.pop_front();
    lock.unlock();
    errand();
    if (fatal_ && &queue == &between_rounds_) std::rethrow_exception(fatal_);
    lock.lock();
  }
}

void LiveNetwork::read(const std::function<void(const Session&, const Pace&)>& reader) {
  send(any_time_, [&] { reader(session_, pace_); });
}

LiveNetwork::Receipt LiveNetwork::inject(Scenario scenario, Milliseconds patience) {
  std::weak_ptr<Performance> playing;
  std::future<Receipt> final_receipt;
  send_between_rounds([&] {
    if (performances_.size() >= kMaxScenarios) throw Unavailable("too many scenarios are playing");
    session_.poll();
    session_.rehearsal().play(scenario);
    playing = begin(std::move(scenario));
    final_receipt = playing.lock()->final_receipt.get_future();
    advance_performances();  // So that the next request is checked against what this one did.
  });
  if (final_receipt.wait_for(patience) == std::future_status::timeout) {
    std::optional<Receipt> so_far;
    send(any_time_, [&] {
      if (const auto performance = playing.lock()) so_far = performance->receipt;
    });
    if (so_far) return *so_far;
  }
  try {
    return final_receipt.get();
  } catch (const std::future_error&) {
    throw Unavailable("the coordinator is stopping");
  }
}

void LiveNetwork::set_pace(std::optional<bool> paused, std::optional<Milliseconds> interval) {
  send_between_rounds([&] {
    pace_ = {paused.value_or(pace_.paused), interval.value_or(pace_.interval)};
  });
}

void LiveNetwork::step(Round rounds) {
  for (Round round = 0; round < rounds; ++round) {
    send_between_rounds([this] {
      pace_.paused = true;
      cross(false);
    });
  }
}

std::optional<Inspection> LiveNetwork::inspect(const std::string& node) {
  std::optional<Inspection> inspection;
  send_between_rounds([&] {
    if (const auto id = session_.topology().find(node)) inspection = session_.inspect(*id);
  });
  return inspection;
}

}  // namespace reknit
