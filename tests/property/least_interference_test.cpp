#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "coordinator/observer/sum_tree.hpp"
#include "tools/chaos/searches.hpp"

namespace reknit::test {
namespace {

/// Works out costs from the spec, the inputs and the outputs, with no code of the algorithm.
class PlanAudit : public SessionListener {
 public:
  explicit PlanAudit(Session& session) : session_(session) { session_.add_listener(*this); }
  ~PlanAudit() override { session_.remove_listener(*this); }

  void on_crossing(const Crossing& /*crossing*/) override {
    const double kept = session_.observer().configuration().interference().value();
    // The observer knows of a set-output at once, but of a frozen node's registers only later.
    if (!session_.setup().links || session_.legal()) {
      EXPECT_NEAR(kept, total(), 1e-9 * kept) << "round " << session_.round();
    }
    for (const NodeId node : watch().nodes()) {
      if (value(node) != std::exchange(shown_[node], value(node))) ++retunes[node];
      if (!watch().search()->is_searching(watch().at(node).registers)) continue;
      ++rounds_searched[node];
      if (session_.setup().links || session_.observer().awaits_patrols()) continue;
      EXPECT_LE(session_.observer().rounds_since_fault(), spec().effort + Round{1});
    }
  }

  double total() const {
    double sum = 0;
    for (const NodeId node : watch().nodes())
      sum += value(node) == kUndecided ? 0 : cost(node, value(node), 0.5);
    return sum;
  }

  void expect_local_optimum() const {
    for (const NodeId node : watch().nodes()) {
      const Color own = value(node);
      EXPECT_TRUE(own == kUndecided || allows(node, own)) << "node " << node;
      for (Color other = 1; other <= spec().palette.size(); ++other) {
        if (!allows(node, other)) continue;
        ASSERT_NE(own, kUndecided) << "node " << node;
        EXPECT_LE(cost(node, own, 1) * (1 - 1e-7), cost(node, other, 1) + spec().move_cost)
            << "node " << node << " would gain by " << other;
      }
    }
  }

  std::map<NodeId, unsigned> retunes;
  std::map<NodeId, unsigned> rounds_searched;

 private:
  const Spec& spec() const { return session_.instance().spec(); }
  const ProtocolWatch& watch() const { return *session_.observer().configuration().watch(); }
  Color value(NodeId node) const { return session_.observer().configuration().held(node); }
  ConstRecord given(NodeId node) const { return record_of(session_.topology().inputs(node)); }
  const Field& input(Inputs::Declared::Kind kind) const {
    return session_.instance().inputs().inputs().find(kind)->field;
  }

  bool allows(NodeId node, Color value) const {
    const Color pin = given(node)[input(Inputs::Declared::Kind::kValue)];
    const Field& list = input(Inputs::Declared::Kind::kValues);
    return pin != kUndecided ? pin == value : given(node).contains({list.offset, list.max}, value);
  }

  double cost(NodeId node, Color own, double part_of_edges) const {
    const Topology& topology = session_.topology();
    double sum = given(node).real(Inputs::Reals{input(Inputs::Declared::Kind::kReals).offset}[own]);
    for (Port port = 0; port < topology.degree(node); ++port) {
      const auto theirs = spec().value_of(value(topology.neighbors(node)[port]));
      if (!theirs) continue;
      const std::size_t apart = std::abs(std::int64_t{*theirs} - *spec().value_of(own));
      if (apart >= spec().overlap.size()) continue;
      sum += part_of_edges * spec().overlap[apart] *
             session_.instance().edge_inputs().weight_of(topology.edge_inputs(node, port));
    }
    return sum;
  }

