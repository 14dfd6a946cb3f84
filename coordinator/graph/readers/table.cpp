#include "reknit/graph/readers.hpp"

namespace reknit::readers {

void edge_list(Reading& reading) {
  for (std::string_view line; reading.next_line(line);) {
    const std::string_view first = take_word(line);
    if (first.empty() || first[0] == '#' || first[0] == '%') continue;
    const std::string_view second = take_word(line);
    if (second.empty()) reject("an edge needs two nodes");
    const NodeId source = reading.builder.add_node(first);
    reading.builder.add_edge(source, reading.builder.add_node(second));
  }
}

}  // namespace reknit::readers
