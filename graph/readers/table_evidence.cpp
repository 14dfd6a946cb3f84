// Which columns of a table hold the ends of its edges, where no header says so. The ends are drawn
// from one set, so their columns share values, yet seldom within a row. Whole numbers may also do
// so by chance, since a weight of 3 looks like node 3; words and dates do not.

#include <bit>
#include <cmath>

#include "graph/edge_columns.hpp"

namespace reknit {
namespace {

struct ColumnFacts {
  /// The last of these that any of its cells is. Measures are fractions, dates and times.
  enum class Holds { kWholeNumbers, kMeasures, kWords };

  Holds holds = Holds::kWholeNumbers;
  std::size_t filled = 0;
  std::size_t distinct = 0;
  /// Its values go up by one from row to row, from 0 or 1.
  bool counts_rows = true;
  bool has_negatives = false;
  /// Or dates: measures that are not just whole numbers with a decimal point.
  bool has_fractions = false;
  /// All could be seconds or milliseconds since 1970.
  bool like_times = true;
  std::uint64_t largest = 0;
};

struct PairFacts {
  /// The share of their values that are in both.
  double overlap() const { return static_cast<double>(shared) / std::max<double>(values, 1); }
  bool touches(const PairFacts& other) const {
    return a == other.a || a == other.b || b == other.a || b == other.b;
  }

  /// The columns, with a < b.
  std::size_t a = 0;
  std::size_t b = 0;
  /// Distinct values that are in either, in both, and in both and words.
  std::size_t values = 0;
  std::size_t shared = 0;
  std::size_t shared_words = 0;
  /// Rows with one value in both.
  std::size_t loops = 0;
};

/// Counts what some columns of a table hold, and what each two have in common: in all rows, unless
/// the table is large. It numbers the columns as they were chosen, and draws no conclusions.
struct Census {
  /// Each value has a bit for each column that it is in.
  static constexpr std::size_t kMostColumns = 64;

  Census(const Table& table, const std::vector<std::size_t>& chosen);

  bool is_unique(std::size_t column) const { return columns[column].distinct == rows; }

  std::vector<ColumnFacts> columns;
  /// By the first column, and then by a later one.
  std::vector<std::vector<PairFacts>> pairs;
  /// How often each distinct value occurs.
  std::vector<std::uint32_t> occurrences;
  std::size_t rows = 0;
  bool has_loops = false;
  bool complete = false;
};

Census::Census(const Table& table, const std::vector<std::size_t>& chosen)
    : columns(chosen.size()), pairs(chosen.size(), std::vector<PairFacts>(chosen.size())) {
  using enum ColumnFacts::Holds;
  const auto has_whole_value = [](std::string_view cell) {
    return std::fmod(parse_real(cell).value_or(0.5), 1) == 0;
  };
  NodeNames names;
  // By value, what it is and the columns that it is in.
  std::vector<std::pair<ColumnFacts::Holds, std::uint64_t>> values;
  const auto count = [&](std::size_t column, std::string_view cell) {
    const std::optional<std::uint64_t> whole = parse_count(cell.substr(cell.starts_with('-')));
    const NodeId id = names.intern(cell, NodeNames::tag_of(cell));
    if (id == values.size()) {
      // Next to ends, 2.0 is a weight. In a table of two columns it is an id that pandas spelled.
      const bool is_whole = whole || (columns.size() == 2 && has_whole_value(cell));
      values.emplace_back(is_whole ? kWholeNumbers : is_measure(cell) ? kMeasures : kWords, 0);
      occurrences.push_back(0);
    }
    auto& [kind, places] = values[id];
    ColumnFacts& facts = columns[column];
    facts.holds = std::max(facts.holds, kind);
    facts.distinct += (places >> column & 1) == 0;
    facts.counts_rows &= whole && (facts.filled == 0 ? *whole <= 1 : *whole == facts.largest + 1);
    facts.largest = std::max(facts.largest, whole.value_or(0));
    facts.has_fractions = facts.has_fractions || (kind == kMeasures && !has_whole_value(cell));
    facts.has_negatives |= cell[0] == '-';
    facts.like_times &= whole && cell[0] == '1' && (cell.size() == 10 || cell.size() == 13);
    ++facts.filled;
    places |= std::uint64_t{1} << column;
    ++occurrences[id];
    return id;
  };

  // Two columns leave little to decide, and the largest files have no more.
  const std::size_t most_rows = chosen.size() == 2 ? 1 << 15 : (1 << 20) / chosen.size();
  std::vector<std::optional<NodeId>> row(chosen.size());
  for (TableRows all(table); rows < most_rows && all.next(); ++rows) {
    for (std::size_t b = 0; b < chosen.size(); ++b) {
      const std::string_view cell = all.cell(chosen[b]);
      row[b] = cell.empty() || means_missing(cell) ? std::nullopt : std::optional(count(b, cell));
      for (std::size_t a = 0; a < b; ++a) pairs[a][b].loops += row[b] && row[a] == row[b];
    }
  }
  complete = rows < most_rows;
  for (const auto& [kind, places] : values) {
    for (std::uint64_t first = places; first != 0; first &= first - 1) {
      for (std::uint64_t later = first; (later &= later - 1) != 0;) {
        PairFacts& both = pairs[std::countr_zero(first)][std::countr_zero(later)];
        ++both.shared;
        both.shared_words += kind == kWords;
      }
    }
  }
  for (std::size_t a = 0; a < columns.size(); ++a) {
    if (columns[a].like_times && columns.size() > 2) columns[a].holds = kMeasures;
    columns[a].counts_rows &= columns[a].filled == rows && rows > 2;
    for (std::size_t b = a + 1; b < columns.size(); ++b) {
      PairFacts& both = pairs[a][b];
      both.a = a;
      both.b = b;
      both.values = columns[a].distinct + columns[b].distinct - both.shared;
      has_loops |= both.loops > 0;
    }
  }
}

class EndsJudge {
  using enum ColumnFacts::Holds;

