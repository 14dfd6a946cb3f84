// Tables with an edge a row: SNAP, KONECT and NetworkX edge lists, CSV and TSV.

#include <array>

#include "graph/document.hpp"
#include "graph/edge_columns.hpp"
#include "graph/readers.hpp"

namespace reknit::readers {
namespace {

/// What the comments atop a SNAP or KONECT file say about it.
struct Preamble {
  explicit Preamble(std::string_view text) {
    for (std::size_t number = 1; text.starts_with('#') || text.starts_with('%'); ++number) {
      std::string_view words = take_line(text).substr(1);
      const std::string_view first = take_word(words);
      const std::string_view second = take_word(words);
      if (number == 1 && is_one_of(first, "sym asym bip")) {
        konect = true;
        bipartite = first == "bip";
      }
      const bool is_snap = first == "Nodes:" && parse_count(second) && take_word(words) == "Edges:";
      if (!is_snap && !(konect && number == 2)) continue;
      if (const auto count = parse_count(is_snap ? take_word(words) : first)) {
        edges = *count;
        edges_line = number;
      }
    }
  }

  bool konect = false;
  /// Each column numbers its own side from 1, so equal numbers are different nodes.
  bool bipartite = false;
  std::uint64_t edges = 0;
  std::size_t edges_line = 0;
};

void add_dictionary(std::string_view python, std::vector<Attribute>& values) try {
  Source source{python, GraphLimits().nesting};
  const Document dictionary = parse_json(source, JsonDialect::kPython);
  for (const Document::Value member : dictionary.root()) values.push_back(member.attribute());
} catch (const InputError&) {
  values.push_back({"data", Attribute::Type::kText, std::string(python)});
}

class EdgeReader {
 public:
  EdgeReader(Reading& reading, const Preamble& preamble, const Table& table, ColumnPair ends)
      : reading_(reading), preamble_(preamble), table_(table), ends_(ends), rows_(table) {
    for (const std::string& name : table_.header())
      keys_.push_back(is_end(keys_.size()) ? "" : name);
    find_node_columns();
    may_wait_ = !preamble_.bipartite && described_[0].empty() && described_[1].empty();
  }

  void read() {
    // Room for twice the rows that the top suggests. The pages that stay unwritten take no memory.
    const std::string_view top = reading_.text.substr(0, 1 << 16);
    const std::uint64_t rows = std::ranges::count(top, '\n') * (reading_.text.size() >> 15);
    reading_.builder.reserve_edges(
        std::min({rows, reading_.text.size() / 4, reading_.options.limits.edges}));
    // A pair of numbers passes every check of a row, if the pair above it has.
    const bool is_bare = may_wait_ && ends_.first == 0 && ends_.second == 1 &&
                         (keys_.empty() || !parse_count(table_.header()[0]));
    while (rows_.next()) {
      read_row();
      if (!is_bare || rows_.cells().size() != 2 || !is_digit(rows_.raw()[0])) continue;
      rows_.take_pairs_of_numbers([&](auto source, auto target, std::size_t line) {
        reading_.line = line;
        add_edge(source, target, /*has_values=*/false);
      });
    }
    flush();
    if (edges_ < preamble_.edges) {
      reject(
          "line {} declares {} edges, but {} were found; if the file is not truncated, delete "
          "that line",
          preamble_.edges_line, preamble_.edges, edges_);
    }
    reading_.note_count("read {} row{} with no target as a node alone", lone_nodes_);
    reading_.note_count("read {} row{} starting with # or % as data, since no space follows",
                        like_comments_);
  }

 private:
  struct PendingEdge {
    std::string_view names[2];
    std::uint32_t tags[2] = {};
    std::size_t line = 0;
    std::vector<Attribute> values;
  };

  bool is_end(std::size_t column) const { return column == ends_.first || column == ends_.second; }

  /// Columns such as "source_label" describe a node. "source_port" and "target_port" do so only if
  /// no node has two values; otherwise they belong to the edge.
  void find_node_columns() {
    constexpr std::size_t kPrefix = std::string_view("source_").size();
    constexpr std::size_t kMostTried = 256;
    for (std::size_t column = 0; column < std::min(keys_.size(), kMostTried); ++column) {
      const std::string name = lowercase(keys_[column]);
      if (!name.starts_with("source_") && !name.starts_with("target_")) continue;
      const std::string key = keys_[column].substr(kPrefix);
      const bool of_target = name[0] == 't';
      if (!NodeAttributes::wanted(key)) {
        const std::string partner = (of_target ? "source_" : "target_") + name.substr(kPrefix);
        const std::size_t other = std::ranges::find(keys_, partner, lowercase) - keys_.begin();
        if (other == keys_.size() || !reading_.keeps_attributes() ||
            !is_fixed_by_node(of_target ? other : column, of_target ? column : other))
          continue;
        described_[!of_target].emplace_back(other, key);
        keys_[other].clear();
      }
      described_[of_target].emplace_back(column, key);
      keys_[column].clear();
    }
  }

