#pragma once

#include <stdexcept>

namespace reknit {

/// The user gave something that cannot work. The message names where, the cause and what to do.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The cluster or the operating system failed.
class SystemError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The exit statuses of both programs.
enum ExitStatus : int { kExitLegal = 0, kExitNotLegal = 1, kExitBadInput = 2, kExitFailed = 3 };

}  // namespace reknit
