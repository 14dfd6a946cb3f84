#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <functional>
#include <map>
#include <numeric>
#include <utility>

#include "base/text/reject.hpp"
#include "tools/sweep/plan.hpp"

namespace reknit::sweep {
namespace {

constexpr std::size_t kMostPoints = 10'000;
constexpr const char* kName = "sweep";

/// One list of a grid. To let a sweep vary one more setting, add a dimension in dimensions_of().
struct Dimension {
  /// What a legend calls each value.
  std::vector<std::string> words;
  /// Gives a point the value with this index.
  std::function<void(Point&, std::size_t)> apply;
  /// Only a dimension of numbers has these three, and can be the x axis of a plot.
  std::vector<std::uint64_t> numbers = {};
  std::string symbol = {};
  std::string axis_label = {};
  /// How far apart two points are that differ by one value of this dimension alone.
  std::size_t stride = 1;

  std::size_t size() const { return words.size(); }
  std::size_t index_at(std::size_t point) const { return point / stride % size(); }
};

void replace_all(std::string& text, std::string_view mark, std::uint64_t value) {
  for (std::size_t at = text.find(mark); at != std::string::npos; at = text.find(mark)) {
    text.replace(at, mark.size(), std::to_string(value));
  }
}

void fill_in_defaults(Grid& grid) {
  if (grid.algorithms.empty()) throw InputError("--algorithm or --preset is required");
  if (grid.graphs.empty()) grid.graphs = {"regular:{n},{degree}"};
  const auto settle = [&](std::vector<std::uint64_t>& values, std::string_view flag,
                          std::string_view mark, std::uint64_t usual) {
    for (const std::string& graph : grid.graphs) {
      if (values.empty() || graph.find(mark) != std::string::npos) continue;
      reject(
          "{0} has no effect on --graph {1}: write {2} where its values go, as in "
          "regular:{{n}},{{degree}}",
          flag, graph, mark);
    }
    if (values.empty()) values = {usual};
  };
  settle(grid.nodes, "--nodes", "{n}", 1000);
  settle(grid.degrees, "--degree", "{degree}", 4);
  if (grid.syncs.empty()) grid.syncs = {Sync::kPps};
  if (grid.ks.empty()) {
    const bool others_vary =
        grid.nodes.size() > 1 || grid.degrees.size() > 1 || grid.colors.size() > 1 ||
        grid.delays_ms.size() > 1 ||
        std::ranges::any_of(grid.params, [](const auto& param) { return param.second.size() > 1; });
    grid.ks =
        others_vary ? std::vector<std::uint64_t>{4} : std::vector<std::uint64_t>{1, 2, 4, 8, 16};
  }
}

std::string file_name(const std::string& path) {
  return std::filesystem::path(path).filename();
}

template <typename Value>
Dimension of_words(const std::vector<Value>& values, const auto& word_for, const auto& set) {
  Dimension dimension{{}, [values, set](Point& point, std::size_t at) { set(point, values[at]); }};
  for (const Value& value : values) dimension.words.emplace_back(word_for(value));
  return dimension;
}

Dimension of_numbers(const std::string& symbol, const std::string& axis_label,
                     std::vector<std::uint64_t> values,
                     const std::function<void(Point&, std::uint64_t)>& set) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  const auto word_for = [&](std::uint64_t value) { return fmt::format("{} = {}", symbol, value); };
  Dimension dimension = of_words(values, word_for, set);
  dimension.numbers = values;
  dimension.symbol = symbol;
  dimension.axis_label = axis_label;
  return dimension;
}

/// The algorithm comes first. The faults come last and change fastest, so that all values of k
/// share a network.
std::vector<Dimension> dimensions_of(const Grid& grid) {
  const auto name_of = [](auto value) { return to_string(value); };
  std::vector<Dimension> all{
      of_words(grid.algorithms, std::identity(),
               [](Point& point, const std::string& name) { point.request.algorithm = name; }),
      of_words(grid.syncs, name_of, [](Point& point, Sync sync) { point.request.sync = sync; }),
      of_words(
          grid.daemons, [](auto daemon) { return to_string(*daemon); },
          [](Point& point, auto daemon) { point.request.daemon = daemon; }),
      of_words(
          grid.random_starts, [](bool random) { return random ? "random start" : "clean start"; },
          [](Point& point, bool random) { point.random_start = random; }),
      of_words(grid.links, std::identity(),
               [](Point& point, const std::string& link) { point.link = LinkModel().with(link); }),
      of_numbers("delay", "link delay, ms", grid.delays_ms,
                 [](Point& point, std::uint64_t ms) {
                   point.link->set("delay", fmt::format("{}ms", ms));
                 }),
      of_words(grid.graphs, file_name,
               [](Point& point, const std::string& graph) { point.graph = graph; }),
      of_numbers("n", "nodes n", grid.nodes,
                 [](Point& point, std::uint64_t n) { replace_all(point.graph, "{n}", n); }),
      of_numbers("degree", "degree", grid.degrees,
                 [](Point& point, std::uint64_t d) { replace_all(point.graph, "{degree}", d); }),
      of_numbers("c", "colours c", grid.colors,
                 [](Point& point, std::uint64_t colors) { point.request.colors = colors; })};
  for (const auto& param : grid.params) {
    const std::string& name = param.first;
    all.push_back(of_numbers(name, name, param.second, [name](Point& point, std::uint64_t value) {
      point.request.params.push_back(fmt::format("{}={}", name, value));
    }));
  }
  all.push_back(
      grid.scenarios.empty()
          ? of_numbers("k", "faulty nodes k", grid.ks,
                       [](Point& point, std::uint64_t k) { point.k = k; })
          : of_words(grid.scenarios, file_name,
                     [](Point& point, const std::string& file) { point.scenario = file; }));
  std::erase_if(all, [](const Dimension& dimension) { return dimension.words.empty(); });
  return all;
}

class GridPlanner {
 public:
  explicit GridPlanner(const Grid& grid) : grid_(grid), dimensions_(dimensions_of(grid)) {
    double count = 1;
    for (const Dimension& dimension : dimensions_) count *= static_cast<double>(dimension.size());
    if (count > kMostPoints)
      reject("these lists have {} combinations; the limit is {}", count, kMostPoints);
    for (std::size_t i = dimensions_.size(); i-- > 0;)
      dimensions_[i].stride = std::exchange(points_, points_ * dimensions_[i].size());
  }

