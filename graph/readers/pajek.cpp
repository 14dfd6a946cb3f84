// Pajek: "*Vertices <count>" with a line for any of them, and then sections of edges.

#include "graph/readers.hpp"

namespace reknit::readers {
namespace {

std::string take_value(std::string_view& line) {
  line = trim(line);
  if (!line.starts_with('"')) return std::string(take_word(line));
  const std::size_t close = line.find('"', 1);
  if (close == line.npos) reject("a quote opens and never closes");
  return std::string(std::exchange(line, line.substr(close + 1)).substr(1, close - 1));
}

/// Removes the next word from `line` if it passes the test.
std::string take_word_if(std::string_view& line, bool (*test)(std::string_view)) {
  std::string_view ahead = line;
  return std::string(test(take_word(ahead)) ? take_word(line) : "");
}

/// The rest of a line holds keys with their values, and perhaps times in brackets.
std::vector<Attribute> pairs_in(std::string_view line) {
  std::vector<Attribute> pairs;
  for (std::string key; !(key = take_value(line)).empty() && key[0] != '[';)
    pairs.push_back({.key = key, .text = take_value(line)});
  return pairs;
}

void read_vertex(Reading& reading, std::string_view line) {
  const NodeId node = reading.numbered_node(take_word(line));
  NodeAttributes attributes;
  attributes.hint("label", take_value(line));
  for (const char* axis : {"x", "y", "z"})
    attributes.add({axis, Attribute::Type::kReal, take_word_if(line, is_number)});
  const std::string shape = take_word_if(line, [](std::string_view word) {
    return is_one_of(word, "ellipse box diamond triangle cross empty house man woman");
  });
  if (!shape.empty()) attributes.add({.key = "shape", .text = shape});
  for (const Attribute& attribute : pairs_in(line)) attributes.add(attribute);
  attributes.apply(reading, node);
}

void read_edge(Reading& reading, std::string_view line) {
  take_word_if(line, [](std::string_view relation) { return relation.ends_with(':'); });
  const NodeId source = reading.numbered_node(take_word(line));
  const NodeId target = reading.numbered_node(take_word(line));
  reading.add_edge(source, target, take_word_if(line, is_number));
  for (const Attribute& attribute : pairs_in(line))
    reading.describe_edge(source, target, attribute);
}

}  // namespace

void pajek(Reading& reading) {
  std::string section;
  std::optional<std::uint64_t> nodes;
  bool has_edges = false;
  // A project file goes on with other objects, and each has a *Vertices of its own.
  bool in_network = true;
  // In a two-mode network, a matrix's rows are the first mode and its columns the second.
  std::uint64_t first_mode = 0, entries = 0, matrix_size = 0;
  const auto end_section = [&] {
    if (section == "*matrix" && in_network && entries != matrix_size)
      reject("the matrix has {} of its {} entries; is the file truncated?", entries, matrix_size);
    entries = 0;
  };
  const auto start_section = [&](std::string_view line) {
    end_section();
    section = lowercase(take_word(line));
    if (is_one_of(section, "*partition *vector *permutation *cluster *hierarchy"))
      in_network = false;
    in_network |= section == "*network";
    if (!in_network || section == "*network") return;
    if (section == "*vertices") {
      if (nodes) reject("a second network starts here; keep one graph a file");
      nodes = Reading::count(take_word(line), "the number of vertices");
      reading.builder.number_nodes(*nodes, 1);
      first_mode = parse_count(take_word(line)).value_or(0);
      if (first_mode > nodes) reject("the first mode has more vertices than the network");
      matrix_size = (*nodes - first_mode) * (first_mode == 0 ? *nodes : first_mode);
      return;
    }
    if (!is_one_of(section, "*edges *arcs *edgeslist *arcslist *matrix"))
      reject("the Pajek section {} is not one of a graph", excerpt(section));
    if (!nodes) reject("expected \"*Vertices <count>\" before {}", excerpt(section));
    has_edges = true;
  };
  for (std::string_view line, word; !(line = reading.next_content_line("%#")).empty();) {
    if (line[0] == '*') {
      start_section(line);
    } else if (!nodes) {
      reject("expected \"*Vertices <count>\" before {}", excerpt(line));
    } else if (!in_network || section == "*network") {
      continue;
    } else if (section.ends_with("list")) {
      const NodeId source = reading.numbered_node(take_word(line));
      while (!(word = take_word(line)).empty())
        reading.add_edge(source, reading.numbered_node(word));
    } else if (section != "*matrix") {
      (section == "*vertices" ? read_vertex : read_edge)(reading, line);
    } else {
      for (const auto columns = *nodes - first_mode; !(word = take_word(line)).empty(); ++entries) {
        const double value = Reading::real(word);
        if (entries == matrix_size) reject("the matrix has more than its {} entries", entries);
        if (value != 0) reading.add_edge(entries / columns, first_mode + entries % columns, word);
      }
    }
  }
  end_section();
  if (!nodes) reject("no \"*Vertices <count>\" line; is the file truncated?");
  if (!has_edges && *nodes > 0) reading.note("it has no section of edges, so it may be truncated");
  reading.note_missing_line_end();
}

}  // namespace reknit::readers
