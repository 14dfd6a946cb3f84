#include <fmt/format.h>

#include <map>
#include <mutex>
#include <unordered_set>
#include <utility>

#include "base/text/reject.hpp"
#include "coordinator/session/crossing_hook.hpp"
#include "coordinator/session/embedded_run.hpp"
#include "coordinator/session/player.hpp"
#include "graph/generate.hpp"
#include "node/runtime/worker_pool.hpp"
#include "tools/sweep/findings.hpp"

namespace reknit::sweep {
namespace {

using enum Step::Kind;

/// A cluster's surroundings: past its own nodes and the radius bound, and short of other clusters.
constexpr unsigned kLocalHops = 15;

std::unordered_set<NodeId> surroundings_of(const std::string& centre, const Topology& topology) {
  std::vector<NodeId> frontier{topology.find(centre).value()};
  std::unordered_set<NodeId> region{frontier[0]};
  for (unsigned hop = 0; hop < kLocalHops; ++hop) {
    for (const NodeId node : std::exchange(frontier, {})) {
      for (const NodeId neighbor : topology.neighbors(node)) {
        if (region.insert(neighbor).second) frontier.push_back(neighbor);
      }
    }
  }
  return region;
}

Scenario episode_of(const Point& point, const Session& session) {
  Scenario scenario;
  std::vector<Step>& steps = scenario.steps;
  if (!point.flipped.empty()) {
    const NodeId node = session.topology().find(point.flipped).value();
    const Color own = session.observer().configuration().held(node);
    steps.push_back({.kind = kSetOutput,
                     .nodes = {point.flipped},
                     .value = own % session.instance().spec().colors + 1});
  } else if (point.gap > 0) {
    const Step fault{.kind = kCorrupt, .count = 1};
    const Step wait{.kind = kWaitRounds, .count = point.gap};
    steps = {{.kind = kRepeat, .count = point.k - 1, .body = {fault, wait}}, fault};
  } else {
    steps.push_back({.kind = kCorrupt, .count = point.k});
    if (!point.centre.empty()) steps.back().near = point.centre;
  }
  for (const Cluster& other : point.other_clusters) {
    steps.push_back({.kind = kCorrupt, .count = other.size, .near = other.centre});
  }
  return scenario;
}

/// Takes a sample of each episode, ended or not, with the messages since its first fault.
std::vector<Sample> sample_scenario(const Scenario& scenario, Session& session,
                                    const RunLimits& limits) {
  const Observer& observer = session.observer();
  std::uint64_t episodes = observer.episode_count();
  std::uint64_t messages_when_legal = session.totals().messages;
  std::vector<Sample> samples;
  const auto take = [&](const Episode& episode) {
    samples.push_back({episode, session.totals().messages - messages_when_legal});
  };
  const CrossingHook hook(session, [&](const Crossing&) {
    if (!session.legal()) return;
    if (std::exchange(episodes, observer.episode_count()) < observer.episode_count())
      take(observer.episodes().back());
    messages_when_legal = session.totals().messages;
  });
  play(session, scenario, limits);
  if (const std::optional<Episode> open = observer.open_episode()) take(*open);
  return samples;
}

std::vector<Sample> sample_corruption(const Point& point, Session& session,
                                      const RunLimits& limits) {
  std::unordered_set<NodeId> region;
  if (!point.centre.empty()) region = surroundings_of(point.centre, session.topology());
  Round quiet_from = 0;
  const CrossingHook hook(session, [&](const Crossing& crossing) {
    const auto is_near = [&](const OutputChange& change) { return region.contains(change.node); };
    if (std::ranges::any_of(crossing.changes, is_near)) quiet_from = crossing.round + 1;
  });
  std::vector<Sample> samples;
  while (session.legal() && samples.size() < point.episodes) {
    // Faults with gaps may heal in between. Then the last episode is the one that counts.
    Sample& last =
        samples.emplace_back(sample_scenario(episode_of(point, session), session, limits).back());
    // At least one, like a recovery.
    if (!region.empty())
      last.local_rounds = std::max(quiet_from, last.first_round + 1) - last.first_round;
  }
  return samples;
}

/// Runs a new network until it is legal, and returns what all its points have in common.
Run start_up(Session& session, const RunLimits& limits) {
  const Observer& observer = session.observer();
  play(session, {}, limits);
  Run run{.seed = session.setup().seed,
          .nodes = session.topology().node_count(),
          .edges = session.topology().edge_count(),
          .max_degree = session.topology().max_degree(),
          .spec = session.instance().spec(),
          .message_bits = session.instance().message_bits(),
          .radius_bound = observer.guarantees().radius_bound,
          .startup_rounds = observer.startup_rounds()};
  if (!run.startup_rounds) return run;
  run.startup_messages = session.totals().messages;
  if (const std::optional<Effort> effort = observer.effort()) {
    run.startup_steps = effort->steps;
    run.startup_moves = effort->moves;
  }
  return run;
}

/// The first `violations_before` violations belong to earlier runs.
std::string failure_of(const Run& run, const Session& session, std::size_t violations_before,
                       Round max_rounds) {
  if (!session.legal())
    return fmt::format("not legal {} rounds after {}", max_rounds,
                       run.startup_rounds ? "a fault" : "the start");
  const std::vector<Violation>& violations = session.observer().violations();
  if (violations.size() > violations_before) return violations[violations_before].description;
  return run.samples.empty() ? "the scenario has no fault, so there is no episode to measure" : "";
}

bool share_network(const Point& one, const Point& other) {
  const auto key = [](const Point& point) {
    const Request& request = point.request;
    return std::tie(point.experiment, point.graph, request.algorithm, request.sync,
                    request.line_graph, request.colors, request.epsilon, request.max_degree,
                    request.distance, request.palette, request.daemon, request.params,
                    point.random_start, point.link);
  };
  // A scenario may leave another graph behind.
  return one.scenario.empty() && key(one) == key(other);
}

/// Checks a plan, and runs its points on a pool of threads.
class PlanRunner {
 public:
  PlanRunner(const Catalog& catalog, const Plan& plan, const Method& method)
      : catalog_(catalog), points_(plan.points), method_(method) {
    for (std::size_t i = 0; i < points_.size(); ++i) {
      if (i == 0 || !share_network(points_[i - 1], points_[i])) groups_.push_back({i, i});
      ++groups_.back().end;
    }
    for (const Group& group : groups_) check_group(group);
  }

