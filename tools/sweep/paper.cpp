// The preset: one experiment for each claim. docs/experiments.md discusses what they show.

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "base/text/reject.hpp"
#include "tools/sweep/plan.hpp"

namespace reknit::sweep {
namespace {

using Values = std::vector<std::uint32_t>;

const Axis kFaultsAxis{"faulty nodes k", true};
const Axis kDegreeAxis{"largest degree Δ", true};
const Axis kRoundsAxis{"recovery rounds"};

/// Adds a point for each of `xs`.
Curve curve(Plan& plan, std::string label, const Values& xs,
            const std::function<Point(std::uint32_t)>& point_at, Metric metric = kRecovery) {
  Curve result{std::move(label), metric};
  for (const std::uint32_t x : xs) result.points.emplace_back(x, plan.add(point_at(x)));
  return result;
}

/// Another figure of the same points.
Curve also(Curve of, std::string label, Metric metric, bool guide = false) {
  return {std::move(label), metric, std::move(of.points), guide};
}

Point corrupt(std::string graph, Request request, std::uint64_t k, std::uint32_t episodes) {
  return {"", std::move(graph), std::move(request), k, episodes};
}

/// Few faults are cheap and their recovery varies most, so they get more episodes.
Curve against_k(Plan& plan, std::string label, const std::string& graph, const Request& request,
                const Values& ks) {
  return curve(plan, std::move(label), ks, [&](std::uint32_t k) {
    return corrupt(graph, request, k, std::clamp(128 / k, 1U, 24U));
  });
}

Figure faults(Plan& plan) {
  Figure figure{.title = "Recovery against k",
                .caption =
                    "Claim: recovery from k faults takes O(log k) rounds at a fixed degree, "
                    "which here is a straight line. Random nodes of torus:64x64 are hit."};
  const auto plot = [&](const char* title, std::initializer_list<const char*> algorithms) {
    Plot& added = figure.plots.emplace_back(Plot{title, kFaultsAxis, kRoundsAxis});
    for (const char* algorithm : algorithms) {
      added.curves.push_back(
          against_k(plan, algorithm, "torus:64x64", {algorithm}, {1, 4, 16, 64, 256, 1024}));
    }
  };
  plot("Node problems", {"mis", "coloring", "tight-coloring"});
  plot("Edge problems", {"matching", "ssmm", "edge-coloring"});
  return figure;
}

Figure size(Plan& plan) {
  const auto plot = [&](const char* algorithm, const Values& sides) {
    Curve recovery = curve(plan, "recovery from 8 faults", sides, [&](std::uint32_t side) {
      return corrupt(fmt::format("torus:{0}x{0}", side), {algorithm}, 8, 20);
    });
    for (auto& point : recovery.points) point.first *= point.first;
    return Plot{algorithm,
                {"nodes n", true},
                {"rounds"},
                {recovery, also(recovery, "start-up of the whole network", kStartup)}};
  };
  return {.title = "Recovery against n",
          .caption =
              "Claim: recovery does not depend on the size of the network. Start-up, in "
              "which every node has work, does. The graphs are square tori.",
          .plots = {plot("mis", {16, 32, 64, 128, 256}), plot("matching", {16, 32, 64, 128})}};
}

Figure degree(Plan& plan) {
  Plot regular{"A random node of a regular graph", kDegreeAxis, kRoundsAxis};
  Plot star{"The centre of a star", kDegreeAxis, kRoundsAxis};
  for (const char* algorithm : {"matching", "ssmm"}) {
    regular.curves.push_back(curve(plan, algorithm, {2, 4, 8, 16, 32}, [&](std::uint32_t degree) {
      return corrupt(fmt::format("regular:128,{}", degree), {algorithm}, 1, 24);
    }));
    star.curves.push_back(curve(plan, algorithm, {4, 16, 64, 256, 1024}, [&](std::uint32_t degree) {
      Point point = corrupt(fmt::format("star:{}", degree + 1), {algorithm}, 1, 12);
      point.centre = "0";
      return point;
    }));
  }
  return {.title = "Recovery against Δ",
          .caption =
              "Claim: after one fault, matching needs O(log Δ) rounds and ssmm O(1). The "
              "regular graphs are random, with 128 nodes.",
          .plots = {regular, star}};
}

Figure spread(Plan& plan) {
  const auto plot = [&](const char* algorithm, const Values& gaps) {
    const auto point = [&](std::uint64_t k, Round gap) {
      Point made = corrupt("torus:32x32", {algorithm}, k, k == 1 ? 48 : 8);
      made.gap = gap;
      return made;
    };
    const auto level = [&](const char* label, std::uint64_t k) {
      const std::size_t at = plan.add(point(k, 0));
      return Curve{label, kRecovery, {{gaps.front(), at}, {gaps.back(), at}}, true};
    };
    return Plot{algorithm,
                {"rounds from one fault to the next", true},
                {"rounds after the last fault"},
                {curve(plan, "32 faults in a row", gaps, [&](auto gap) { return point(32, gap); }),
                 level("32 at once", 32), level("one fault", 1)}};
  };
  return {.title = "Faults spread over time",
          .caption =
              "Claim: the same bound holds, counted from the last fault, when faults land "
              "in the middle of a recovery. Random nodes of torus:32x32 are hit.",
          .plots = {plot("mis", {1, 2, 4, 8, 16, 32}), plot("matching", {1, 4, 16, 64, 256})}};
}

Figure clusters(Plan& plan) {
  // Rows and columns 16 and 48 of the torus, so that any two centres are at least 32 hops apart.
  const std::vector<Cluster> all{{"1040", 2}, {"1072", 8}, {"3088", 32}, {"3120", 128}};
  const auto plot = [&](const char* algorithm) {
    const auto healing = [&](const char* label, bool together) {
      const auto point_at = [&](std::uint32_t k) {
        Point point = corrupt("torus:64x64", {algorithm}, k, together ? 5 : 8);
        for (const Cluster& cluster : all) {
          if (cluster.size == k) point.centre = cluster.centre;
          if (cluster.size != k && together) point.other_clusters.push_back(cluster);
        }
        return point;
      };
      return curve(plan, label, {2, 8, 32, 128}, point_at, kLocalRecovery);
    };
    const Curve alone = healing("hit alone", false);
    const Curve together = healing("hit with the other three", true);
    return Plot{algorithm,
                {"faulty nodes in the cluster", true},
                {"rounds until it is healed"},
                {alone, together, also(together, "whole network, all four hit", kRecovery, true)}};
  };
  return {.title = "Far-apart clusters of faults",
          .caption =
              "Claim: each cluster heals in the time of its own k, whatever happens far "
              "away. Four clusters lie 32 hops apart on torus:64x64.",
          .plots = {plot("mis"), plot("matching")}};
}

Figure radius(Plan& plan) {
  const auto plot = [](const char* title, const Axis& x, const Curve& points) {
    return Plot{title,
                x,
                {"hops from the nearest fault"},
                {also(points, "largest", kLargestRadius), also(points, "mean", kRadius),
                 also(points, "bound, never to be reached", kRadiusBound, true)}};
  };
  Figure figure{.title = "Radius against its bound",
                .caption =
                    "Claim: no output changes as far as ψ + φ + 2 hops from every fault. "
                    "Random nodes of torus:32x32 are hit, or 8 of torus:16x16 for each c."};
  for (const char* algorithm : {"mis", "matching"}) {
    const Curve points = against_k(plan, "", "torus:32x32", {algorithm}, {1, 4, 16, 64, 256});
    figure.plots.push_back(plot(algorithm, kFaultsAxis, points));
  }
  for (const char* algorithm : {"incremental-coloring", "incremental-edge-coloring"}) {
    const Curve points = curve(plan, "", {2, 3, 4, 5, 6}, [&](Color colors) {
      return corrupt("torus:16x16", {.algorithm = algorithm, .colors = colors}, 8, 8);
    });
    figure.plots.push_back(plot(algorithm, {"colours c"}, points));
  }
  return figure;
}

Figure bits(Plan& plan) {
  struct Row {
    const char* algorithm;
    const char* order;
    bool line_graph = false;
  };
  const auto plot = [&](const char* title, const Axis& x, bool logarithmic, const Values& xs,
                        std::initializer_list<Row> rows) {
    Plot made{title, x, {"bits in a message", logarithmic}};
    const bool varies_degree = &x == &kDegreeAxis;
    for (const Row& row : rows) {
      const auto point_at = [&](std::uint32_t value) {
        Request request{.algorithm = row.algorithm, .line_graph = row.line_graph};
        request.max_degree = varies_degree ? value : 32;
        if (!varies_degree) request.colors = value;
        return corrupt("path:2", request, 1, 1);
      };
      const std::string label = fmt::format("{}{}: O({})", row.algorithm,
                                            row.line_graph ? " on the line graph" : "", row.order);
      made.curves.push_back(curve(plan, label, xs, point_at, kMessageBits));
    }
    return made;
  };
  const Values wide{4, 16, 256, 4096, 65536};
  return {.title = "Message size against Table 1",
          .caption =
              "Claim: messages grow with Δ and c no faster than the order in each legend. "
              "Their width is fixed by --max-degree and --colors, whatever the graph. "
              "Unless it varies, c is 4, and Δ is 32.",
          .plots = {plot("Nearly constant in Δ", kDegreeAxis, false, wide,
                         {{"mis", "log log Δ"},
                          {"matching", "log log Δ"},
                          {"ssmm", "1"},
                          {"maximal-coloring", "c log log Δ"}}),
                    plot("Logarithmic in Δ", kDegreeAxis, false, wide,
                         {{"coloring", "log Δ"}, {"edge-coloring", "log Δ"}}),
                    plot("Polynomial in Δ", kDegreeAxis, true, {2, 4, 8, 16, 32},
                         {{"tight-coloring", "Δ log log Δ"},
                          {"tight-edge-coloring", "Δ"},
                          {"tight-coloring", "Δ² log log Δ", true},
                          {"maximal-coloring", "cΔ log log Δ", true}}),
                    plot("Against c", {"colours c", true}, true, {2, 4, 8, 16, 32},
                         {{"maximal-coloring", "c log log Δ"},
                          {"incremental-coloring", "log c + log log Δ"},
                          {"maximal-edge-coloring", "c + log log Δ"},
                          {"incremental-edge-coloring", "c + log log Δ"}})}};
}

Figure synchronizers(Plan& plan) {
  Figure figure{.title = "PPS beside pipelined",
                .caption =
                    "The paper's synchronizer, beside one that starts a phase in every "
                    "round and has no proof. Random nodes of torus:32x32 are hit."};
  for (const char* algorithm : {"mis", "coloring", "matching", "tight-edge-coloring"}) {
    Plot& plot = figure.plots.emplace_back(Plot{algorithm, kFaultsAxis, {kRoundsAxis.label, true}});
    for (const Sync sync : {Sync::kPps, Sync::kPipelined}) {
      plot.curves.push_back(against_k(plan, std::string(to_string(sync)), "torus:32x32",
                                      {algorithm, sync}, {1, 4, 16, 64, 256}));
    }
  }
  return figure;
}

Figure classic(Plan& plan) {
  Plot rounds{"Time", {"nodes n", true}, {kRoundsAxis.label, true}};
  Plot changed{"Damage", {"nodes n", true}, {"nodes that change their output", true}};
  for (const char* algorithm : {"mis", "id-mis"}) {
    rounds.curves.push_back(curve(plan, algorithm, {16, 64, 256, 1024}, [&](std::uint32_t nodes) {
      Point point = corrupt(fmt::format("path:{}", nodes), {algorithm}, 1, 8);
      point.flipped = "0";
      return point;
    }));
    changed.curves.push_back(also(rounds.curves.back(), algorithm, kChanged));
  }
  return {.title = "One fault under mis and under the classic id-mis",
          .caption =
              "Claim: the transformer keeps a fault local, where a classic rule lets it cross "
              "the network. The first node of a path has its output flipped, and ids rise "
              "along the path.",
          .plots = {rounds, changed}};
}

constexpr std::pair<std::string_view, Figure (*)(Plan&)> kExperiments[] = {
    {"faults", faults}, {"size", size},          {"degree", degree},
    {"spread", spread}, {"clusters", clusters},  {"radius", radius},
    {"bits", bits},     {"sync", synchronizers}, {"classic", classic}};

}  // namespace

Plan plan_paper(const std::vector<std::string>& only) {
  Plan plan{"The paper's claims, measured"};
  std::string names;
  for (const auto& [name, design] : kExperiments) {
    names += fmt::format("{}{}", names.empty() ? "" : ", ", name);
    if (!only.empty() && std::ranges::count(only, name) == 0) continue;
    const std::size_t first = plan.points.size();
    plan.figures.emplace_back(design(plan)).name = name;
    for (std::size_t i = first; i < plan.points.size(); ++i) plan.points[i].experiment = name;
  }
  for (const std::string& name : only) {
    if (std::ranges::count(plan.figures, name, &Figure::name) == 0)
      reject("--only: '{}' is not one of {}", name, names);
  }
  return plan;
}

}  // namespace reknit::sweep
