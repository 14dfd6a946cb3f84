#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "graph/node_names.hpp"

namespace reknit {

/// What a file says of its edges, word for word and with the lines. Attributes tidies that up for
/// writing it back. An algorithm's inputs must instead see each repeat, gap and NaN.
class EdgeCells {
 public:
  /// One mention of an edge.
  struct Row {
    NodeId source;
    NodeId target;
    std::uint32_t line;
    std::uint32_t first_cell;
  };

  void add_row(NodeId source, NodeId target, std::size_t line) {
    rows_.push_back({source, target, static_cast<std::uint32_t>(line),
                     static_cast<std::uint32_t>(cells_.size())});
  }
  /// Adds to the last row. Requires bytes() and the text to stay below 4 GiB.
  void add_cell(std::string_view key, std::string_view text) {
    cells_.push_back({keys.intern(key), static_cast<std::uint32_t>(texts_.size())});
    texts_.append(text).push_back('\0');
  }
  /// About the memory that the cells take.
  std::size_t bytes() const { return cells_.size() * sizeof(Cell) + texts_.size(); }

  std::span<const Row> rows() const { return rows_; }
  /// What an element of rows() has under a number of `keys`. A value overrules a default before it.
  std::optional<std::string_view> text(const Row& row, std::uint32_t key) const {
    std::size_t cell = &row == &rows_.back() ? cells_.size() : (&row + 1)->first_cell;
    while (cell-- > row.first_cell) {
      if (cells_[cell].key == key) return texts_.c_str() + cells_[cell].text_at;
    }
    return std::nullopt;
  }

  /// What messages call the file.
  std::string origin;
  NodeNames keys;
  /// The format lets a writer leave out a "weight" of 1.
  bool omits_weights_of_one = false;

 private:
  struct Cell {
    std::uint32_t key, text_at;
  };

  std::vector<Row> rows_;
  std::vector<Cell> cells_;
  /// Each ends in a zero byte.
  std::string texts_;
};

}  // namespace reknit