  Results run(const std::function<void(double)>& on_progress) const {
    Results results(points_.size(), std::vector<Run>(method_.seeds));
    const auto jobs = static_cast<std::uint32_t>(groups_.size() * method_.seeds);
    std::mutex mutex;
    double done = 0;
    // Seed by seed, so that small and large networks alternate and the bar moves evenly.
    WorkerPool(method_.threads).for_each(jobs, 1, [&](unsigned, std::uint32_t job, std::uint32_t) {
      const Group& group = groups_[job % groups_.size()];
      const std::size_t seed = job / groups_.size();
      std::optional<EmbeddedRun> network;
      Run started;
      for (std::size_t i = group.begin; i < group.end; ++i) {
        const bool is_new = !network || !network->session.legal();
        if (is_new) build(network, points_[i], method_.first_seed + seed);
        Session& session = network->session;
        const std::size_t violations_before = session.observer().violations().size();
        if (is_new) started = start_up(session, limits_);
        Run& result = results[i][seed] = started;
        result.samples =
            points_[i].scenario.empty()
                ? sample_corruption(points_[i], session, limits_)
                : sample_scenario(scenarios_.at(points_[i].scenario), session, limits_);
        result.failure = failure_of(result, session, violations_before, method_.max_rounds);
        const std::lock_guard lock(mutex);
        on_progress(++done / static_cast<double>(points_.size() * method_.seeds));
      }
    });
    return results;
  }

 private:
  /// Consecutive points that share a network.
  struct Group {
    std::size_t begin;
    std::size_t end;
  };

  /// Reads the files that the group needs, and builds its first network.
  void check_group(const Group& group) {
    const Point& first = points_[group.begin];
    if (!is_generator(first.graph) && !files_.contains(first.graph)) {
      LoadOptions reading = method_.reading;
      reading.keep_edge_cells = std::ranges::any_of(groups_, [&](const Group& any) {
        return catalog_.reads_edges(points_[any.begin].request);
      });
      files_.emplace(first.graph, load_graph(first.graph, reading));
    }
    if (!inputs_.contains(first.request.algorithm))
      inputs_[first.request.algorithm] = GivenInputs::read(catalog_, first.request, method_.inputs);
    if (!first.scenario.empty() && !scenarios_.contains(first.scenario))
      scenarios_[first.scenario] = read_scenario(first.scenario);
    std::optional<EmbeddedRun> network;
    build(network, first, method_.first_seed);
    const NodeId nodes = network->session.topology().node_count();
    for (std::size_t i = group.begin; i < group.end && first.scenario.empty(); ++i) {
      if (points_[i].k <= nodes) continue;
      reject("k is {}, but {} has only {} nodes: give --k smaller values", points_[i].k,
             first.graph, nodes);
    }
  }

  void build(std::optional<EmbeddedRun>& network, const Point& point, std::uint64_t seed) const {
    Graph graph =
        is_generator(point.graph) ? generate_graph(point.graph, seed) : files_.at(point.graph);
    const GivenInputs& given = inputs_.at(point.request.algorithm);
    const Spec spec = settle(catalog_, point.request, graph, given);
    network.emplace(catalog_, spec, std::move(graph),
                    EmbeddedRun::Options{.seed = seed,
                                         .random_start = point.random_start,
                                         .inputs = given,
                                         .links = point.link});
    if (!point.scenario.empty()) network->session.check(scenarios_.at(point.scenario));
    network->session.keep_episodes(1);
  }

  const Catalog& catalog_;
  const std::vector<Point>& points_;
  const Method& method_;
  RunLimits limits_{.max_rounds = method_.max_rounds};
  std::vector<Group> groups_;
  std::map<std::string, Scenario> scenarios_;
  std::map<std::string, Graph> files_;
  /// By algorithm.
  std::map<std::string, GivenInputs> inputs_;
};

}  // namespace

Results measure(const Catalog& catalog, const Plan& plan, const Method& method,
                const std::function<void(double)>& on_progress) {
  return PlanRunner(catalog, plan, method).run(on_progress);
}

}  // namespace reknit::sweep
