#pragma once

#include <string>
#include <string_view>

namespace reknit {

/// What a file is and what to do about it, if it is known to be no graph or one in a format that is
/// not read; otherwise empty. `bytes` need not be text.
std::string describe_other_file(std::string_view bytes, std::string_view extension);

}  // namespace reknit