 public:
  EndsJudge(Reading& reading, const std::vector<std::size_t>& columns, const Table& table)
      : reading_(reading), numbers_(columns), table_(table), census_(table, columns) {
    for (const std::vector<PairFacts>& pairs : census_.pairs) {
      for (const PairFacts& pair : pairs) {
        if (is_linked(pair)) linked_.push_back(&pair);
      }
    }
  }

  PairFacts judge() const {
    const auto is_filled = [](const ColumnFacts& facts) { return facts.filled > 0; };
    if (std::none_of(census_.columns.begin() + 2, census_.columns.end(), is_filled))
      return judge_only_pair();
    refuse_lists_of_neighbors();
    // Custom puts the ends first, which settles what chance alone has left open.
    const bool customary = numbers_[1] == 1 && !is_block_of_numbers() && !starts_with_index() &&
                           (is_linked(first_) || could_be_two_sides());
    const auto rival =
        std::ranges::find_if(linked_, [&](const PairFacts* pair) { return rivals_first(*pair); });
    if (customary && rival == linked_.end()) return is_linked(first_) ? first_ : two_sides();
    const bool first_is_weak = !customary || first_.overlap() < kFaint;
    for (const PairFacts* pair : linked_) {
      if (stands_alone(*pair) && (first_is_weak || pair->shared_words > 0)) return *pair;
    }
    if (linked_.empty()) doubt("no two columns draw their values from one set", first_);
    const PairFacts& best = **std::ranges::max_element(linked_, {}, &PairFacts::overlap);
    doubt(
        fmt::format(
            "columns {} and {} share values, but the rest are not plainly weights, times or kinds",
            numbers_[best.a] + 1, numbers_[best.b] + 1),
        best);
  }

  /// Without a header, two columns of positions or properties can share a few values by chance.
  void check_sense(const PairFacts& ends) const {
    if (has_header() || !census_.complete || census_.rows < kTellingRows) return;
    // A matching also names each node once, but numbers them without gaps.
    const std::uint64_t largest = std::max(column(ends.a).largest, column(ends.b).largest);
    const bool is_dense = largest > 0 && largest <= 2 * ends.values;
    if (10 * ends.values > 18 * census_.rows && !is_dense)
      doubt("nearly all of the nodes would be seen only once", ends);
    if (ends.a == 0 && ends.b > 1 && column(0).counts_rows &&
        column(ends.b).distinct > ends.shared + 1)
      doubt("the first column numbers the rows, as in a table of nodes and their positions", ends);
  }

  /// Whether a column that was taken to describe the edges could as well hold more neighbours.
  bool may_list_neighbors(const PairFacts& ends) const {
    if (ends.b != 1 || numbers_.size() < 3 || holds(2) != holds(1) || holds(2) == kMeasures)
      return false;
    return holds(2) == kWords ? 2 * column(2).distinct > column(2).filled : census_.is_unique(0);
  }

 private:
  /// Overlaps: one that could be a few namesakes, and one that is hard to overlook.
  static constexpr double kFaint = 0.1;
  static constexpr double kClear = 0.25;

  [[noreturn]] void doubt(const std::string& cause, const PairFacts& example) const {
    const bool may_be_split = table_.by_blanks() && numbers_.size() > 2 && holds(1) == kWords;
    const char* quote =
        "if this is an edge list whose names hold spaces, put them in quotes; otherwise ";
    reject(
        "cannot tell which columns hold the ends of an edge: {}; {}name the two, as in --columns "
        "{},{}, or pass --format adjlist or matrix",
        cause, may_be_split ? quote : "", numbers_[example.a] + 1, numbers_[example.b] + 1);
  }

