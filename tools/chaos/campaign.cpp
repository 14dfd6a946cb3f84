#include "tools/chaos/campaign.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text/reject.hpp"
#include "node/runtime/worker_pool.hpp"
#include "tools/chaos/planned_network.hpp"
#include "tools/chaos/searches.hpp"

namespace reknit::chaos {
namespace {

/// Schedules of one batch do not learn from each other, so threads cannot change what is found.
constexpr std::uint32_t kBatch = 32;
/// The search for the worst learns only between batches, so its batches are smaller.
constexpr std::uint32_t kBatchForWorst = 8;
/// The search for the worst looks around this long before it varies the best that it has seen.
constexpr std::uint64_t kSchedulesBeforeVarying = 2 * std::uint64_t{kBatch};

/// The widths of the beam that searches a daemon's choices. Width gains more than repetition does,
/// so the search for the worst makes a few of its searches very wide.
constexpr unsigned kBeamWidth = 4;
constexpr unsigned kWideBeamWidth = 1024;
constexpr std::uint64_t kSchedulesPerWideBeam = 256;

class Search {
 public:
  Search(const Subject& subject, const Campaign& campaign)
      : subject_(subject), campaign_(campaign), pool_(campaign.threads) {}

  Findings run() && {
    RandomStream random(campaign_.seed);
    const Trial probe = draw_trial(subject_, Aim::kVariety, random);
    has_rules_ = PlannedNetwork(subject_, probe).instance().rules() != nullptr;
    if (subject_.weakly_fair && !has_rules_) {
      reject("--fairness is for protocols of guarded rules, and {} runs in synchronous rounds",
             subject_.request.algorithm);
    }
    do {
      run_batch();
      report_progress();
    } while (!found_.failure() && found_.schedules < campaign_.schedules && !must_stop());
    if (found_.failure() || campaign_.worst) shrink_exhibit();
    found_.exhibit.trial = found_.exhibit.played();
    found_.repeats = repeats(subject_, found_.exhibit.trial, found_.exhibit.outcome);
    found_.seconds = elapsed_seconds();
    return std::move(found_);
  }

 private:
  using Clock = std::chrono::steady_clock;

  double elapsed_seconds() const {
    return std::chrono::duration<double>(Clock::now() - begun_at_).count();
  }
  bool must_stop() const {
    return campaign_.interrupted() ||
           (campaign_.seconds && elapsed_seconds() >= *campaign_.seconds);
  }

  Case run_schedule(std::uint64_t number) const {
    RandomStream random(RandomStream::mix(campaign_.seed) + number);
    if (campaign_.worst && number >= kSchedulesBeforeVarying && number % 4 != 0) {
      try {
        // Where coins decide, most is gained by trying a bad state many times.
        const Summary& slowest = found_.exhibit.outcome.summary;
        const bool sharpens = slowest.effort ? number % 8 != 1 : number % 8 == 1;
        return run_trial((sharpens ? sharpen : recast)(subject_, found_.exhibit, random), number);
      } catch (const InputError&) {
        // The change took away what a later step needs, so a fresh schedule runs instead.
      }
    }
    return run_trial(draw_trial(subject_, campaign_.worst ? Aim::kSlowness : Aim::kVariety, random),
                     number);
  }

  /// Decides how the daemon is searched in the schedule with this number, and runs the trial.
  Case run_trial(Trial trial, std::uint64_t number) const {
    // A search lets the network heal before the last burst. Half of an ordinary campaign's
    // schedules do without one, so that their last faults can land in the middle of a recovery.
    const bool searches = has_rules_ && (campaign_.worst || number % 2 == 1);
    trial.varies_start = searches && campaign_.worst && number % kSchedulesPerWideBeam == 2;
    trial.beam_width = trial.varies_start ? kWideBeamWidth : searches ? kBeamWidth : 0;
    Case done{trial, execute(subject_, trial)};
    // The shrinker searches anew for a failure, but must keep the very steps of a slow schedule.
    if (done.outcome.failure) return done;
    done.trial = done.played();
    done.trial.beam_width = 0;
    return done;
  }

  void run_batch() {
    const std::uint64_t first = found_.schedules;
    const std::uint32_t batch = campaign_.worst ? kBatchForWorst : kBatch;
    const auto count =
        static_cast<std::uint32_t>(std::min<std::uint64_t>(batch, campaign_.schedules - first));
    std::vector<std::optional<Case>> cases(count);
    std::atomic<std::uint32_t> failed_at = count;
    pool_.for_each(count, 1, [&](unsigned, std::uint32_t i, std::uint32_t) {
      if (i > failed_at || (first + i > 0 && must_stop())) return;
      cases[i] = run_schedule(first + i);
      if (cases[i]->outcome.failure) failed_at = i;
    });
    for (std::optional<Case>& done : cases) {
      if (!done || found_.failure()) break;
      take(*std::move(done));
    }
  }

  void take(Case done) {
    const Summary& summary = done.outcome.summary;
    found_.episodes += summary.episodes.size();
    found_.rounds += summary.rounds;
    found_.radius = std::max(found_.radius, done.outcome.most(&Episode::radius));
    found_.radius_bound = std::max(found_.radius_bound, summary.radius_bound);
    found_.message_bits = std::max(found_.message_bits, summary.max_message_bits);
    // A tie goes to the newcomer, which lets the search drift across a plateau.
    if (done.outcome.failure || done.outcome.longest() >= found_.exhibit.outcome.longest()) {
      found_.exhibit = std::move(done);
    }
    ++found_.schedules;
  }

  void report_progress() const {
    const double by_count =
        static_cast<double>(found_.schedules) / static_cast<double>(campaign_.schedules);
    const double by_time = campaign_.seconds ? elapsed_seconds() / *campaign_.seconds : 0;
    campaign_.on_progress(std::max(by_count, by_time),
                          fmt::format("{} schedules, slowest recovery {}", found_.schedules,
                                      found_.exhibit.outcome.describe_longest()));
  }

  void shrink_exhibit() {
    found_.steps_before_shrinking = found_.exhibit.played().scenario.steps.size();
    found_.exhibit = shrink(subject_, found_.exhibit, [&](const Case& smallest) {
      campaign_.on_progress(
          1, fmt::format("shrinking, {} steps left", smallest.trial.scenario.steps.size()));
      return !campaign_.interrupted();
    });
  }

  const Subject& subject_;
  const Campaign& campaign_;
  WorkerPool pool_;
  Clock::time_point begun_at_ = Clock::now();
  bool has_rules_ = false;
  Findings found_;
};

}  // namespace

Findings run_campaign(const Subject& subject, const Campaign& campaign) {
  return Search(subject, campaign).run();
}

}  // namespace reknit::chaos
