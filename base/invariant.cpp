#include "base/invariant.hpp"

#include <cstdio>
#include <cstdlib>

namespace reknit {

void breach(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: reknit has a bug: it relies on %s\n", file, line, condition);
  std::abort();
}

}  // namespace reknit
