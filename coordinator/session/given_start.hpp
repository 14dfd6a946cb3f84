#pragma once

#include "coordinator/session/session.hpp"

namespace reknit {

/// Has a session that has not started begin from the solution in a file. What the file leaves out
/// is undecided. Throws InputError, with the line, for a node or an edge that the graph lacks, and
/// for an output outside the palette.
void start_from(const std::string& file, Session& session);

}  // namespace reknit
