#include "graph/load.hpp"

#include <unistd.h>

#include "base/text/encoding.hpp"
#include "base/text/input.hpp"
#include "graph/archive.hpp"
#include "graph/formats.hpp"
#include "graph/generate.hpp"
#include "graph/readers.hpp"

namespace reknit {

Graph parse_graph(std::string bytes, const std::string& origin, const LoadOptions& options) {
  Unpacked file = unpack(std::move(bytes), origin, options);
  const std::string extension = extension_of(file.name);
  if (options.format.empty()) {
    const std::string other = describe_other_file(file.bytes, extension);
    if (!other.empty()) reject("{}: {}", file.origin, other);
  }
  DecodedText decoded =
      to_utf8(std::move(file.bytes), file.origin, file.is_sheet ? "UTF-8" : options.encoding,
              "save it as UTF-8, or name its encoding with --encoding");
  Reading reading(decoded.text, options);
  if (options.keep_attributes) reading.attributes = std::make_shared<Attributes>();
  if (options.keep_edge_cells) {
    reading.edge_cells = std::make_shared<EdgeCells>();
    reading.edge_cells->origin = file.origin;
  }
  Graph graph = reading.read(file.origin, [&] {
    file.is_sheet ? readers::table(reading, /*is_spreadsheet=*/true, ',')
                  : choose_reader(reading, extension)(reading);
    reading.line = 0;
    if (reading.builder.names().size() == 0) reading.note("it holds no nodes");
    // Freed now, the text does not add to the peak that building reaches.
    std::string().swap(decoded.text);
    return reading.builder.build();
  });
  if (reading.attributes && !reading.attributes->keys().empty()) {
    reading.attributes->seal(graph.names);
    graph.attributes = reading.attributes;
  }
  graph.edge_cells = reading.edge_cells;
  note_similar_names(graph.names, reading);
  reading.note_count("dropped {} self-loop{}", reading.builder.self_loops());
  reading.note_count("merged {} repeated or reversed edge{}", reading.builder.repeated_edges());
  reading.tell_notes(file.origin, decoded.guessed_encoding);
  return graph;
}

Graph load_graph(const std::string& source, const LoadOptions& options) {
  if (is_generator(source)) return generate_graph(source, options.seed, options.limits);
  const bool like_generator = source.find(':') != source.npos && source.find('/') == source.npos;
  if (like_generator && ::access(source.c_str(), F_OK) != 0) {
    reject("{} is neither a file nor one of the generators: {}", source, generator_synopsis());
  }
  return parse_graph(read_bytes(source), origin_of(source), options);
}

}  // namespace reknit
