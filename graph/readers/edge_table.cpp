// Tables with an edge a row: SNAP, KONECT and NetworkX edge lists, CSV and TSV.

#include <algorithm>
#include <array>

#include "base/text/formula.hpp"
#include "base/text/rows.hpp"
#include "graph/readers.hpp"
#include "graph/table_layout.hpp"

namespace reknit::readers {
namespace {

/// What the comments atop a SNAP or KONECT file say about it.
struct Preamble {
  explicit Preamble(std::string_view text) {
    bool konect = false;
    for (std::size_t number = 1; text.starts_with('#') || text.starts_with('%'); ++number) {
      std::string_view words = take_line(text).substr(1);
      const std::string_view first = take_word(words);
      const std::string_view second = take_word(words);
      std::optional<std::uint64_t> count;
      if (number == 1 && (first == "sym" || first == "asym" || first == "bip")) {
        konect = true;
        bipartite = first == "bip";
      } else if (number == 2 && konect) {
        count = parse_count(first);
      } else if (first == "Nodes:" && parse_count(second) && take_word(words) == "Edges:") {
        count = parse_count(take_word(words));
      }
      if (count) {
        edges = *count;
        edges_line = number;
      }
    }
  }

  /// Each column numbers its own side from 1, so equal numbers are different nodes.
  bool bipartite = false;
  std::uint64_t edges = 0;
  std::size_t edges_line = 0;
};

class TableReader {
 public:
  TableReader(Reading& reading, bool spreadsheet)
      : reading_(reading),
        preamble_(reading.text),
        layout_(find_layout(reading, spreadsheet)),
        rows_(reading.text, layout_.delimiter) {
    for (std::size_t column = 0; column < layout_.header.size(); ++column) {
      const std::string name = lowercase(layout_.header[column]);
      if (column == layout_.source || column == layout_.target) continue;
      if (!name.starts_with("source_") && !name.starts_with("target_")) continue;
      const std::string key = name.substr(name.find('_') + 1);
      if (NodeAttributes::wanted(key)) described_[name[0] == 't'].emplace_back(column, key);
    }
  }

  void read() {
    // Joining files repeats their header.
    std::string_view header_text;
    while (reading_.next_row(rows_)) {
      if (rows_.line() == layout_.header_line) {
        header_text = rows_.raw();
      } else if (rows_.line() >= layout_.first_line && rows_.raw() != header_text) {
        read_row();
      }
    }
    flush();
    if (edges_ < preamble_.edges) {
      reject(
          "line {} declares {} edges, but {} were found; if the file is not truncated, delete "
          "that line",
          preamble_.edges_line, preamble_.edges, edges_);
    }
    note(lone_nodes_, "with no target as a node alone");
    note(like_comments_, "starting with # or % as data, since no space follows");
  }

 private:
  struct PendingEdge {
    NodeNames::Lookup ends[2];
    std::size_t line = 0;
  };

  void note(std::size_t rows, std::string_view how) {
    if (rows == 0) return;
    reading_.notes.push_back(fmt::format("read {} row{} {}", rows, rows == 1 ? "" : "s", how));
  }

  std::string_view cell(std::size_t column) const {
    if (column >= rows_.cells().size()) return {};
    const std::string_view text = rows_.cells()[column].text;
    return layout_.delimiter == Rows::kBlanks ? text : without_formula_guard(text);
  }

  void read_row() {
    check_width();
    const std::string_view source = cell(layout_.source);
    const std::string_view target = cell(layout_.target);
    if (source.empty()) reject("the row has no source");
    like_comments_ += rows_.raw()[0] == '#' || rows_.raw()[0] == '%';
    if (target.empty()) {
      check_lone_node();
      ++lone_nodes_;
    } else if (preamble_.bipartite) {
      add_edge(fmt::format("L{}", source), fmt::format("R{}", target));
    } else {
      add_edge(source, target);
    }
    if (target.empty() || !described_[0].empty()) describe(source, 0);
    if (!target.empty() && !described_[1].empty()) describe(target, 1);
  }

  /// A value such as a weight shows a row to be a broken edge or a total, and not a node.
  void check_lone_node() const {
    for (std::size_t column = 0; column < rows_.cells().size(); ++column) {
      if (column == layout_.source || cell(column).empty()) continue;
      const bool named = column < layout_.header.size();
      const std::string name = named ? lowercase(layout_.header[column]) : "";
      if (named && (name.empty() || name == "id" || name.starts_with("source_"))) continue;
      reject("the row has no target, yet holds {}; complete it or delete it",
             excerpt(cell(column)));
    }
  }

  void check_width() {
    const std::size_t width = rows_.cells().size();
    const std::size_t last_end = std::max(layout_.source, layout_.target);
    const std::size_t named = layout_.header.size();
    if (rows_.lacks_line_end()) {
      const bool short_row = width < narrowest_ && edges_ > 0 && layout_.delimiter != Rows::kBlanks;
      if (short_row || (cell(last_end).empty() && lone_nodes_ == 0)) {
        reject("the file is truncated: it ends in the middle of the row {}", excerpt(rows_.raw()));
      }
    }
    narrowest_ = std::min(narrowest_, width);
    if (width <= last_end) {
      reject(
          "{} is not an edge, which has two ends; {}", excerpt(rows_.raw()),
          layout_.delimiter == Rows::kBlanks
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
  /// not lie in the text would be gone by their turn, so they do not wait.
  void add_edge(std::string_view source, std::string_view target) {
    const NodeNames& names = reading_.builder.names();
    pending_[pending_count_++] = {{names.prepare(source), names.prepare(target)}, rows_.line()};
    ++edges_;
    if (pending_count_ == pending_.size() || preamble_.bipartite || rows_.owns_cells()) flush();
  }

  void flush() {
    const std::size_t line = reading_.line;
    for (std::size_t i = 0; i < pending_count_; ++i) {
      reading_.line = pending_[i].line;
      const NodeId source = reading_.builder.add_node(pending_[i].ends[0]);
      reading_.builder.add_edge(source, reading_.builder.add_node(pending_[i].ends[1]));
    }
    pending_count_ = 0;
    reading_.line = line;
  }

  void describe(std::string_view name, int end) {
    flush();
    NodeAttributes attributes;
    for (const auto& [column, key] : described_[end]) attributes.set(key, cell(column));
    attributes.apply(reading_.builder, reading_.builder.add_node(name));
  }

  Reading& reading_;
  const Preamble preamble_;
  const TableLayout layout_;
  Rows rows_;
  /// For each end, the columns such as "source_label" with the attribute that they hold.
  std::vector<std::pair<std::size_t, std::string>> described_[2];
  std::array<PendingEdge, 32> pending_;
  std::size_t pending_count_ = 0;
  std::size_t narrowest_ = Rows::kMaxCells;
  std::uint64_t edges_ = 0;
  std::size_t lone_nodes_ = 0;
  std::size_t like_comments_ = 0;
};

void read_table(Reading& reading, bool spreadsheet) {
  // Finding the layout copies rows, so the limit on their length comes first.
  if (reading.text.size() > reading.options.limits.line_bytes) {
    for (std::string_view line; reading.next_line(line);) continue;
    reading.line = 0;
  }
  TableReader(reading, spreadsheet).read();
  reading.note_missing_line_end();
}

}  // namespace

void edge_list(Reading& reading) {
  read_table(reading, false);
}

void spreadsheet(Reading& reading) {
  read_table(reading, true);
}

}  // namespace reknit::readers
