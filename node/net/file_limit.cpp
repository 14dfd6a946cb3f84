#include <fmt/format.h>
#include <poll.h>
#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <climits>

#include "base/errors.hpp"
#include "node/net/transport.hpp"

namespace reknit {

void raise_file_limit(std::size_t needed) {
  rlimit limit{};
  ::getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = limit.rlim_max;
  ::setrlimit(RLIMIT_NOFILE, &limit);
  const rlimit higher{needed, needed};
  if (limit.rlim_max < needed && ::setrlimit(RLIMIT_NOFILE, &higher) != 0) {
    throw SystemError(fmt::format(
        "{} open files are needed, and the hard limit is {}: raise it (ulimit -Hn), or use fewer "
        "processes",
        needed, limit.rlim_max));
  }
}

// The kernel hands out the lowest free descriptor, so it is enough to look at the highest.
bool must_free_descriptor(std::size_t connections) {
  constexpr std::size_t kAlwaysHeld = 4;
  constexpr int kKeptFree = 20;
  constexpr int kLookedAt = 32;
  rlimit limit{};
  if (connections < kAlwaysHeld || ::getrlimit(RLIMIT_NOFILE, &limit) != 0) return false;
  std::array<pollfd, kLookedAt> highest{};
  int descriptor = static_cast<int>(std::min<rlim_t>(limit.rlim_cur, INT_MAX));
  for (pollfd& one : highest) one.fd = --descriptor;
  ::poll(highest.data(), highest.size(), 0);
  return std::ranges::count(highest, POLLNVAL, &pollfd::revents) < kKeptFree;
}

}  // namespace reknit
