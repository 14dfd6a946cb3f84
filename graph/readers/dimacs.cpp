// DIMACS: "p edge <nodes> <edges>", then "e <node> <node>" for each edge.

#include "graph/readers.hpp"

namespace reknit::readers {
namespace {

/// Some published instances list each edge once and count both of its directions. A truncated file
/// stops at exactly half only by chance, which in a small file is not slim enough.
bool counts_both_directions(std::uint64_t declared, std::uint64_t found, bool one_direction) {
  constexpr std::uint64_t kLeastEdges = 500;
  return declared == 2 * found && found >= kLeastEdges && one_direction;
}

}  // namespace

void dimacs(Reading& reading) {
  std::optional<std::uint64_t> declared;
  std::uint64_t found = 0;
  std::uint64_t ascending = 0;
  for (std::string_view line; reading.next_line(line);) {
    const std::string_view kind = take_word(line);
    if (kind.empty() || kind[0] == 'c' || kind[0] == '%' || kind[0] == '#') continue;
    if (kind == "p") {
      if (declared) reject("a second p line; keep one graph a file");
      take_word(line);
      reading.builder.number_nodes(Reading::count(take_word(line), "the number of nodes"), 1);
      declared = Reading::count(take_word(line), "the number of edges");
      reading.builder.check_edge_count(*declared);
    } else if (!declared) {
      reject("expected \"p edge <nodes> <edges>\" before {}", excerpt(kind));
    } else if (kind == "e" || kind == "a") {
      const NodeId source = reading.numbered_node(take_word(line));
      const NodeId target = reading.numbered_node(take_word(line));
      reading.builder.add_edge(source, target);
      ascending += source < target;
      ++found;
    } else if (kind == "n") {
      reading.numbered_node(take_word(line));
    } else if (kind != "d" && kind != "v" && kind != "x") {
      reject("a DIMACS line starts with c, p, e or n, not {}", excerpt(kind));
    }
  }
  if (!declared) reject("no \"p edge <nodes> <edges>\" line; is the file truncated?");
  reading.note_missing_line_end();
  if (found == *declared || found == 2 * *declared) return;
  if (!counts_both_directions(*declared, found, ascending == 0 || ascending == found)) {
    reject("{} edges were declared and {} found{}", *declared, found,
           found < *declared ? "; is the file truncated?" : "");
  }
  reading.notes.push_back(
      fmt::format("found {} edges, so took the declared {} to count both ways", found, *declared));
}

}  // namespace reknit::readers
