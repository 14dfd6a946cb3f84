#pragma once

#include <gmock/gmock.h>

#include <set>
#include <string>

#include "base/errors.hpp"
#include "graph/load.hpp"

namespace reknit {

using testing::HasSubstr;

/// The graph in `bytes`, with its note put in `note` instead of on stderr.
inline Graph parse(const std::string& name, const std::string& bytes, LoadOptions options = {},
                   std::string* note = nullptr) {
  options.on_note = [note](const std::string& line) {
    if (note != nullptr) *note += line;
  };
  return parse_graph(bytes, name, options);
}

/// "a-b b-c d": the edges and the isolated nodes, in alphabetical order.
inline std::string sketch(const Graph& graph) {
  std::set<std::string> parts;
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    const std::string name = graph.names.name(node);
    if (graph.neighbors(node).empty()) parts.insert(name);
    for (const NodeId other : graph.neighbors(node)) {
      if (name <= graph.names.name(other)) parts.insert(name + "-" + graph.names.name(other));
    }
  }
  std::string joined;
  for (const std::string& part : parts) joined += (joined.empty() ? "" : " ") + part;
  return joined;
}

/// The sketch of what a file of that name reads as, or the message that refuses it.
inline std::string read_as(const std::string& name, const std::string& bytes,
                           const LoadOptions& options = {}) {
  try {
    return sketch(parse(name, bytes, options));
  } catch (const InputError& error) {
    return error.what();
  }
}

inline std::string note_on(const std::string& name, const std::string& bytes) {
  std::string note;
  parse(name, bytes, {}, &note);
  return note;
}

/// "label@x,y" for the node of that name, or as much of it as is known.
inline std::string details(const Graph& graph, const std::string& name) {
  const NodeId node = graph.names.find(name).value();
  std::ostringstream text;
  text << graph.label(node);
  if (const auto at = graph.position(node)) text << '@' << at->x << ',' << at->y;
  return text.str();
}

}  // namespace reknit
