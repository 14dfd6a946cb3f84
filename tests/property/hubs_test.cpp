// The engine and the observer each keep a tally at a hub whose edges change. The dense schedule
// keeps none, and the auditor counts by brute force, so both tell if a tally goes wrong.

#include <gtest/gtest.h>

#include "graph/load.hpp"
#include "trial.hpp"

namespace reknit::test {
namespace {

using enum Fault::Kind;

constexpr NodeId kHub = 0;
constexpr NodeId kLeaves = PortTally::kLeastDegree + 20;
/// The faults hit only the last so many leaves. All others say the same to the hub throughout.
constexpr NodeId kRestless = 6;

Fault draw_hub_fault(const EmbeddedRun& run, Coins& coins) {
  const auto leaf = static_cast<NodeId>(kLeaves - coins.below(kRestless));
  const auto value = static_cast<Color>(coins.below(3));
  switch (coins.below(16)) {
    case 0:
      return {coins.flip() ? kRewire : kCorrupt, kHub};
    case 1:
      return {kCorrupt, leaf};
    case 2:
    case 3:
    case 4:
      return {.kind = kSetOutput, .node = leaf, .value = value};
    default:
      return {run.session.topology().port_to(kHub, leaf) ? kRemoveEdge : kAddEdge, kHub, leaf};
  }
}

struct HubRun {
  std::uint64_t digest;
  std::string state;
  int rounds_with_tally = 0;
};

HubRun churn(const Row& row, Schedule schedule, ProcessId shards) {
  const Catalog catalog;
  Graph star = load_graph("star:" + std::to_string(kLeaves + 1));
  const Spec spec = settle(catalog, row.request, star);
  EmbeddedRun run(catalog, spec, std::move(star), {shards, false, schedule, 1, shards});
  Auditor auditor(run, {row.rule});
  const auto engine_of = [&](NodeId node) -> Engine& {
    return run.cluster.engine_of(node, run.session.round());
  };
  HubRun history;
  Coins coins(shards, 0, 0);
  for (int fault = 0; fault < 80; ++fault) {
    for (std::uint64_t wait = coins.flip() ? 0 : coins.below(12); wait > 0; --wait) {
      auditor.step();
      history.rounds_with_tally += !engine_of(kHub).state().hubs.empty();
    }
    auditor.inject(draw_hub_fault(run, coins));
  }
  for (int round = 0; round < 1000 && !auditor.legal(); ++round) auditor.step();
  EXPECT_TRUE(auditor.legal());
  EXPECT_EQ(auditor.finding(), "");
  run.session.step({.edits_only = true});
  for (NodeId node = 0; node <= kLeaves; ++node) engine_of(node).save(node, history.state);
  history.digest = run.session.observer().digest();
  return history;
}

class AHub : public testing::TestWithParam<Row> {};

TEST_P(AHub, HasTheDenseHistoryWhileItsEdgesComeAndGo) {
  for (const ProcessId shards : {1, 2}) {
    const HubRun sparse = churn(GetParam(), Schedule::kSparse, shards);
    const HubRun dense = churn(GetParam(), Schedule::kDense, shards);
    EXPECT_GT(sparse.rounds_with_tally, 50);
    EXPECT_EQ(sparse.digest, dense.digest) << shards;
    EXPECT_TRUE(sparse.state == dense.state) << shards;
  }
}

INSTANTIATE_TEST_SUITE_P(Nodes, AHub,
                         testing::Values(Row{{"mis"}, Rule::kIncremental},
                                         Row{{"mis", Sync::kPipelined}, Rule::kIncremental},
                                         Row{{"coloring"}, Rule::kProper},
                                         Row{{.algorithm = "list-coloring", .palette = "1-3"},
                                             Rule::kLists}),
                         name_of);

TEST(AWrongTallyAtAHub, IsFoundByThePatrol) {
  const Catalog catalog;
  const auto run = start_run(catalog, {"coloring"}, load_graph("star:300"), {1});
  const auto rest = [&] {
    do run->session.step();
    while (run->cluster.busy());
  };
  rest();
  for (const Fault::Kind kind : {kRemoveEdge, kAddEdge}) run->session.inject({kind, kHub, 299});
  rest();
  // The hub hears its own colour from a leaf, and its tally has missed that.
  EngineState& state = run->cluster.engine_of(kHub, run->session.round()).state();
  ASSERT_NE(state.hubs.find(kHub), nullptr);
  const Slot slot = state.actors.extents[kHub].first;
  std::copy_n(state.actors.outbox.at(slot), state.actors.inbox.stride(),
              state.actors.inbox.at(slot));
  const std::uint64_t digest = run->session.observer().digest();
  state.scheduler.notify(kHub);
  rest();
  ASSERT_EQ(run->session.observer().digest(), digest) << "the tally was to hide the clash";

  run->session.step({.roll_call = true});
  EXPECT_TRUE(run->session.has_pending_faults());
  rest();
  EXPECT_NE(run->session.observer().digest(), digest) << "the hub was to count anew";
  EXPECT_TRUE(run->session.legal());
}

}  // namespace
}  // namespace reknit::test
