#pragma once

#include "tools/chaos/trial.hpp"

namespace reknit::chaos {

struct Campaign {
  std::uint64_t seed = 0;
  std::uint64_t schedules = UINT64_MAX;
  /// No schedule but the first starts later than this.
  std::optional<double> seconds;
  /// Draw heavy schedules, and let the adversary work on the slowest one so far.
  bool worst = false;
  unsigned threads = 1;

  /// Asked often, from any thread. Once it is true, the campaign ends with what it has.
  std::function<bool()> interrupted;
  /// Told how far the campaign is, in words and from 0 to 1.
  std::function<void(double fraction, const std::string& text)> on_progress;
};

struct Findings {
  std::uint64_t schedules = 0;
  std::uint64_t episodes = 0;
  Round rounds = 0;
  /// The largest of any schedule.
  std::uint64_t radius = 0;
  std::optional<std::uint32_t> radius_bound;
  std::uint64_t message_bits = 0;
  double seconds = 0;

  /// The first schedule that failed or, if none did, the slowest.
  Case exhibit;
  /// Set if the exhibit was shrunk, which a failure and the result of `worst` are.
  std::optional<std::size_t> steps_before_shrinking;
  /// Whether a fresh run of the exhibit, made as its command would, ended the same way.
  bool repeats = false;

  const std::optional<Failure>& failure() const { return exhibit.outcome.failure; }
};

/// Runs schedules until one fails or a bound is reached. The seed settles every schedule, whatever
/// the number of threads. Throws InputError if the subject cannot run.
Findings run_campaign(const Subject& subject, const Campaign& campaign);

}  // namespace reknit::chaos