  bool is_fixed_by_node(std::size_t of_source, std::size_t of_target) {
    NodeNames nodes;
    std::vector<std::string> values;
    for (TableRows rows(table_); rows.next();) {
      for (const auto& [end, column] :
           {std::pair(ends_.first, of_source), {ends_.second, of_target}}) {
        if (std::max(end, column) >= rows.cells().size()) continue;
        const NodeId node = nodes.intern(rows.cell(end));
        if (node == values.size()) values.emplace_back(rows.cell(column));
        if (values[node] != rows.cell(column)) return false;
      }
    }
    return true;
  }

  std::string_view cell(std::size_t column) const { return rows_.cell(column); }

  void read_row() {
    check_width();
    const std::string_view source = rows_.name(ends_.first);
    const std::string_view target = rows_.name(ends_.second);
    if (source.empty()) reject("the row has no source");
    like_comments_ += rows_.raw()[0] == '#' || rows_.raw()[0] == '%';
    if (target.empty()) {
      check_lone_node();
      ++lone_nodes_;
      flush();
      describe(reading_.builder.add_node(source), 0);
    } else if (preamble_.bipartite) {
      add_edge(fmt::format("L{}", source), fmt::format("R{}", target));
    } else {
      add_edge(source, target);
    }
  }

  /// A value such as a weight shows a row to be a broken edge or a total, and not a node.
  void check_lone_node() const {
    for (std::size_t column = 0; column < rows_.cells().size(); ++column) {
      if (column == ends_.first || cell(column).empty()) continue;
      const bool named = column < table_.header().size();
      const std::string name = named ? lowercase(table_.header()[column]) : "";
      if (named && (name.empty() || name == "id" || name.starts_with("source_"))) continue;
      reject("the row has no target, yet holds {}; complete it or delete it",
             excerpt(cell(column)));
    }
  }

  void check_width() {
    const std::size_t width = rows_.cells().size();
    const std::size_t last_end = std::max(ends_.first, ends_.second);
    const std::size_t named = table_.header().size();
    if (rows_.lacks_line_end()) {
      const bool short_row = width < narrowest_ && edges_ > 0 && !table_.by_blanks();
      if (short_row || (cell(last_end).empty() && lone_nodes_ == 0)) {
        reject("the file is truncated: it ends in the middle of the row {}", excerpt(rows_.raw()));
      }
    }
    narrowest_ = std::min(narrowest_, width);
    if (width <= last_end) {
      reject(
          "{} is not an edge, which has two ends; {}", excerpt(rows_.raw()),
          table_.by_blanks()
              ? "for another layout, pass --header yes, --delimiter, or --format adjlist or metis"
              : "give a node without edges an empty target, or pass --delimiter");
    }
    if (named == 0 || width <= named || !reading_.options.columns.empty()) return;
    // An unnamed weight does no harm, but a delimiter inside a name has shifted the cells.
    if (rows_.cells().back().text.empty() && cell(named).empty()) return;
    for (std::size_t column = std::max(named - 1, last_end + 1); column < width; ++column) {
      if (cell(column).empty() || parse_real(cell(column))) continue;
      reject(
          "{} cells under a header of {}; quote a name that holds the delimiter, or pass "
          "--columns",
          width, named);
    }
  }

  /// Edges wait in a short queue while the memory that their names need is fetched. On a large
  /// graph, waiting for it one name at a time would take most of the load. Names that do
  /// not lie in the text, and cells that describe nodes, would be gone by their turn, so those
  /// do not wait.
  [[gnu::always_inline]] void add_edge(std::string_view source, std::string_view target,
                                       bool has_values = true) {
    PendingEdge& edge = pending_[pending_count_++];
    edge.tags[0] = reading_.builder.names().prepare(edge.names[0] = source);
    edge.tags[1] = reading_.builder.names().prepare(edge.names[1] = target);
    edge.line = reading_.line;
    ++edges_;
    if (has_values && reading_.keeps_attributes()) add_values(edge.values);
    if (pending_count_ == pending_.size() || !may_wait_ || rows_.owns_cells()) flush();
  }

