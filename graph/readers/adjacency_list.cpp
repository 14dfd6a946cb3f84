// Lists with a node and then its neighbours on each line: NetworkX's, and Cytoscape's SIF.

#include "base/text/table.hpp"
#include "graph/readers.hpp"

namespace reknit::readers {
namespace {

/// Removes a name from `line`. Quotes, or the parentheses of a tuple, hold one together.
std::string_view take_name(std::string_view& line, std::string_view separators) {
  line = trim(line.substr(std::min(line.find_first_not_of(separators), line.size())));
  const bool quoted = line.starts_with('"');
  const std::size_t close = quoted                  ? line.find('"', 1)
                            : line.starts_with('(') ? line.find(')')
                                                    : line.npos;
  const std::size_t end = line.find_first_of(separators, close == line.npos ? 0 : close);
  const std::string_view name = trim(line.substr(0, end));
  line.remove_prefix(std::min(end, line.size()));
  return quoted && close + 1 == name.size() ? name.substr(1, close - 1) : name;
}

}  // namespace

void adjacency_list(Reading& reading) {
  bool has_blanks = false;
  bool colons = true;  // As in "a: b c".
  Reading ahead(reading.text, {.limits = {.line_bytes = SIZE_MAX}});
  for (std::string_view line; !(line = ahead.next_content_line("#")).empty();) {
    const std::string_view first = take_name(line, " \t");
    colons &= first.ends_with(':');
    has_blanks |= !line.empty() && !first.ends_with(',') && !first.ends_with(';');
  }
  const std::optional<char> named = delimiter_named(reading.options.delimiter);
  std::string separators = named && named != Rows::kBlanks ? std::string(1, *named) : " \t";
  if (!named && (colons || !has_blanks)) separators = colons ? " \t,;" : ",;";
  bool noted = !reading.options.delimiter.empty();
  for (std::string_view line; reading.next_line(line);) {
    std::optional<NodeId> first;
    while (!line.empty()) {
      std::string_view name = take_name(line, separators);
      if (name.starts_with('#')) break;
      if (name.starts_with('{')) {
        reject("{} is no node; for edges with attributes, pass --format edges", excerpt(name));
      }
      if (!first && colons && name.ends_with(':')) name.remove_suffix(1);
      if (name.empty()) continue;
      if (!noted && name[0] != '(' &&
          (name.find(',') != name.npos || name.find("\u00a0") != name.npos)) {
        reading.note("read {} as one name (see --delimiter)", excerpt(name));
        noted = true;
      }
      const NodeId node = reading.builder.add_node(name);
      if (first) reading.add_edge(*first, node);
      if (!first) first = node;
    }
  }
  reading.note_missing_line_end();
}

void sif(Reading& reading) {
  // One tab anywhere makes spaces part of the names.
  const std::string_view separator = reading.text.find('\t') == reading.text.npos ? " " : "\t";
  for (std::string_view line; reading.next_line(line);) {
    if (separator == " " && trim(line).find("\u00a0") != line.npos) {
      reject(
          "a no-break space may be meant to part two names; use a plain space, or tabs throughout");
    }
    const std::string_view name = take_name(line, separator);
    if (name.empty()) continue;
    const NodeId source = reading.builder.add_node(name);
    const Attribute kind{"interaction", Attribute::Type::kText,
                         std::string(take_name(line, separator))};
    if (!kind.text.empty() && trim(line).empty()) {
      reject(
          "a SIF line holds a node, a kind of edge and the targets; for pairs, pass --format "
          "edges");
    }
    while (!trim(line).empty())
      reading.add_edge(source, reading.builder.add_node(take_name(line, separator)), {&kind, 1});
  }
  reading.note_missing_line_end();
}

}  // namespace reknit::readers
