#pragma once

#include <string_view>

#include "graph/reading.hpp"

namespace reknit {

using Reader = void (*)(Reading&);

/// The reader that the options name; or else the one that the content is marked for; or else the
/// one for the file's extension; or else the one for edge lists.
Reader choose_reader(Reading& reading, std::string_view file_name);

}  // namespace reknit