  void add_values(std::vector<Attribute>& values) {
    const std::size_t width = rows_.cells().size();
    for (std::size_t column = 0; width > 2 && column < width; ++column) {
      // Without a header, columns go by their numbers, but for the customary weight.
      if (column == keys_.size()) {
        const bool is_weight =
            width == 3 && column == 2 &&
            (is_number(cell(2)) || (reading_.edge_cells && means_missing(cell(2))));
        keys_.push_back(is_weight ? "weight" : fmt::format("column_{}", column + 1));
      }
      if (!keys_[column].empty() && !is_end(column))
        values.push_back({.key = keys_[column], .text = std::string(cell(column))});
    }
    // NetworkX puts a dictionary after the ends.
    const std::string_view raw = rows_.raw();
    if (!table_.by_blanks() || !raw.ends_with('}') || raw.ends_with("{}")) return;
    const std::size_t open = std::min(raw.find(" {"), raw.find("\t{"));
    if (open != raw.npos) add_dictionary(raw.substr(open + 1), values);
  }

  void flush() {
    const std::size_t line = reading_.line;
    const std::span edges(pending_.data(), std::exchange(pending_count_, 0));
    for (const PendingEdge& edge : edges) {
      for (const std::uint32_t tag : edge.tags) reading_.builder.names().prepare_text(tag);
    }
    for (PendingEdge& edge : edges) {
      reading_.line = edge.line;
      const NodeId source = reading_.builder.add_node(edge.names[0], edge.tags[0]);
      const NodeId target = reading_.builder.add_node(edge.names[1], edge.tags[1]);
      reading_.add_edge(source, target, edge.values);
      edge.values.clear();
      if (!described_[0].empty()) describe(source, 0);
      if (!described_[1].empty()) describe(target, 1);
    }
    reading_.line = line;
  }

  void describe(NodeId node, int end) {
    if (node >= fully_described_.size()) fully_described_.resize(2 * std::size_t{node} + 1);
    if (fully_described_[node]) return;
    NodeAttributes attributes;
    bool full = described_[0].size() == described_[1].size();
    for (const auto& [column, key] : described_[end]) {
      attributes.add({.key = key, .text = std::string(cell(column))});
      full &= !cell(column).empty();
    }
    attributes.apply(reading_, node);
    fully_described_[node] = full;
  }

  Reading& reading_;
  const Preamble preamble_;
  const Table& table_;
  const ColumnPair ends_;
  TableRows rows_;
  /// By column, the edges' attribute that it holds, or empty.
  std::vector<std::string> keys_;
  /// For each end, the columns such as "source_label" with the attribute that they hold.
  std::vector<std::pair<std::size_t, std::string>> described_[2];
  std::vector<bool> fully_described_;
  std::array<PendingEdge, 32> pending_;
  std::size_t pending_count_ = 0;
  bool may_wait_ = true;
  std::size_t narrowest_ = Rows::kMaxCells;
  std::uint64_t edges_ = 0;
  std::size_t lone_nodes_ = 0;
  std::size_t like_comments_ = 0;
};

/// The first rows, each on a line of its own, for a message.
std::string first_rows(std::string_view text) {
  std::string shown;
  Rows rows(text, Rows::kWords);
  for (int left = 4; left > 0 && rows.next(); --left) {
    const std::string quoted = excerpt(trim(rows.raw()));
    shown += "\n  " + quoted.substr(1, quoted.size() - 2);
  }
  return shown;
}

}  // namespace

void table(Reading& reading, bool is_spreadsheet, std::optional<char> delimiter) {
  // Finding the layout copies rows, so the limit on their length comes first.
  if (reading.text.size() > reading.options.limits.line_bytes) {
    for (std::string_view line; reading.next_line(line);) continue;
    reading.line = 0;
  }
  const Preamble preamble(reading.text);
  std::optional<Table> table;
  std::optional<ColumnPair> ends;
  try {
    TableKind kind = edge_table_kind(reading.options);
    kind.prefers_blanks = !is_spreadsheet;
    if (delimiter) kind.delimiter = delimiter;
    const bool named_edges = !is_spreadsheet && !reading.options.format.empty();
    ends = find_edge_columns(reading, table.emplace(reading, kind),
                             named_edges || preamble.konect || preamble.edges_line != 0);
  } catch (const InputError& error) {
    reject("{}. The table starts:{}", error.what(), first_rows(reading.text));
  }
  if (ends) EdgeReader(reading, preamble, *table, *ends).read();
  reading.note_missing_line_end();
}

}  // namespace reknit::readers
