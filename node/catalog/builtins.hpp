#pragma once

#include "node/catalog/catalog.hpp"

namespace reknit {

/// The algorithms of the paper's Table 1. `--line-graph` adds the remaining two rows.
std::vector<CatalogEntry> builtin_algorithms();

}  // namespace reknit
