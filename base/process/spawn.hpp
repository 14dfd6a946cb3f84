#pragma once

#include <unistd.h>

#include <string>
#include <vector>

namespace reknit {

/// A program to start as a child of this process.
struct Child {
  /// The first is the program's path.
  std::vector<std::string> arguments;
  /// NAME=VALUE. The child also inherits this process's variables, except for those whose names
  /// begin with `withheld`.
  std::vector<std::string> variables;
  std::string withheld;
  /// The descriptor that becomes its standard output.
  int output = STDERR_FILENO;
};

/// The texts as a program's `argv` or `environ`, which ends with a null pointer.
std::vector<char*> pointers_to(std::vector<std::string>& texts);

/// Starts the child with no input, default signals and none of this process's sockets. It gets a
/// process group of its own, so Ctrl-C does not reach it. Returns 0, or an error number.
int spawn(Child child, pid_t& pid);

}  // namespace reknit
