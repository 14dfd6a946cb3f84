#pragma once

#include <string>
#include <string_view>

#include "graph/graph.hpp"
#include "graph/limits.hpp"

namespace reknit {

/// Whether `source` starts with a generator's name and a colon, as "ring:12" does.
bool is_generator(std::string_view source);

/// Whether `source` is a generator whose graph depends on the seed.
bool is_random_generator(std::string_view source);

/// "ring:N, path:N, ...", for help and messages.
std::string generator_synopsis();

/// The graph that `source` describes, with nodes named 0..n-1, in time linear in its size.
/// Throws InputError for impossible parameters. Requires is_generator(source).
Graph generate_graph(std::string_view source, std::uint64_t seed, const GraphLimits& limits = {});

}  // namespace reknit
