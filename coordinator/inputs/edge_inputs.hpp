#pragma once

#include <functional>

#include "graph/attributes.hpp"
#include "graph/graph.hpp"
#include "node/catalog/instance.hpp"

// Between the inputs of edges and the attributes of a graph's file.

namespace reknit {

/// Graph::edge_inputs, if the graph has them, or else made from its cells. An edge that is listed
/// several times gets the largest of each number. Throws InputError with the file and the line.
std::string pack_edge_inputs(const Instance& instance, const Graph& graph);

/// Takes an edge's index into Graph::adjacent and the attributes that the file gave it, and puts
/// the inputs that it has now in place of those that they came from.
using EdgeInputWriter = std::function<void(std::size_t, std::vector<Attribute>&)>;
/// For a Topology::snapshot(). Both must outlive it.
EdgeInputWriter edge_input_writer(const Instance& instance, const Graph& snapshot);

/// An attribute that holds a value of JSON other than a string.
inline Attribute to_attribute(std::string key, std::string json) {
  const bool is_compound = json.starts_with('[') || json.starts_with('{');
  return {std::move(key), is_compound ? Attribute::Type::kJson : Attribute::Type::kUnknown,
          std::move(json)};
}

}  // namespace reknit
