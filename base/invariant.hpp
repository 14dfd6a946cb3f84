#pragma once

/// States what the code around it relies on. It is checked in every build, and a breach ends the
/// process: that is a bug in reknit. Input, and the content of registers, is never asserted.
#define REKNIT_ASSERT(condition) \
  (__builtin_expect(!!(condition), 1) ? void() : ::reknit::breach(#condition, __FILE__, __LINE__))

namespace reknit {

[[noreturn]] void breach(const char* condition, const char* file, int line);

}  // namespace reknit
