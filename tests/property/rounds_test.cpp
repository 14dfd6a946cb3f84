#include <gtest/gtest.h>

#include "coordinator/session/embedded_run.hpp"
#include "coordinator/session/player.hpp"
#include "graph/load.hpp"

namespace reknit {
namespace {

std::unique_ptr<EmbeddedRun> start(const Request& request, const char* source, std::uint64_t seed) {
  const Catalog catalog;
  Graph graph = load_graph(source);
  const Spec spec = catalog.resolve(request, graph.max_degree());
  return std::make_unique<EmbeddedRun>(catalog, spec, std::move(graph), EmbeddedRun::Options{seed});
}

double mean_startup(const char* algorithm, Sync sync) {
  constexpr int kSeeds = 20;
  double total = 0;
  for (int seed = 1; seed <= kSeeds; ++seed) {
    const auto run = start({algorithm, sync}, "torus:16x16", seed);
    play(run->session, {});
    total += static_cast<double>(run->session.observer().startup_rounds().value());
  }
  return total / kSeeds;
}

TEST(StartUp, TakesTheRoundsOfAnIndependentModel) {
  struct Expected {
    const char* algorithm;
    double pps;
    double pipelined;  // 0 where the model has no figure.
    double most_pipelined_share;
  };
  for (const Expected& row : {Expected{"mis", 20, 12, 2.0 / 3},
                              {"incremental-coloring", 24, 16, 1},
                              {"coloring", 19, 10, 1},
                              {"tight-coloring", 25, 0, 1},
                              {"matching", 255, 13, 0.1},
                              {"incremental-edge-coloring", 325, 0, 1},
                              {"tight-edge-coloring", 395, 23, 0.1}}) {
    const double pps = mean_startup(row.algorithm, Sync::kPps);
    EXPECT_NEAR(pps, row.pps, 0.15 * row.pps) << row.algorithm;
    if (row.pipelined == 0) continue;
    const double pipelined = mean_startup(row.algorithm, Sync::kPipelined);
    EXPECT_NEAR(pipelined, row.pipelined, 0.15 * row.pipelined) << row.algorithm;
    EXPECT_LE(pipelined, row.most_pipelined_share * pps) << row.algorithm;
  }
}

TEST(Ssmm, RecoversFromOneFaultAsFastOnALargeStarAsOnASmallOne) {
  const auto mean_recovery = [](const char* star, int faults) {
    const auto run = start({"ssmm"}, star, 1);
    const std::string text = "[repeat: {times: " + std::to_string(faults) +
                             ", steps: [corrupt: {nodes: [0]}, wait: legal]}]";
    play(run->session, parse_scenario(text, "test"));
    double total = 0;
    for (const Episode& episode : run->session.observer().episodes()) {
      total += static_cast<double>(episode.recovery_rounds);
    }
    EXPECT_EQ(run->session.observer().episode_count(), faults);
    return total / faults;
  };
  EXPECT_LE(mean_recovery("star:10000", 12), mean_recovery("star:10", 200));
}

TEST(Lockstep, HangsOnceClocksAreCorruptedWherePpsHeals) {
  const Scenario scenario = parse_scenario("[corrupt: {count: 32}]", "test");
  for (const Sync sync : {Sync::kLockstep, Sync::kPps}) {
    const auto run = start({"matching", sync}, "torus:8x8", 1);
    play(run->session, scenario, {.max_rounds = 3000});
    EXPECT_TRUE(run->session.observer().startup_rounds());
    EXPECT_EQ(run->session.legal(), sync == Sync::kPps);
  }
}

TEST(SparseSchedule, SendsAsMuchForAFaultInALargeNetworkAsInASmallOne) {
  const auto messages_to_heal = [](const char* ring) {
    const auto run = start({"mis"}, ring, 1);
    play(run->session, {}, {.min_rounds = 100});
    const std::uint64_t before = run->session.totals().messages;
    play(run->session, parse_scenario("[corrupt: {count: 5, near: 50}, wait: 50]", "test"));
    return run->session.totals().messages - before;
  };
  EXPECT_GT(messages_to_heal("ring:200"), 0);
  EXPECT_EQ(messages_to_heal("ring:20000"), messages_to_heal("ring:200"));
}

}  // namespace
}  // namespace reknit