  Session& session_;
  std::map<NodeId, Color> shown_;
};

std::unique_ptr<EmbeddedRun> start_plan(const std::string& graph, Request request,
                                        const EmbeddedRun::Options& options) {
  static const Catalog catalog;
  request.algorithm = "least-interference";
  const Graph loaded = load_graph(graph, {.seed = options.seed});
  return std::make_unique<EmbeddedRun>(catalog, settle(catalog, request, loaded), loaded, options);
}

Step weight_step(const std::string& one, const std::string& other, double weight) {
  return {.kind = Step::Kind::kSetWeight,
          .nodes = {one, other},
          .settings = {{"weight", fmt::format("{}", weight)}}};
}

void expect_rest(Session& session) {
  ASSERT_TRUE(session.legal());
  const std::uint64_t digest = session.observer().digest();
  session.step({.wake_all = true});
  for (int round = 0; round < 2; ++round) session.step();
  EXPECT_TRUE(session.legal());
  EXPECT_TRUE(session.setup().schedule == Schedule::kDense || !session.cluster().busy());
  EXPECT_EQ(session.observer().digest(), digest);
  EXPECT_TRUE(session.observer().violations().empty());
}

TEST(LeastInterference, HealsEveryScheduleToALocalOptimumAndRests) {
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    const chaos::Subject subject{.request = {"least-interference"}, .random_start = seed % 2 == 0};
    RandomStream random(seed);
    const chaos::Trial trial = draw_trial(subject, chaos::Aim::kVariety, random);
    const auto run = set_up(subject, trial);
    const PlanAudit audit(run->session);
    play(run->session, trial.scenario);
    audit.expect_local_optimum();
    expect_rest(run->session);
  }
}

TEST(LeastInterference, HealsUnderLocalRoundsWithLossAndStragglers) {
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    const chaos::Subject subject{
        .request = {"least-interference"}, .random_start = seed % 2 == 0, .local_rounds = true};
    RandomStream random(seed);
    const chaos::Trial trial = draw_trial(subject, chaos::Aim::kVariety, random);
    const auto run = set_up(subject, trial);
    const PlanAudit audit(run->session);
    play(run->session, trial.scenario);
    ASSERT_TRUE(run->session.legal());
    audit.expect_local_optimum();
  }
}

TEST(LeastInterference, HasOneHistoryWhateverTheScheduleShardsAndThreads) {
  const Catalog catalog;
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    const chaos::Subject subject{.request = {.algorithm = "least-interference", .effort = 30}};
    RandomStream random(seed);
    chaos::Trial trial = draw_trial(subject, chaos::Aim::kVariety, random);
    // A patrol finds a silent fault at a time that does depend on those.
    for (Step& step : trial.scenario.steps) step.silent = false;
    const auto ending = [&](Schedule schedule, unsigned threads, ProcessId shards) {
      const auto run =
          start_plan(trial.graph, trial.request, {trial.seed, true, schedule, threads, shards});
      play(run->session, trial.scenario);
      const Observer& observer = run->session.observer();
      return std::pair(observer.digest(), observer.configuration().interference());
    };
    EXPECT_EQ(ending(Schedule::kSparse, 1, 1), ending(Schedule::kDense, 2, 3)) << "seed " << seed;
  }
}

TEST(LeastInterference, APatrolFindsASilentFaultInAnyRegister) {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    const Schedule schedule = seed % 4 == 0 ? Schedule::kDense : Schedule::kSparse;
    const auto run = start_plan("torus:4x4", {.palette = "1-3", .effort = 40},
                                {seed, false, schedule, 1, static_cast<ProcessId>(1 + seed % 3)});
    const PlanAudit audit(run->session);
    play(run->session, {.steps = {{.kind = Step::Kind::kCorrupt, .count = 5, .silent = true}}});
    EXPECT_EQ(run->session.observer().episode_count(), 1U);
    audit.expect_local_optimum();
    expect_rest(run->session);
  }
}

TEST(LeastInterference, CorruptHeatEverywhereIsSpentWithinTheEffort) {
  const auto run = start_plan("complete:6", {.palette = "1-3", .effort = 50}, {1});
  play(run->session, {});
  PlanAudit audit(run->session);
  Scenario scenario;
  for (int node = 0; node < 6; ++node) {
    for (const auto& [field, value] : {std::pair("heat", "50"), {"scale", "4000"}}) {
      scenario.steps.push_back({.kind = Step::Kind::kSetRegister,
                                .nodes = {std::to_string(node)},
                                .settings = {{field, value}}});
    }
  }
  play(run->session, scenario);
  EXPECT_NEAR(audit.rounds_searched[0], 50, 1);
  expect_rest(run->session);
}

