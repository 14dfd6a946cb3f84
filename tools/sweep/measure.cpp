#include "tools/sweep/measure.hpp"

#include <fmt/format.h>

#include <map>
#include <mutex>
#include <unordered_set>

#include "base/errors.hpp"
#include "coordinator/session/embedded_run.hpp"
#include "coordinator/session/player.hpp"
#include "graph/generate.hpp"
#include "node/catalog/memory.hpp"
#include "node/runtime/worker_pool.hpp"

namespace reknit::sweep {
namespace {

using enum Step::Kind;

/// A cluster's surroundings: past its own nodes and the radius bound, and short of other clusters.
constexpr unsigned kLocalHops = 15;

/// Notes when an output last changed around a node.
class LocalWatch : public SessionListener {
 public:
  LocalWatch(Session& session, const std::string& centre) : session_(session) {
    const Topology& topology = session.topology();
    std::vector<NodeId> frontier{topology.find(centre).value()};
    region_.insert(frontier[0]);
    for (unsigned hop = 0; hop < kLocalHops; ++hop) {
      for (const NodeId node : std::exchange(frontier, {})) {
        for (const NodeId neighbor : topology.neighbors(node)) {
          if (region_.insert(neighbor).second) frontier.push_back(neighbor);
        }
      }
    }
    session_.add_listener(*this);
  }
  ~LocalWatch() override { session_.remove_listener(*this); }

  void on_crossing(const Crossing& crossing) override {
    const auto is_near = [&](const OutputChange& change) { return region_.contains(change.node); };
    if (std::ranges::any_of(crossing.changes, is_near)) quiet_from_ = crossing.round + 1;
  }

  /// At least one, like a recovery.
  Round rounds_since(Round first) const { return std::max(quiet_from_, first + 1) - first; }

 private:
  Session& session_;
  std::unordered_set<NodeId> region_;
  Round quiet_from_ = 0;
};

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
  for (const Cluster& other : point.company) {
    steps.push_back({.kind = kCorrupt, .count = other.size, .near = other.centre});
  }
  return scenario;
}

/// Plays a point's episodes on a network that is legal, or yet to start.
Run run_point(const Point& point, Session& session, Round max_rounds) {
  const RunLimits limits{.max_rounds = max_rounds};
  const Observer& observer = session.observer();
  const std::size_t violations_before = observer.violations().size();
  play(session, {}, limits);
  Run run{.seed = session.setup().seed,
          .nodes = session.topology().node_count(),
          .edges = session.topology().edge_count(),
          .max_degree = session.topology().max_degree(),
          .spec = session.instance().spec(),
          .message_bits = session.instance().message_bits(),
          .radius_bound = observer.guarantees().radius_bound,
          .startup_rounds = observer.startup_rounds()};

  std::optional<LocalWatch> watch;
  if (!point.centre.empty()) watch.emplace(session, point.centre);
  while (session.legal() && run.samples.size() < point.episodes) {
    play(session, episode_of(point, session), limits);
    // Faults with gaps may heal in between. Then the last episode is the one that counts.
    const Episode episode = session.legal() ? observer.episodes().back() : *observer.open_episode();
    run.samples.push_back(
        {episode.healed, episode.faulty_nodes, episode.recovery_rounds,
         watch ? std::optional(watch->rounds_since(episode.first_round)) : std::nullopt,
         episode.changed, episode.radius});
    if (!episode.effort) continue;
    run.samples.back().steps = episode.effort->steps;
    run.samples.back().moves = episode.effort->moves;
  }
  if (!session.legal()) {
    run.trouble = fmt::format("not legal {} rounds after {}", max_rounds,
                              run.startup_rounds ? "a fault" : "the start");
  } else if (observer.violations().size() > violations_before) {
    run.trouble = observer.violations()[violations_before].description;
  }
  return run;
}

bool share_network(const Point& one, const Point& other) {
  const auto key = [](const Point& point) {
    const Request& request = point.request;
    return std::tie(point.experiment, point.graph, request.algorithm, request.sync,
                    request.line_graph, request.colors, request.epsilon, request.max_degree,
                    request.distance, request.palette, request.daemon, request.params);
  };
  return key(one) == key(other);
}

class Bench {
 public:
  Bench(const Catalog& catalog, const Plan& plan, const Method& method)
      : catalog_(catalog), points_(plan.points), method_(method) {
    for (std::size_t i = 0; i < points_.size(); ++i) {
      if (i == 0 || !share_network(points_[i - 1], points_[i])) groups_.push_back({i, i});
      ++groups_.back().end;
    }
    for (const Group& group : groups_) vet(group);
  }

