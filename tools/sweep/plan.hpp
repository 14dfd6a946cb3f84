#pragma once

#include <map>
#include <string>
#include <vector>

#include "coordinator/simulator/link_model.hpp"
#include "tools/sweep/metrics.hpp"

namespace reknit::sweep {

/// The `size` nodes nearest to `centre`.
struct Cluster {
  std::string centre;
  std::uint64_t size = 0;
};

/// One setting of everything that a sweep varies. In each episode `k` nodes are corrupted, unless
/// the point has a scenario.
struct Point {
  std::string experiment;
  /// As `--graph` takes it.
  std::string graph;
  Request request;
  std::uint64_t k = 1;
  /// For each seed.
  std::uint32_t episodes = 1;
  /// If not 0, the faults come one at a time, this many rounds apart.
  Round gap = 0;
  /// If not empty, the faults are the cluster around this node; if empty, they fall at random.
  std::string centre;
  /// Other clusters that are hit at the same moment.
  std::vector<Cluster> other_clusters;
  /// If not empty, the one fault is that this node gets the next output in place of its own.
  std::string flipped = {};
  /// The network begins with arbitrary bits.
  bool random_start = false;
  /// If not empty, this file is played once for each seed, and has all the faults.
  std::string scenario = {};
  /// If set, the nodes run local rounds over such links.
  std::optional<LinkModel> link = {};
};

/// A line of a plot, before anything is measured.
struct Curve {
  std::string label;
  Metric metric = kRecovery;
  /// Values of x, each with an index into Plan::points.
  std::vector<std::pair<double, std::size_t>> points;
  /// Drawn as a dashed line to compare with.
  bool guide = false;
};

struct Axis {
  std::string label;
  /// A linear y axis starts at 0. A logarithmic axis needs values above 0.
  bool logarithmic = false;
};

/// So many curves of a plot, guides aside, have a colour and a marker of their own.
inline constexpr std::size_t kMostSeries = 6;

struct Plot {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Curve> curves;
};

struct Figure {
  /// The name of its points' experiment, and of its file.
  std::string name;
  std::string title;
  std::string caption;
  std::vector<Plot> plots;
};

/// What to measure, and how to draw it.
struct Plan {
  std::string title;
  /// Neighbours in this list that differ only in whom they corrupt share a network per seed.
  std::vector<Point> points;
  std::vector<Figure> figures;
  /// Whether tables show what the start-up took.
  bool shows_startup = false;

  std::size_t add(Point point) {
    points.push_back(std::move(point));
    return points.size() - 1;
  }
};

/// The values that a user varies. Every combination is one point.
struct Grid {
  /// In these, {n} and {degree} stand for the values of the two lists that follow.
  std::vector<std::string> graphs;
  std::vector<std::uint64_t> nodes;
  std::vector<std::uint64_t> degrees;
  std::vector<std::string> algorithms;
  std::vector<Sync> syncs;
  std::vector<std::uint64_t> colors;
  std::vector<std::uint64_t> ks;
  std::vector<std::optional<Daemon::Kind>> daemons;
  /// For each start, whether it is random.
  std::vector<bool> random_starts;
  /// The values of each parameter of a protocol, by its name.
  std::map<std::string, std::vector<std::uint64_t>> params;
  /// Files, whose faults take the place of the corruption of k nodes.
  std::vector<std::string> scenarios;
  /// For local rounds: the settings of the links, and delays that take the place of theirs.
  std::vector<std::string> links;
  std::vector<std::uint64_t> delays_ms;
  /// The settings that do not vary.
  Request common;
  std::uint32_t episodes = 5;
};

/// An empty list gets its default. Throws InputError.
Plan plan_grid(Grid grid);

/// The experiments that test the paper's claims: those named, or all. Throws InputError.
Plan plan_paper(const std::vector<std::string>& only);

}  // namespace reknit::sweep
