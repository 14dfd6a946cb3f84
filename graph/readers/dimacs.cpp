// DIMACS: "p edge <nodes> <edges>", then "e <node> <node>" for each edge. PACE's files name
// another problem, and leave the "e" out.

#include <algorithm>

#include "graph/readers.hpp"

namespace reknit::readers {

void dimacs(Reading& reading) {
  std::optional<std::uint64_t> declared;
  std::uint64_t found = 0;
  std::uint64_t ascending = 0;
  for (std::string_view line; !(line = reading.next_content_line("c%#")).empty();) {
    const std::string_view kind = take_word(line);
    if (kind == "p") {
      if (declared) reject("a second p line; keep one graph a file");
      const std::string_view problem = take_word(line);
      if (is_one_of(problem, "cnf wcnf hs"))
        reject("\"p {}\" starts a formula or a hypergraph, not a graph", problem);
      std::uint64_t nodes = Reading::count(take_word(line), "the number of nodes");
      // Crossing minimization counts the two sides apart.
      if (problem == "ocr")
        nodes = std::max(nodes, nodes + Reading::count(take_word(line), "the number of nodes"));
      reading.builder.number_nodes(nodes, 1);
      declared = Reading::count(take_word(line), "the number of edges");
      reading.builder.check_edge_count(*declared);
    } else if (!declared) {
      reject("expected \"p edge <nodes> <edges>\" before {}", excerpt(kind));
    } else if (kind == "e" || kind == "a" || is_digit(kind[0])) {
      const NodeId source = reading.numbered_node(is_digit(kind[0]) ? kind : take_word(line));
      const NodeId target = reading.numbered_node(take_word(line));
      if (is_digit(kind[0]) && !trim(line).empty())
        reject("an edge has two ends, and this line more");
      reading.add_edge(source, target, take_word(line));
      ascending += source < target;
      ++found;
    } else if (kind == "n") {
      const NodeId node = reading.numbered_node(take_word(line));
      reading.describe_node(node, {.key = "weight", .text = std::string(take_word(line))});
    } else if (kind != "d" && kind != "v" && kind != "x") {
      reject("a DIMACS line starts with c, p, e or n, not {}", excerpt(kind));
    }
  }
  if (!declared) reject("no \"p edge <nodes> <edges>\" line; is the file truncated?");
  reading.note_missing_line_end();
  if (found == *declared || found == 2 * *declared) return;
  // Some published instances list each edge once and count both of its directions. A truncated file
  // stops at exactly half only by chance, which in a small file is not slim enough.
  constexpr std::uint64_t kLeastEdges = 500;
  if (*declared != 2 * found || found < kLeastEdges || (ascending != 0 && ascending != found)) {
    reject("{} edges were declared and {} found{}", *declared, found,
           found < *declared ? "; is the file truncated?" : "");
  }
  reading.note("found {} edges, so took the declared {} to count both ways", found, *declared);
}

}  // namespace reknit::readers