  Plan plan() const {
    Plan plan{grid_.scenarios.empty() ? "Recovery from corruption" : "Recovery from scenarios"};
    plan.shows_startup = !grid_.random_starts.empty();
    plan.points.assign(points_,
                       {.experiment = kName, .request = grid_.common, .episodes = grid_.episodes});
    for (std::size_t number = 0; number < points_; ++number) {
      for (const Dimension& one : dimensions_) one.apply(plan.points[number], one.index_at(number));
    }
    Figure figure{kName,
                  !grid_.links.empty()    ? "Time and frames until the last change of an output"
                  : grid_.daemons.empty() ? "Rounds and messages until the network is legal again"
                                          : "Steps and moves until the network is legitimate again",
                  caption()};
    const Dimension& faults = dimensions_.back();
    if (faults.numbers.size() > 1) add_plots(figure, faults);
    for (const Dimension& x : dimensions_) {
      if (x.numbers.size() > 1 && &x != &faults) add_plots(figure, x);
    }
    if (figure.plots.empty()) add_plots(figure, faults);
    plan.figures = {figure};
    return plan;
  }

 private:
  std::string caption() const {
    if (!grid_.scenarios.empty()) {
      return fmt::format("Each seed stabilizes a network, and then plays one scenario: {}.",
                         fmt::join(dimensions_.back().words, ", "));
    }
    return fmt::format(
        "Each seed stabilizes a network. Then k random nodes have all their registers and "
        "mailboxes corrupted, {} times for each k.",
        grid_.episodes);
  }

  static std::string words(std::size_t point, const std::vector<const Dimension*>& dimensions) {
    std::string text;
    for (const Dimension* one : dimensions)
      text += (text.empty() ? "" : ", ") + one->words[one->index_at(point)];
    return text;
  }

  std::vector<Metric> metrics_against(const Dimension& x) const {
    if (!grid_.links.empty()) return {kSimulatedMs, kFrames};
    // A daemon lets rounds pass in which nobody moves, so rounds are no measure of guarded rules.
    const bool rules = !grid_.daemons.empty();
    std::vector<Metric> metrics{kRecovery, kMessages, kBits};
    if (rules) metrics = {kSteps, kMoves, kMessages, kBits};
    if (!grid_.random_starts.empty() && &x != &dimensions_.back())
      metrics.push_back(rules ? kStartupMoves : kStartup);
    return metrics;
  }

  void add_plots(Figure& figure, const Dimension& x) const {
    for (Plot& plot : plots_against(x)) {
      for (const Metric& metric : metrics_against(x)) {
        plot.y.label = metric.label;
        for (Curve& curve : plot.curves) curve.metric = metric;
        figure.plots.push_back(plot);
      }
    }
  }

  /// The other dimensions that vary make curves while there are colours for them, and then plots.
  std::vector<Plot> plots_against(const Dimension& x) const {
    std::vector<const Dimension*> of_curves;
    std::vector<const Dimension*> of_plots;
    for (std::size_t curves = 1; const Dimension& other : dimensions_) {
      const bool is_algorithm = &other == &dimensions_.front();
      if (&other == &x || (other.size() == 1 && !is_algorithm)) continue;
      const bool fits = is_algorithm || curves * other.size() <= kMostSeries;
      if (fits) curves *= other.size();
      (fits ? of_curves : of_plots).push_back(&other);
    }
    Dimension along = x;
    if (along.numbers.empty()) {
      along.numbers.resize(along.words.size());
      std::iota(along.numbers.begin(), along.numbers.end(), 1);
      along.symbol = "the scenario";
      along.axis_label = "scenario, in the order given";
    }
    const std::vector<std::uint64_t>& xs = along.numbers;
    const Axis axis{along.axis_label, xs.front() > 0 && xs.back() >= 8 * xs.front()};

    std::vector<Plot> plots;
    std::map<std::string, std::size_t> open_plots;
    for (std::size_t number = 0; number < points_; ++number) {
      if (x.index_at(number) != 0) continue;
      const std::string title = fmt::format("Against {}{}{}", along.symbol,
                                            of_plots.empty() ? "" : ": ", words(number, of_plots));
      const auto [open, is_new] = open_plots.try_emplace(title);
      if (is_new || plots[open->second].curves.size() == kMostSeries) {
        open->second = plots.size();
        plots.push_back({title, axis});
      }
      Curve& curve = plots[open->second].curves.emplace_back(Curve{words(number, of_curves)});
      for (std::size_t i = 0; i < xs.size(); ++i)
        curve.points.emplace_back(xs[i], number + i * x.stride);
    }
    return plots;
  }

  const Grid& grid_;
  std::vector<Dimension> dimensions_;
  std::size_t points_ = 1;
};

}  // namespace

Plan plan_grid(Grid grid) {
  fill_in_defaults(grid);
  return GridPlanner(grid).plan();
}

}  // namespace reknit::sweep