TEST(LeastInterference, ASearchBeatsBestResponsesAndRetunesEachNodeOnce) {
  const auto cost_at = [](std::uint32_t effort) {
    const auto run = start_plan("torus:8x8", {.palette = "1-2", .effort = effort}, {3});
    PlanAudit audit(run->session);
    play(run->session, {});
    for (NodeId node = 0; effort > 0 && node < 64; ++node) EXPECT_EQ(audit.retunes[node], 1U);
    return audit.total();
  };
  EXPECT_GT(cost_at(0), 8);
  EXPECT_EQ(cost_at(600), 0);
}

/// On a triangle with two values, makes the one edge whose ends agree weigh `weight`.
std::unique_ptr<PlanAudit> burden_the_conflict(Session& session, double weight) {
  play(session, {});
  const Configuration& plan = session.observer().configuration();
  const NodeId one = plan.held(0) == plan.held(1) ? 0 : plan.held(1) == plan.held(2) ? 1 : 2;
  auto audit = std::make_unique<PlanAudit>(session);
  session.step();
  audit->retunes.clear();
  play(session,
       {.steps = {weight_step(std::to_string(one), std::to_string((one + 1) % 3), weight)}});
  return audit;
}

TEST(LeastInterference, AChangeHeatsByAsMuchAsItMatters) {
  const auto rounds_after = [](double weight) {
    const auto run = start_plan("complete:3", {.palette = "1-2", .effort = 400}, {1});
    const auto audit = burden_the_conflict(run->session, weight);
    EXPECT_EQ(audit->retunes.empty(), weight <= 1);
    for (const auto& [node, times] : audit->retunes) EXPECT_EQ(times, 1U) << "node " << node;
    EXPECT_EQ(audit->total(), std::min(weight, 1.0));
    return run->session.observer().episodes().back().recovery_rounds;
  };
  EXPECT_EQ(rounds_after(0.5), 1U);
  EXPECT_LT(rounds_after(1.01), 10U);
  EXPECT_NEAR(rounds_after(1.5), 235, 30);
  EXPECT_NEAR(rounds_after(1000), 400, 10);
}

TEST(LeastInterference, MovesOnlyForAGainAboveTheMoveCost) {
  for (const double weight : {1.25, 1.2501}) {
    const auto run = start_plan("complete:3", {.palette = "1-2", .move_cost = 0.25}, {1});
    EXPECT_EQ(burden_the_conflict(run->session, weight)->retunes.size(), weight > 1.25 ? 1U : 0U);
  }
}

TEST(LeastInterference, ANodeLeavesAValueThatItLosesWithoutFinishingItsSearch) {
  const auto run = start_plan("complete:4", {.palette = "1-3", .effort = 1000}, {1});
  Session& session = run->session;
  play(session, {});
  const Color lost = session.observer().configuration().held(0);
  const std::string kept = std::to_string(lost % 3 + 1);
  const Scenario scenario{
      .steps = {{.kind = Step::Kind::kSetRegister, .nodes = {"0"}, .settings = {{"heat", "1000"}}},
                {.kind = Step::Kind::kWaitRounds, .count = 5},
                {.kind = Step::Kind::kSetInput, .nodes = {"0"}, .settings = {{"allowed", kept}}}}};
  play(session, scenario, {.max_rounds = 10});
  EXPECT_EQ(session.observer().configuration().held(0), lost % 3 + 1);
}

TEST(SumTree, KeepsNoTraceOfALargeTermThatWent) {
  SumTree sum;
  sum.set(0, 1e-9);
  sum.set(1000, 1e20);
  EXPECT_EQ(sum.total(), 1e20);
  sum.set(1000, 0);
  EXPECT_EQ(sum.total(), 1e-9);
}

}  // namespace
}  // namespace reknit::test
