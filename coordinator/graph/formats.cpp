#include "reknit/graph/formats.hpp"

#include "reknit/graph/readers.hpp"

namespace reknit {

std::vector<std::string> graph_formats() {
  return {"edges", "graphml"};
}

Reader choose_reader(const Reading& reading, std::string_view) {
  const std::string& format = reading.options.format;
  const bool xml = format.empty() ? trim(reading.text).starts_with('<') : format == "graphml";
  return xml ? readers::graphml : readers::edge_list;
}

}  // namespace reknit
