// Matrix Market: a square matrix, whose entry in row i and column j is an edge.

#include "graph/readers.hpp"

namespace reknit::readers {

void matrix_market(Reading& reading) {
  // Network Repository's files have one "%" where the standard has two, or no banner at all.
  std::string_view line = trim(reading.text);
  const std::string banner = lowercase(take_line(line));
  const auto says = [&](std::string_view word) {
    return banner.find("matrixmarket") != banner.npos && banner.find(word) != banner.npos;
  };
  const bool dense = says(" array");
  // A dense matrix then lists only its lower triangle, and without the diagonal if it is skew.
  const bool symmetric = says("symmetric") || says("hermitian");
  const bool skew = says("skew");
  line = reading.next_content_line("%");
  if (line.empty()) reject("the file ends before the line that gives its size");
  const std::uint64_t size = Reading::count(take_word(line), "the number of rows");
  const std::uint64_t columns = Reading::count(take_word(line), "the number of columns");
  reading.builder.number_nodes(size, 1);
  if (!dense && line.empty()) {
    reject(
        "Matrix Market starts with the numbers of rows, columns and entries; if that line is "
        "missing or a comment, mend it or pass --format edges");
  }
  if (columns != size) {
    reject("the matrix is {} by {}, but a graph's adjacency matrix is square", size, columns);
  }
  const std::uint64_t triangle = size * (size + 1) / 2 - (skew ? size : 0);
  const std::uint64_t declared = !dense ? Reading::count(take_word(line), "the number of entries")
                                 : symmetric ? triangle
                                             : size * size;
  reading.builder.check_edge_count(declared);

  std::uint64_t found = 0;
  NodeId row = skew ? 1 : 0;
  NodeId column = 0;
  for (; !(line = reading.next_content_line("%")).empty(); ++found) {
    if (found == declared) reject("{} entries were declared, and this is one more", declared);
    if (dense) {
      bool is_nonzero = false;
      for (std::string_view parts = line; !parts.empty();)
        is_nonzero |= Reading::real(take_word(parts)) != 0;
      if (is_nonzero) reading.add_edge(row, column, line);
      if (++row < size) continue;
      ++column;
      row = symmetric ? column + skew : 0;
    } else {
      const NodeId source = reading.numbered_node(take_word(line));
      const NodeId target = reading.numbered_node(take_word(line));
      reading.add_edge(source, target, trim(line));
      const bool at_end = reading.rest.empty() && !reading.text.ends_with('\n');
      if (at_end && line.empty() && says("") && !says("pattern")) {
        reject("the file is truncated: its last entry has no value");
      }
    }
  }
  if (found < declared) {
    reject("{} entries were declared and {} found; is the file truncated?", declared, found);
  }
  reading.note_missing_line_end();
}

}  // namespace reknit::readers