  Results run(const std::function<void(double)>& on_progress) const {
    Results results(points_.size(), std::vector<Run>(method_.seeds));
    const auto jobs = static_cast<std::uint32_t>(groups_.size() * method_.seeds);
    std::mutex mutex;
    double done = 0;
    // Seed by seed, so that cheap and dear networks alternate and the bar moves evenly.
    WorkerPool(method_.threads).for_each(jobs, 1, [&](unsigned, std::uint32_t job, std::uint32_t) {
      const Group& group = groups_[job % groups_.size()];
      const std::size_t seed = job / groups_.size();
      std::optional<EmbeddedRun> network;
      for (std::size_t i = group.begin; i < group.end; ++i) {
        if (!network || !network->session.legal()) {
          build(network, points_[i], method_.first_seed + seed);
        }
        results[i][seed] = run_point(points_[i], network->session, method_.max_rounds);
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

  Graph graph_of(const Point& point, std::uint64_t seed) const {
    return is_generator(point.graph) ? generate_graph(point.graph, seed) : files_.at(point.graph);
  }

  void vet(const Group& group) {
    const Point& first = points_[group.begin];
    if (!is_generator(first.graph) && !files_.contains(first.graph)) {
      files_.emplace(first.graph, load_graph(first.graph, method_.reading));
    }
    const Graph graph = graph_of(first, method_.first_seed);
    const auto [given, is_new] = inputs_.try_emplace(first.request.algorithm);
    if (is_new) given->second = GivenInputs::read(catalog_, first.request, method_.inputs);
    const Instance instance(catalog_, settle(catalog_, first.request, graph, given->second));
    require_memory(instance, graph.node_count(), graph.adjacent.size());
    pack_inputs(instance, graph, given->second);
    for (std::size_t i = group.begin; i < group.end; ++i) {
      if (points_[i].k <= graph.node_count()) continue;
      throw InputError(fmt::format("k is {}, but {} has only {} nodes: give --k smaller values",
                                   points_[i].k, first.graph, graph.node_count()));
    }
  }

  void build(std::optional<EmbeddedRun>& network, const Point& point, std::uint64_t seed) const {
    Graph graph = graph_of(point, seed);
    const GivenInputs& given = inputs_.at(point.request.algorithm);
    const Spec spec = settle(catalog_, point.request, graph, given);
    network.emplace(catalog_, spec, std::move(graph),
                    EmbeddedRun::Options{.seed = seed, .inputs = given});
    network->session.keep_episodes(1);
  }

  const Catalog& catalog_;
  const std::vector<Point>& points_;
  const Method& method_;
  std::vector<Group> groups_;
  std::map<std::string, Graph> files_;
  /// By algorithm.
  std::map<std::string, GivenInputs> inputs_;
};

std::optional<double> value_of(const Run& run, const Sample& sample, Metric metric) {
  switch (metric) {
    case Metric::kRecovery:
      return sample.recovery_rounds;
    case Metric::kLocalRecovery:
      return sample.local_rounds;
    case Metric::kStartup:
      return run.startup_rounds;
    case Metric::kRadius:
    case Metric::kLargestRadius:
      return sample.radius;
    case Metric::kRadiusBound:
      return run.radius_bound;
    case Metric::kChanged:
      return sample.changed;
    case Metric::kSteps:
      return sample.steps;
    case Metric::kMoves:
      return sample.moves;
    case Metric::kMessageBits:
      break;
  }
  return run.message_bits;
}

}  // namespace

Results measure(const Catalog& catalog, const Plan& plan, const Method& method,
                const std::function<void(double)>& on_progress) {
  return Bench(catalog, plan, method).run(on_progress);
}

std::optional<Estimate> estimate(const std::vector<Run>& runs, Metric metric) {
  std::vector<double> means;
  double largest = 0;
  for (const Run& run : runs) {
    if (!run.healed()) return std::nullopt;
    double sum = 0;
    for (const Sample& sample : run.samples) {
      const std::optional<double> value = value_of(run, sample, metric);
      if (!value) return std::nullopt;
      sum += *value;
      largest = std::max(largest, *value);
    }
    means.push_back(sum / static_cast<double>(run.samples.size()));
  }
  const bool is_maximum = metric == Metric::kLargestRadius || metric == Metric::kRadiusBound ||
                          metric == Metric::kMessageBits;
  return is_maximum ? Estimate{largest} : estimate_mean(means);
}

}  // namespace reknit::sweep
