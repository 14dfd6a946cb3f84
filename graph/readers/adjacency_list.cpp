// NetworkX adjacency lists: a node and then its neighbours, on each line.

#include "graph/readers.hpp"

namespace reknit::readers {

void adjacency_list(Reading& reading) {
  for (std::string_view line; reading.next_line(line);) {
    std::optional<NodeId> first;
    for (std::string_view word; !(word = take_word(line)).empty() && word[0] != '#';) {
      const NodeId node = reading.builder.add_node(word);
      if (first) reading.builder.add_edge(*first, node);
      if (!first) first = node;
    }
  }
  reading.note_missing_line_end();
}

}  // namespace reknit::readers
