#include "graph/generate.hpp"

#include <cmath>

#include "graph/builder.hpp"
#include "graph/random_stream.hpp"
#include "graph_facts.hpp"
#include "read_as.hpp"

namespace reknit {
namespace {

TEST(NodeNames, NumberedAndAddedNamesShareOneSpace) {
  NodeNames names = NodeNames::numbered(3, 1);
  EXPECT_EQ(names.find("3"), 2U);
  EXPECT_EQ(names.find("0"), std::nullopt);
  EXPECT_EQ(names.intern("03"), 3U);
  EXPECT_EQ(names.intern("4"), 4U);
  EXPECT_EQ(names.intern("1"), 0U);
  EXPECT_EQ(names.name(3), "03");
  EXPECT_EQ(names.size(), 5U);
}

TEST(NodeNames, NamesWithEqualHashesStayApart) {
  // Enough names for several of their 31-bit hashes to collide.
  constexpr NodeId kCount = 200'000;
  NodeNames names;
  for (int pass = 0; pass < 2; ++pass) {
    for (NodeId node = 0; node < kCount; ++node) {
      ASSERT_EQ(names.intern("n" + std::to_string(node)), node);
    }
  }
}

TEST(MakeGraph, MergesRepeatsAndRefusesUnknownNodes) {
  EXPECT_EQ(sketch(make_graph(4, {{2, 0}, {0, 2}, {1, 1}, {0, 3}})), "0-2 0-3 1");
  EXPECT_THROW(make_graph(2, {{0, 2}}), InputError);
}

TEST(MakeGraph, ALargeGraphKeepsEveryEdgeAndSortsItsNeighbours) {
  RandomStream random(1);
  constexpr NodeId kNodes = 10'000;
  std::set<std::pair<NodeId, NodeId>> edges;
  while (edges.size() < 20'000) {
    const auto high = static_cast<NodeId>(1 + random.below(kNodes - 1));
    edges.emplace(high, random.below(high));
  }
  const Graph graph = make_graph(kNodes, {edges.rbegin(), edges.rend()});
  EXPECT_TRUE(is_simple_and_sorted(graph));
  EXPECT_EQ(graph.edge_count(), edges.size());
  for (const auto& [a, b] : edges) ASSERT_TRUE(std::ranges::binary_search(graph.neighbors(a), b));
}

TEST(Generators, FixedFamiliesHaveTheirShape) {
  EXPECT_EQ(sketch(load_graph("ring:4")), "0-1 0-3 1-2 2-3");
  EXPECT_EQ(sketch(load_graph("path:3")), "0-1 1-2");
  EXPECT_EQ(sketch(load_graph("path:1")), "0");
  EXPECT_EQ(sketch(load_graph("star:4")), "0-1 0-2 0-3");
  EXPECT_EQ(sketch(load_graph("complete:3")), "0-1 0-2 1-2");
  EXPECT_EQ(sketch(load_graph("tree:5")), "0-1 0-2 1-3 1-4");
  EXPECT_EQ(sketch(load_graph("grid:2x3")), "0-1 0-3 1-2 1-4 2-5 3-4 4-5");
  const Graph torus = load_graph("torus:3x4");
  EXPECT_EQ(torus.edge_count(), 24U);
  EXPECT_THAT(torus.neighbors(0), testing::ElementsAre(1, 3, 4, 8));
  EXPECT_EQ(details(torus, "6"), "@2,-1");
}

TEST(Generators, EveryPossibleRegularGraphIsRegular) {
  for (NodeId nodes = 1; nodes <= 24; ++nodes) {
    for (NodeId degree = 0; degree < nodes; degree += 1 + nodes % 2) {
      for (std::uint64_t seed = 0; seed < 5; ++seed) {
        const std::string source =
            "regular:" + std::to_string(nodes) + "," + std::to_string(degree);
        const Graph graph = generate_graph(source, seed);
        ASSERT_TRUE(is_simple_and_sorted(graph)) << source;
        ASSERT_EQ(graph.max_degree(), degree) << source;
        ASSERT_EQ(graph.edge_count(), nodes * degree / 2) << source;
      }
    }
  }
}

TEST(Generators, GnpGivesEachPairItsChance) {
  constexpr int kRuns = 4000;
  int seen[5][5] = {};
  for (int seed = 0; seed < kRuns; ++seed) {
    const Graph graph = generate_graph("gnp:5,0.3", seed);
    for (NodeId a = 0; a < 5; ++a) {
      for (const NodeId b : graph.neighbors(a)) ++seen[a][b];
    }
  }
  for (NodeId a = 0; a < 5; ++a) {
    for (NodeId b = 0; b < a; ++b) EXPECT_NEAR(seen[a][b], 0.3 * kRuns, 120);  // 4 deviations
  }
  EXPECT_NEAR(load_graph("gnp:100000,2e-6").edge_count(), 10'000, 400);
  EXPECT_EQ(load_graph("gnp:9,0").edge_count(), 0U);
  EXPECT_EQ(load_graph("gnp:9,1").edge_count(), 36U);
}

TEST(Generators, GeometricJoinsExactlyThePairsWithinTheRadius) {
  for (const double radius : {0.0, 0.03, 0.11, 0.4, 2.0}) {
    const Graph graph = load_graph("geometric:200," + std::to_string(radius));
    for (NodeId a = 0; a < graph.node_count(); ++a) {
      std::vector<NodeId> near;
      for (NodeId b = 0; b < graph.node_count(); ++b) {
        const Position p = *graph.position(a);
        const Position q = *graph.position(b);
        if (a != b && std::hypot(p.x - q.x, p.y - q.y) <= radius) near.push_back(b);
      }
      ASSERT_TRUE(std::ranges::equal(graph.neighbors(a), near)) << radius;
    }
  }
}

TEST(Generators, PowerlawAddsMEdgesANodeAndGrowsHubs) {
  const Graph graph = load_graph("powerlaw:5000,3");
  EXPECT_EQ(graph.edge_count(), 3U * 4997);
  // Attaching uniformly would give a largest degree near 30.
  EXPECT_GT(graph.max_degree(), 100U);
}

// Recordings name a generator and a seed, so a change here breaks every old one.
TEST(Generators, ASeedGivesTheSameGraphOnEveryPlatform) {
  const std::pair<const char*, const char*> known[] = {{"regular:6,2", "0-4 0-5 1-3 1-5 2-3 2-4"},
                                                       {"gnp:5,0.5", "0-1 1-2 1-3 2-3 2-4 3-4"},
                                                       {"geometric:5,0.5", "0-2 0-3 1-2 1-4 2-3"},
                                                       {"powerlaw:6,1", "0-1 1-2 1-3 1-4 4-5"}};
  for (const auto& [source, edges] : known) {
    EXPECT_TRUE(is_random_generator(source));
    EXPECT_EQ(sketch(generate_graph(source, 1)), edges);
    EXPECT_NE(sketch(generate_graph(source, 2)), edges);
  }
}

TEST(Generators, ImpossibleParametersAreRefusedByName) {
  for (const std::string source : {"ring:2",
                                   "ring:",
                                   "ring:-4",
                                   "ring:4,2",
                                   "path:0",
                                   "grid:3",
                                   "grid:3x0",
                                   "torus:2x5",
                                   "regular:5,3",
                                   "regular:4,4",
                                   "gnp:9,1.5",
                                   "gnp:9,nan",
                                   "geometric:9,-1",
                                   "powerlaw:3,3",
                                   "powerlaw:3,0",
                                   "ring:5000000000",
                                   "grid:4294967296x4294967296",
                                   "complete:1000000",
                                   "star:20000000",
                                   "gnp:1000000,0.5",
                                   "geometric:1000000,1",
                                   "regular:1000000,5000",
                                   "cube:3"}) {
    EXPECT_THAT([&] { load_graph(source); }, testing::ThrowsMessage<InputError>(HasSubstr(source)));
  }
}

}  // namespace
}  // namespace reknit