  const ColumnFacts& column(std::size_t index) const { return census_.columns[index]; }
  ColumnFacts::Holds holds(std::size_t index) const { return column(index).holds; }
  bool has_header() const { return !table_.header().empty(); }
  bool seldom_loops(const PairFacts& pair) const { return 10 * pair.loops <= census_.rows; }

  /// Whether the two columns could be drawn from one set. Many tables with a header are not about
  /// edges at all, and have columns with a few numbers in common, or with "yes" and "no".
  bool is_linked(const PairFacts& pair) const {
    const bool measured =
        pair.shared_words == 0 && column(pair.a).has_fractions && column(pair.b).has_fractions;
    if (measured && (has_header() || pair.overlap() < kClear)) return false;
    if (!has_header()) return pair.shared > 0 && 3 * pair.loops <= 2 * census_.rows;
    const bool by_chance =
        census_.complete && pair.shared_words == 0 && pair.overlap() < kFaint / 2;
    return pair.shared > 0 && !by_chance && 4 * pair.loops <= census_.rows + 1;
  }

  /// Whether so many words are shared that they are no namesakes.
  bool shares_many_words(const PairFacts& pair) const {
    return 10 * pair.shared_words >= std::min(column(pair.a).distinct, column(pair.b).distinct);
  }

  /// Whether each name on either side has several partners, or one side is a hub. A table of nodes
  /// and their properties names each node once.
  bool is_relation() const {
    const std::size_t left = column(0).distinct;
    const std::size_t right = column(1).distinct;
    const bool repeats =
        (!census_.is_unique(0) && !census_.is_unique(1)) || std::min(left, right) == 1;
    return repeats && left * right >= std::min(column(1).filled, census_.rows);
  }

  /// Whether the first two columns could be the sides of a bipartite graph, which share no name.
  bool could_be_two_sides() const {
    if (holds(0) == kMeasures || holds(1) == kMeasures || first_.shared > first_.loops)
      return false;
    if (has_header() && names_nodes(table_.header()[numbers_[0]]) &&
        names_nodes(table_.header()[numbers_[1]]))
      return true;
    if (has_header() || holds(0) != holds(1)) {
      if (!is_relation() || census_.rows < 3) return false;
    } else if (numbers_.size() > 2 && census_.rows >= kTellingRows && census_.is_unique(0) &&
               column(1).distinct > 1) {
      return false;
    }
    // A number and a word could each pair up with a further column; and kinds are few.
    for (std::size_t other = 2; other < numbers_.size(); ++other) {
      if (holds(other) == kMeasures || column(other).filled == 0) continue;
      const bool all_words = holds(other) == kWords && holds(1) == kWords;
      if (holds(0) != holds(1) || (all_words && column(other).distinct >= column(1).distinct))
        return false;
    }
    return first_.loops == 0;
  }

  PairFacts two_sides() const {
    if (census_.complete && census_.rows >= kTellingRows && column(0).distinct > 1 &&
        column(1).distinct > 1) {
      reading_.note("the two columns share no name, so the graph is bipartite");
    }
    return first_;
  }

  PairFacts judge_only_pair() const {
    const bool is_plain =
        !has_header() || (reading_.options.header == true && table_.header().size() <= 2);
    if (is_plain && holds(0) == holds(1) && (holds(0) != kMeasures || census_.rows == 1)) {
      return first_.shared > 0 ? first_ : two_sides();
    }
    if (is_linked(first_) || column(1).filled == 0) return first_;
    if (could_be_two_sides()) return two_sides();
    doubt("the two share no values, as in a table of nodes and their properties", first_);
  }

  /// Whether the first column counts the rows, and the second does not point to other rows.
  bool starts_with_index() const {
    return column(0).counts_rows && column(1).distinct > first_.shared + 1;
  }

  /// Whether the first two columns are like many others, as in a matrix that is not square.
  bool is_block_of_numbers() const {
    constexpr std::size_t kMostWeights = 2;
    std::size_t alike = 0;
    for (std::size_t other = 2; other < numbers_.size(); ++other) {
      alike += census_.pairs[0][other].overlap() >= kClear ||
               census_.pairs[1][other].overlap() >= kClear;
    }
    const bool like_entries = first_.values <= 2 || 3 * first_.loops > census_.rows;
    return first_.shared_words == 0 && census_.rows > 2 &&
           alike > (like_entries ? 0 : kMostWeights);
  }

