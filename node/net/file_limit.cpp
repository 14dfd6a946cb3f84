#include <fmt/format.h>
#include <sys/resource.h>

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

}  // namespace reknit
