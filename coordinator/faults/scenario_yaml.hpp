#pragma once

#include "graph/document.hpp"

namespace reknit {

/// Reads JSON as JSON, and all else as YAML with every alias written out. Throws InputError, with
/// `source` at the line, also for a text that would cost more than a scenario's limits allow.
Document parse_json_or_yaml(Source& source);

}  // namespace reknit
