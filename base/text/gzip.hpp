#pragma once

#include <cstddef>
#include <string>

namespace reknit {

/// Graph files shrink to a fiftieth at best, so an archive that grows more than this is a bomb.
inline constexpr std::size_t kMaxInflation = 250;
/// Any archive may grow to this size.
inline constexpr std::size_t kFreeInflationBytes = std::size_t{64} << 20;

/// The content of `bytes` if they are gzip, of one member or several, and otherwise `bytes`.
/// Throws InputError for a damaged archive, one past the limits, or one of another kind.
std::string decompress(std::string bytes, const std::string& origin);

}  // namespace reknit
