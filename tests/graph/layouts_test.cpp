// Random graphs, written as tables in every layout that people use.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <functional>

#include "graph/builder.hpp"
#include "graph/random_stream.hpp"
#include "read_as.hpp"

namespace reknit {
namespace {

using Cells = std::vector<std::string>;

/// A graph, one way to write it, and what that should be read as.
class RandomTable {
 public:
  enum class Extra { kWeight, kReal, kRealWhole, kStep, kSeconds, kDate, kKind, kCount };

  RandomTable(std::uint64_t seed, std::uint64_t least_nodes) : random_(seed) {
    const std::uint64_t nodes = least_nodes + random_.below(coin() ? 8 : 40);
    const Cells families = {fmt::format("gnp:{},{}", nodes, 3.0 / static_cast<double>(nodes + 2)),
                            fmt::format("gnp:{},0.5", nodes),
                            fmt::format("powerlaw:{},2", nodes),
                            fmt::format("regular:{},3", nodes + nodes % 2),
                            fmt::format("ring:{}", nodes),
                            fmt::format("tree:{}", nodes),
                            fmt::format("star:{}", nodes)};
    graph_ = load_graph(pick(families), {.seed = seed});
    const std::uint64_t style = random_.below(5);
    for (NodeId node = 0; node < graph_.node_count(); ++node) {
      names_.push_back(style == 0   ? fmt::format("sw{}", node)
                       : style == 1 ? fmt::format("{:c}o{:c}a", 'B' + node % 20, 'k' + node / 20)
                       : style == 2 ? std::to_string(1000 + 7 * node)
                                    : std::to_string(node + style - 3));
    }
    if (coin()) random_.shuffle(names_);
    delimiter_ = pick(Cells{",", ";", "\t", " "});
  }

  /// The ends and then `extras`, in that order unless they are `mixed`.
  void write_edges(const std::vector<Extra>& extras, bool mixed) {
    std::vector<std::pair<NodeId, NodeId>> edges;
    for (NodeId node = 0; node < graph_.node_count(); ++node) {
      for (const NodeId other : graph_.neighbors(node)) {
        if (node < other) edges.emplace_back(node, other);
      }
    }
    if (coin()) random_.shuffle(edges);
    const bool flips = coin();
    for (auto [a, b] : edges) {
      if (flips && coin()) std::swap(a, b);
      Cells row = {names_[a], names_[b]};
      expected_.push_back(row);
      for (const Extra extra : extras) row.push_back(value_of(extra));
      rows_.push_back(row);
    }
    if (!mixed) return;
    if (coin()) add_header(extras.size());
    const std::uint64_t order = random_.next();
    for (Cells& row : rows_) RandomStream(order).shuffle(row);
    if (random_.below(3) == 0) add_index();
  }

  void write_mixed_edges() {
    std::vector<Extra> extras(random_.below(4));
    for (Extra& extra : extras)
      extra = static_cast<Extra>(random_.below(static_cast<int>(Extra::kCount)));
    write_edges(extras, /*mixed=*/true);
  }

  void write_matrix() {
    const bool has_index = coin();
    has_header_ = coin();
    const Cells weights =
        pick(std::vector<Cells>{{"1"}, {"1.0"}, {"2", "5", "3"}, {"0.5", "2.25"}});
    if (!has_header_ && !has_index) {
      for (NodeId node = 0; node < names_.size(); ++node) names_[node] = std::to_string(node);
    }
    if (has_header_) rows_.push_back(names_);
    if (has_header_ && has_index && delimiter_ != " ")
      rows_[0].insert(rows_[0].begin(), pick(Cells{"", "id"}));
    expect_whole_graph();
    for (NodeId node = 0; node < names_.size(); ++node) {
      Cells row(names_.size(), "0");
      for (const NodeId other : graph_.neighbors(node))
        row[other] = weights[(node + other) % weights.size()];
      if (has_index) row.insert(row.begin(), names_[node]);
      rows_.push_back(row);
    }
  }

  void write_neighbors() {
    const bool both_ways = coin();
    expect_whole_graph();
    for (NodeId node = 0; node < names_.size(); ++node) {
      Cells& row = rows_.emplace_back(Cells{names_[node]});
      for (const NodeId other : graph_.neighbors(node)) {
        if (both_ways || node < other) row.push_back(names_[other]);
      }
    }
    if (delimiter_ == " " || coin()) return;
    const std::size_t width = std::ranges::max(rows_, {}, &Cells::size).size();
    for (Cells& row : rows_) row.resize(width);
  }

  std::string text() const {
    std::string all;
    for (const Cells& row : rows_) all += fmt::format("{}\n", fmt::join(row, delimiter_));
    return all;
  }

  std::string file_name() const { return delimiter_ == " " ? "g.txt" : "g.csv"; }
  std::string expected() const { return sketch_of(expected_); }

