// The adversary that chooses values.

#include <algorithm>
#include <functional>
#include <iterator>

#include "base/text/words.hpp"
#include "tools/chaos/register_writes.hpp"
#include "tools/chaos/searches.hpp"

namespace reknit::chaos {
namespace {

constexpr std::string_view kInbox = "inbox.";
constexpr std::size_t kMostStepsInBurst = 256;
constexpr std::size_t kMostNodesAlike = 64;
constexpr unsigned kRecasts = 8;
/// So many nodes are looked at: one, some of its neighbours, and some from anywhere.
constexpr std::size_t kNearInspected = 3;
constexpr std::size_t kInspected = 6;

/// A case, played again until the faults of its slowest episode have landed.
struct SlowestEpisode {
  SlowestEpisode(const Subject& subject, const Case& parent) : before(parent.trial) {
    const std::vector<Episode>& episodes = parent.outcome.summary.episodes;
    const auto slowest = std::ranges::max_element(episodes, {}, length_of);
    if (slowest != episodes.end()) recovery = slowest->recovery_rounds;
    std::vector<Step>& steps = before.scenario.steps;
    const auto end_of_burst = [&](auto from) {
      return std::ranges::find(from, steps.end(), Step::Kind::kWaitLegal, &Step::kind);
    };
    auto first = steps.begin();
    for (auto earlier = episodes.begin(); earlier != slowest && end_of_burst(first) != steps.end();
         ++earlier) {
      first = end_of_burst(first) + 1;
    }
    burst.steps.assign(first, end_of_burst(first));
    steps.erase(first, steps.end());
    // The daemon's choices were made for the parent's registers. A child gets a search of its own.
    std::erase_if(burst.steps, [](const Step& step) { return step.kind == Step::Kind::kMove; });

    run = set_up(subject, before);
    play(run->session, before.scenario, {.max_rounds = subject.max_rounds});
    Player(burst).advance(run->session);
  }

  Trial before;
  Scenario burst;
  Round recovery = 1;
  std::unique_ptr<EmbeddedRun> run;
};

/// Each write takes the place of an earlier one to its field; in a full burst, of the oldest.
void overwrite(std::vector<Step>& burst, const std::vector<Step>& writes) {
  for (const Step& write : writes) {
    std::erase_if(burst, [&](const Step& step) {
      return step.kind == write.kind && step.nodes == write.nodes &&
             step.settings[0].first == write.settings[0].first;
    });
    burst.push_back(write);
    if (burst.size() > kMostStepsInBurst)
      burst.erase(std::ranges::find(burst, write.kind, &Step::kind));
  }
}

class Adversary {
 public:
  /// The faults have just landed on `session`, which then runs on for some of `recovery` rounds.
  Adversary(Session& session, Round recovery, RandomStream& random)
      : network_(session.topology()), instance_(session.instance()), random_(random) {
    while (inspected_.size() < kInspected) {
      const bool near = !inspected_.empty() && inspected_.size() < kNearInspected &&
                        network_.degree(inspected_[0]) > 0;
      const NodeId node = near ? random_.pick(network_.neighbors(inspected_[0]))
                               : static_cast<NodeId>(random.below(network_.id_limit()));
      if (network_.is_present(node)) inspected_.push_back(node);
    }
    for (const NodeId node : inspected_) seen_.push_back(session.inspect(node).value());
    for (Round left = 1 + random.below(recovery); left > 0; --left) session.step();
    for (const NodeId node : inspected_) seen_.push_back(session.inspect(node).value());
  }

  /// One write, or two that exchange what two nodes hold.
  std::vector<Step> choose() {
    const std::size_t one = random_.below(kInspected);
    const NodeId node = inspected_[one];
    // The mailboxes of guarded rules stand for the neighbours' registers, and no more.
    const bool at_port =
        instance_.rules() == nullptr && network_.degree(node) > 0 && random_.one_in(2);
    const std::vector<Layout::Place> places = places_of(program_, at_port);
    if (places.empty()) return {};
    const Layout::Place place = random_.pick(places);
    if (!at_port && random_.one_in(4)) {
      const std::size_t other = random_.below(kInspected);
      return {write_step(network_, program_, node, {}, place, read(seen_[other], place, false)),
              write_step(network_, program_, inspected_[other], {}, place,
                         read(seen_[one], place, false))};
    }
    const std::uint64_t values = std::uint64_t{place.max} + 1;
    std::uint64_t value = read(random_.pick(seen_), place, at_port);
    if (random_.one_in(3)) value = (value + (random_.one_in(2) ? 1 : place.max)) % values;
    if (random_.one_in(6))
      value = random_.one_in(2) ? random_.below(values) : random_.one_in(2) ? 0 : place.max;
    const auto neighbor =
        at_port ? std::optional(random_.pick(network_.neighbors(node))) : std::nullopt;
    return {write_step(network_, program_, node, neighbor, place, value)};
  }

