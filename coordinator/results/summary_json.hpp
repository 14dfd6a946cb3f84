#pragma once

#include <nlohmann/json_fwd.hpp>

#include "coordinator/results/summary.hpp"

namespace reknit {

using Json = nlohmann::ordered_json;

Json to_json(const Summary& summary);
Json to_json(const Episode& episode, std::optional<std::uint32_t> radius_bound);
// Json calls these three by itself, also for the members of a list. A trace is without its
// timeline.
void to_json(Json& json, const PinnedConflict& conflict);
void to_json(Json& json, const Violation& violation);
void to_json(Json& json, const TraceFigures& trace);

void add_effort(Json& json, const Effort& effort);

/// One line. Bytes that are not UTF-8 are replaced.
std::string dump(const Json& json);

/// What `--json` prints.
std::string to_json_text(const Summary& summary);

}  // namespace reknit