  /// Whether `result` is these bytes as a plain edge list: two whole numbers or two words, and then
  /// anything, under no header that names the ends.
  bool is_plain_reading(const std::string& result) const {
    const std::vector<Cells> body(rows_.begin() + has_header_, rows_.end());
    const auto is_whole = [](const std::string& cell) {
      return cell.find_first_not_of("0123456789") == cell.npos;
    };
    const auto is_edge = [&](const Cells& row) {
      return row.size() >= 2 && (row[1].empty() || (is_whole(row[0]) == is_whole(row[1])));
    };
    if (knows_header_ || !std::ranges::all_of(body, is_edge)) return false;
    return result == sketch_of(body) || result == sketch_of(rows_);
  }

 private:
  bool coin() { return random_.below(2) == 0; }

  template <typename Item>
  Item pick(const std::vector<Item>& items) {
    return items[random_.below(items.size())];
  }

  static std::string sketch_of(const std::vector<Cells>& edges) {
    GraphBuilder builder;
    for (const Cells& ends : edges) {
      if (ends[0].empty()) return "";
      const NodeId source = builder.add_node(ends[0]);
      if (ends.size() > 1 && !ends[1].empty()) builder.add_edge(source, builder.add_node(ends[1]));
    }
    return sketch(builder.build());
  }

  void expect_whole_graph() {
    for (NodeId node = 0; node < names_.size(); ++node) {
      expected_.push_back({names_[node]});
      for (const NodeId other : graph_.neighbors(node))
        expected_.push_back({names_[node], names_[other]});
    }
  }

  std::string value_of(Extra extra) {
    const std::size_t row = rows_.size();
    switch (extra) {
      case Extra::kWeight:
        return std::to_string(1 + random_.below(heaviest_));
      case Extra::kReal:
        return fmt::format("{:.2f}", random_.unit());
      case Extra::kRealWhole:
        return fmt::format("{}.0", 1 + random_.below(5));
      case Extra::kStep:
        return std::to_string(20 * (1 + row / 3));
      case Extra::kSeconds:
        return std::to_string(1'700'000'000 + 60 * row);
      case Extra::kDate:
        return fmt::format("2024-03-{:02}", 1 + random_.below(28));
      default:
        return pick(Cells{"fibre", "copper", "radio"});
    }
  }

  void add_header(std::size_t extras) {
    has_header_ = true;
    knows_header_ = coin();
    Cells names = knows_header_ ? Cells{"Source", "Target"} : Cells{"Anrufer", "Partner"};
    for (std::size_t extra = 0; extra < extras; ++extra)
      names.push_back(Cells{"Menge", "weight", "Art"}[extra]);
    rows_.insert(rows_.begin(), names);
  }

  void add_index() {
    std::uint64_t number = random_.below(2);
    for (Cells& row : rows_) {
      const bool is_header = has_header_ && &row == rows_.data();
      row.insert(row.begin(), !is_header          ? std::to_string(number++)
                              : delimiter_ == " " ? "index"
                                                  : "");
    }
  }

  RandomStream random_;
  const std::uint64_t heaviest_ = pick(std::vector<std::uint64_t>{1, 5, 10, 100});
  Graph graph_;
  Cells names_;
  std::string delimiter_;
  std::vector<Cells> rows_;
  std::vector<Cells> expected_;
  bool has_header_ = false;
  bool knows_header_ = false;
};

/// Checks that no table is misread, and returns the share of them that is read rightly.
template <typename Write>
double share_read(std::uint64_t tables, std::uint64_t least_nodes, Write write) {
  double right = 0;
  for (std::uint64_t seed = 0; seed < tables; ++seed) {
    RandomTable table(seed, least_nodes);
    std::invoke(write, table);
    const std::string result = read_as(table.file_name(), table.text());
    if (result == table.expected()) {
      ++right;
    } else if (result.starts_with(table.file_name() + ':')) {
      EXPECT_THAT(result, HasSubstr(" --")) << "no flag is named, with seed " << seed;
    } else {
      EXPECT_TRUE(table.is_plain_reading(result)) << table.text() << "was read as " << result;
    }
  }
  return right / static_cast<double>(tables);
}

TEST(Layouts, EdgesAmongOtherColumnsAreReadRightlyOrRefused) {
  EXPECT_GT(share_read(2000, 4, &RandomTable::write_mixed_edges), 0.6);
}

TEST(Layouts, MatricesAreRead) {
  EXPECT_EQ(share_read(300, 4, &RandomTable::write_matrix), 1);
}

TEST(Layouts, RowsOfNeighboursAreNotTakenForEdges) {
  EXPECT_GT(share_read(500, 4, &RandomTable::write_neighbors), 0);
}

TEST(Layouts, WeightedAndTemporalEdgeListsAreRead) {
  using Extra = RandomTable::Extra;
  const std::vector<Extra> layouts[] = {{},
                                        {Extra::kReal},
                                        {Extra::kWeight},
                                        {Extra::kStep},
                                        {Extra::kKind},
                                        {Extra::kWeight, Extra::kSeconds}};
  for (const std::vector<Extra>& extras : layouts) {
    const auto write = [&](RandomTable& table) { table.write_edges(extras, /*mixed=*/false); };
    EXPECT_GT(share_read(150, 6, write), 0.95);
  }
}

}  // namespace
}  // namespace reknit