  /// One value for one register of all nodes, or of a run of them in a large network.
  std::vector<Step> choose_for_many() {
    const std::vector<Layout::Place> places = places_of(program_, false);
    if (places.empty()) return {};
    const Layout::Place place = random_.pick(places);
    const std::uint64_t value = read(random_.pick(seen_), place, false);
    std::vector<Step> writes;
    for (NodeId i = 0; i < network_.id_limit() && writes.size() < kMostNodesAlike; ++i) {
      const NodeId node = (inspected_[0] + i) % network_.id_limit();
      if (network_.is_present(node))
        writes.push_back(write_step(network_, program_, node, {}, place, value));
    }
    return writes;
  }

 private:
  /// The value of the field in an inspection; a random value if the inspection does not show it.
  std::uint64_t read(const Inspection& seen, const Layout::Place& place, bool at_port) {
    std::span<const Layout::Reading> readings = seen.registers;
    std::string_view name = place.name;
    if (at_port && !seen.ports.empty()) {
      const Inspection::PortState& port = seen.ports[random_.below(seen.ports.size())];
      readings = name.starts_with(kInbox) ? port.inbox : port.registers;
      if (name.starts_with(kInbox)) name.remove_prefix(kInbox.size());
    }
    const auto found = std::ranges::find(readings, name, &Layout::Reading::name);
    if (found == readings.end()) return random_.below(std::uint64_t{place.max} + 1);
    const auto named = std::ranges::find(place.value_names, found->value);
    if (named != place.value_names.end()) return named - place.value_names.begin();
    return std::min<std::uint64_t>(parse_count(found->value).value_or(0), place.max);
  }

  const Topology& network_;
  const Instance& instance_;
  const Program& program_ = instance_.program();
  RandomStream& random_;
  std::vector<NodeId> inspected_;
  /// The state of each inspected node when the faults have landed, and then of each later on.
  std::vector<Inspection> seen_;
};

}  // namespace

Trial sharpen(const Subject& subject, const Case& parent, RandomStream& random) {
  SlowestEpisode episode(subject, parent);
  Adversary adversary(episode.run->session, episode.recovery, random);
  std::vector<Step>& burst = episode.burst.steps;
  if (!burst.empty() && random.one_in(8)) {
    burst.erase(burst.begin() + static_cast<std::ptrdiff_t>(random.below(burst.size())));
  }
  do overwrite(burst, adversary.choose());
  while (!random.one_in(3));
  std::ranges::copy(burst, std::back_inserter(episode.before.scenario.steps));
  return episode.before;
}

Trial recast(const Subject& subject, const Case& parent, RandomStream& random) {
  using enum Step::Kind;
  SlowestEpisode episode(subject, parent);
  Adversary adversary(episode.run->session, episode.recovery, random);
  const auto shapes_network = [](const Step& step) {
    return step.kind == kSetInput || step.changes_graph();
  };
  Trial child = episode.before;
  child.seed = random.below(kTrialSeeds);
  std::vector<Step>& steps = child.scenario.steps;
  std::ranges::copy(episode.burst.steps, std::back_inserter(steps));
  std::erase_if(steps, std::not_fn(shapes_network));

  std::vector<Step> burst{
      {.kind = kCorrupt, .count = episode.run->session.topology().node_count()}};
  std::ranges::copy_if(episode.burst.steps, std::back_inserter(burst),
                       [](const Step& step) { return step.kind == kSetRegister; });
  overwrite(burst, adversary.choose_for_many());
  burst.push_back({kWaitLegal});
  for (unsigned time = 0; time < kRecasts; ++time)
    std::ranges::copy(burst, std::back_inserter(steps));
  return child;
}

}  // namespace reknit::chaos