  void refuse_lists_of_neighbors() const {
    const std::size_t width = numbers_.size();
    const auto rows = static_cast<std::ptrdiff_t>(census_.rows);
    const bool ragged =
        column(width - 1).filled < census_.rows && holds(2) == holds(0) && holds(1) == holds(0);
    // Three numbers a row are most often weighted edges, so only a ring's symmetry counts there.
    const bool regular =
        census_.is_unique(0) && std::ssize(census_.occurrences) == rows && !census_.has_loops &&
        (width > 3 || (rows > 3 && std::ranges::count(census_.occurrences, 3U) == rows));
    if (regular || (ragged && census_.is_unique(0) && !column(2).has_negatives && !has_header())) {
      reject(
          "each row could be a node and its neighbours, or an edge and its weights; pass --format "
          "adjlist or --columns 1,2");
    }
  }

  /// Whether `pair` has as good a claim as the first two columns.
  bool rivals_first(const PairFacts& pair) const {
    if (&pair == &first_) return false;
    if (first_.shared_words > 0) {
      if (pair.touches(first_)) return shares_many_words(pair);
      return pair.values > first_.values && (pair.loops < first_.loops || pair.shared_words > 0);
    }
    if (pair.loops > first_.loops) return false;
    if (pair.shared_words > 0) return true;
    if (holds(pair.a) == kMeasures || holds(pair.b) == kMeasures) return false;
    if (holds(0) == kMeasures) return true;
    // A column that counts the rows is an index, unless the second makes a path or a ring of it.
    const bool is_path = census_.is_unique(1) && first_.overlap() >= 2 * kClear;
    if (column(0).counts_rows && !is_path && pair.a > 0 && pair.overlap() >= kFaint) return true;
    const bool is_star = column(0).distinct == 1 && census_.is_unique(1);
    if (first_.shared == 0) return !is_star && pair.overlap() >= 2 * kFaint;
    if (pair.shared <= 2 || pair.overlap() < kClear) return false;
    if (pair.loops < first_.loops) return pair.overlap() >= first_.overlap();
    return census_.rows >= kTellingRows && pair.overlap() >= 2 * first_.overlap();
  }

  /// Whether no row is a loop, though unrelated columns would make many.
  bool shuns_loops(const PairFacts& pair) const {
    constexpr std::size_t kLoopsByChance = 8;
    return pair.loops == 0 && pair.overlap() >= 2 * kClear &&
           census_.rows * pair.shared >=
               kLoopsByChance * column(pair.a).distinct * column(pair.b).distinct;
  }

  /// Whether `pair` is the only reading, wherever its columns are.
  bool stands_alone(const PairFacts& pair) const {
    const bool worded = pair.shared_words > 0;
    if (!worded && (holds(pair.a) != kWholeNumbers || holds(pair.b) != kWholeNumbers)) return false;
    if (pair.overlap() < kFaint || !seldom_loops(pair)) return false;
    const bool certain = shuns_loops(pair);
    for (const PairFacts* other : linked_) {
      if (other == &pair) continue;
      const bool touches = other->touches(pair);
      if (touches && shares_many_words(*other)) return false;
      const bool is_weak = !seldom_loops(*other) || other->overlap() < kFaint ||
                           (other->loops > 0 && 2 * other->overlap() < pair.overlap());
      const bool is_chance = (worded && touches) || (certain && is_weak);
      if (!is_chance) return false;
    }
    if (certain) return true;
    // Otherwise no other column may be able to pair up, with these or among the rest.
    std::size_t words = 0;
    std::size_t numbers = 0;
    for (std::size_t other = 0; other < numbers_.size(); ++other) {
      if (other == pair.a || other == pair.b || column(other).filled == 0) continue;
      if (!worded && holds(other) == kWords && census_.is_unique(other)) return false;
      words += holds(other) == kWords;
      numbers += holds(other) == kWholeNumbers;
    }
    return words <= 1 && numbers <= worded;
  }

  Reading& reading_;
  /// By the census's count of columns, the table's.
  const std::vector<std::size_t>& numbers_;
  const Table& table_;
  const Census census_;
  const PairFacts& first_ = census_.pairs[0][1];
  std::vector<const PairFacts*> linked_;
};

}  // namespace

ColumnPair find_ends_by_values(Reading& reading, const Table& table,
                               const std::vector<std::size_t>& columns) {
  if (columns.size() > Census::kMostColumns) {
    reject(
        "{} columns, but no square matrix; name the ends of an edge with --columns A,B, or pass "
        "--format adjlist",
        columns.size());
  }
  const std::size_t line = reading.line;
  const EndsJudge judge(reading, columns, table);
  reading.line = line;
  const PairFacts ends = judge.judge();
  judge.check_sense(ends);
  const ColumnPair found{columns[ends.a], columns[ends.b]};
  if (table.header().empty() && columns.size() > 2) {
    reading.note("took columns {} and {} for the ends ({})", found.first + 1, found.second + 1,
                 judge.may_list_neighbors(ends)
                     ? "if each row lists a node and its neighbours, pass --format adjlist"
                     : "see --columns");
  }
  return found;
}

}  // namespace reknit
