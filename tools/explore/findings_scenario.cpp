#include <algorithm>

#include "tools/explore/explore.hpp"

namespace reknit::explore {
namespace {

/// `run` begins by healing a clean start, and the same limit on rounds must allow for that.
constexpr Round kLeastRoundsShown = 200;

bool goes_round(const Witness& witness) {
  return witness.kind == Witness::Kind::kCycle || witness.kind == Witness::Kind::kUnfair;
}

Round laps_of(const Witness& cycle) {
  return kLeastRoundsShown / (cycle.frames.size() - 1) + 1;
}

}  // namespace

Scenario to_scenario(const Findings& findings) {
  using enum Step::Kind;
  const Witness& witness = findings.witness;
  Scenario scenario{.steps = witness.start};
  std::vector<Step> moves;
  // A round in which nobody moves lets `run` see that the start is legitimate.
  if (witness.kind == Witness::Kind::kEscape && !findings.in_rounds) moves.push_back({kMove});
  for (std::size_t i = 0; i + 1 < witness.frames.size(); ++i) {
    const Step& move = witness.frames[i].move;
    moves.push_back(move.nodes.empty() ? Step{.kind = kWaitRounds, .count = 1} : move);
  }
  if (goes_round(witness) && witness.frames.size() < Witness::kMaxFrames)
    moves = {Step{.kind = kRepeat, .count = laps_of(witness), .body = moves}};
  scenario.steps.insert(scenario.steps.end(), moves.begin(), moves.end());
  return scenario;
}

Round rounds_to_replay(const Findings& findings) {
  constexpr Round kAmple = 100'000;
  const Witness& witness = findings.witness;
  if (goes_round(witness)) return laps_of(witness) * (witness.frames.size() - 1);
  if (!findings.converges) return kLeastRoundsShown;
  return std::max(kAmple, findings.worst_steps.value_or(0));
}

}  // namespace reknit::explore
