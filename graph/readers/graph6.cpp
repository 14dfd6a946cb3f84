// graph6 and sparse6, nauty's formats: a graph a line, with six bits in each character.

#include <algorithm>
#include <bit>

#include "graph/readers.hpp"

namespace reknit::readers {
namespace {

class SixBits {
 public:
  explicit SixBits(std::string_view text) : text_(text) {}

  static bool can_hold(char letter) { return letter >= '?' && letter <= '~'; }
  std::uint64_t left() const { return 6 * text_.size() - taken_; }

  /// Zeros follow the end.
  std::uint64_t take(int count) {
    std::uint64_t value = 0;
    for (; count > 0; --count) {
      const bool set = left() > 0 && ((text_[taken_ / 6] - '?') >> (5 - taken_ % 6) & 1) != 0;
      taken_ += left() > 0;
      value = value << 1 | set;
    }
    return value;
  }

  /// The number of nodes comes first, in one, three or six characters after as many as two "~".
  std::optional<std::uint64_t> take_size() {
    const std::size_t marks = text_.starts_with("~~") ? 2 : text_.starts_with('~');
    const int bits = marks == 0 ? 6 : 18 * static_cast<int>(marks);
    taken_ = 6 * marks;
    if (left() < static_cast<std::uint64_t>(bits)) return std::nullopt;
    return take(bits);
  }

 private:
  std::string_view text_;
  std::uint64_t taken_ = 0;
};

/// graph6 has a bit for each pair, and is padded to a whole character.
std::uint64_t padded_pairs(std::uint64_t nodes) {
  return (nodes * (nodes - 1) / 2 + 5) / 6 * 6;
}

void read_dense(SixBits& bits, NodeId nodes, GraphBuilder& builder) {
  if (bits.left() != padded_pairs(nodes)) {
    reject(
        "graph6 needs {} characters for the edges of {} nodes, and has {}; is the file truncated?",
        padded_pairs(nodes) / 6, nodes, bits.left() / 6);
  }
  for (NodeId b = 1; b < nodes; ++b) {
    for (NodeId a = 0; a < b; ++a) {
      if (bits.take(1) != 0) builder.add_edge(a, b);
    }
  }
}

/// Each item may step to the next node, and then names a later one to jump to, or a neighbour.
void read_sparse(SixBits& bits, NodeId nodes, GraphBuilder& builder) {
  const int width = nodes < 2 ? 1 : static_cast<int>(std::bit_width(nodes - 1));
  for (std::uint64_t node = 0; bits.left() > static_cast<std::uint64_t>(width);) {
    const bool may_be_padding = bits.left() < 6;
    node += bits.take(1);
    const std::uint64_t other = bits.take(width);
    if (std::max(node, other) >= nodes) {
      if (may_be_padding) return;
      reject("sparse6 names node {}, which is out of range for {} nodes", std::max(node, other),
             nodes);
    }
    if (other > node) {
      node = other;
    } else {
      builder.add_edge(static_cast<NodeId>(other), static_cast<NodeId>(node));
    }
  }
}

}  // namespace

bool is_marked_graph6(Reading& trial) {
  std::string_view text = trial.text;
  if (text.starts_with(">>graph6<<") || text.starts_with(">>sparse6<<")) return true;
  const auto belongs = [](char c) { return SixBits::can_hold(c) || c == ':' || c == '\n'; };
  if (!std::ranges::all_of(text, belongs)) return false;
  const std::string_view line = take_line(text);
  if (line.find(':') != line.npos) return line.rfind(':') == 0;
  SixBits bits(line);
  const auto nodes = bits.take_size();
  // A list of words could start with one of the right length, but would not go on with them.
  return nodes && bits.left() == padded_pairs(*nodes) && text.find('|') == text.npos &&
         (text.empty() || take_line(text).size() >= line.size());
}

void graph6(Reading& reading) {
  std::vector<std::string_view> graphs;
  for (std::string_view line; reading.next_line(line);) graphs.push_back(trim(line));
  while (!graphs.empty() && graphs.back().empty()) graphs.pop_back();
  const std::uint64_t chosen =
      graphs.size() == 1 ? 1 : parse_count(reading.options.member).value_or(0);
  reading.line = 0;
  if (graphs.empty()) reject("it holds no line of graph6 or sparse6");
  if (chosen < 1 || chosen > graphs.size()) {
    reject("it holds {0} graphs, one a line; choose with --member 1 to --member {0}",
           graphs.size());
  }
  reading.line = chosen;
  std::string_view line = graphs[chosen - 1];
  if (line.starts_with(">>") && line.find("<<") != line.npos)
    line.remove_prefix(line.find("<<") + 2);
  const bool sparse = line.starts_with(':');
  line.remove_prefix(sparse);
  if (!std::ranges::all_of(line, SixBits::can_hold)) {
    reject("not graph6 or sparse6, which use only the characters ? to ~: {}", excerpt(line));
  }
  SixBits bits(line);
  const auto nodes = bits.take_size();
  if (!nodes) reject("the line ends within the number of nodes; is the file truncated?");
  reading.builder.number_nodes(*nodes);
  (sparse ? read_sparse : read_dense)(bits, static_cast<NodeId>(*nodes), reading.builder);
  if (sparse) reading.note_missing_line_end();
}

}  // namespace reknit::readers
