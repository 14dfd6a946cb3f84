#pragma once

#include "coordinator/results/summary_json.hpp"

// The API's answers, read back and put into words for a terminal. Control characters in names are
// replaced.

namespace reknit {

/// The cause in a refusal; empty if it has none.
std::string error_in(std::string_view json);
/// Throws SystemError unless the answer has that key, or is an agent's status.
Json parse_answer(std::string_view text, const char* expected_key);
/// Whether the status is that of a node that runs as an agent.
bool is_agent(const Json& status);

/// Of a coordinator or an agent.
std::string status_text(const Json& status);
/// One line.
std::string brief_status_text(const Json& status);
/// Of a receipt that has been given `legal` and `episodes`.
std::string receipt_text(const Json& receipt);
std::string actor_text(const Json& actor);
/// Of any event of a coordinator or an agent.
std::string event_line(std::string_view name, const Json& data);

}  // namespace reknit
