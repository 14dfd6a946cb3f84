#pragma once

#include <unistd.h>

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "base/types.hpp"
#include "node/net/address.hpp"

namespace reknit {

/// Starts reknit-node processes on this machine, as children. None outlives it: the destructor
/// kills them, and the kernel does if this process is killed. Use it from one thread, whose end
/// kills them too.
class Launcher {
 public:
  /// For an executable that is not reknit, such as Python.
  struct Setting {
    /// Where reknit-node is; by default beside the executable.
    std::filesystem::path program;
    /// NAME=VALUE, for every child.
    std::vector<std::string> variables;
  };
  /// It holds for the launchers that this thread makes.
  static thread_local Setting setting;

  /// `arguments` go to every child. Throws SystemError if reknit-node is not to be found.
  Launcher(ProcessId count, std::vector<std::string> arguments);
  ~Launcher();
  Launcher(const Launcher&) = delete;
  Launcher& operator=(const Launcher&) = delete;

  /// What the children call themselves. No other process can guess these.
  const std::vector<std::string>& names() const { return names_; }

  /// Calls `meanwhile` after each.
  void start_all(const Address& coordinator, const std::function<void()>& meanwhile);
  /// `more` are further arguments, and `output` becomes its standard output.
  void start(ProcessId process, const Address& coordinator,
             const std::vector<std::string>& more = {}, int output = STDERR_FILENO);
  /// Returns when the process is gone.
  void kill(ProcessId process);
  void suspend(ProcessId process);
  void resume(ProcessId process);

  /// How the process ended, or nothing if it has not.
  std::string fate(ProcessId process);
  /// Whether it is computing right now, as opposed to stopped, waiting or gone.
  bool is_working(ProcessId process) const;

 private:
  std::filesystem::path program_;
  std::vector<std::string> arguments_;
  std::vector<std::string> variables_ = setting.variables;
  std::vector<std::string> names_;
  /// 0 where there is none.
  std::vector<pid_t> pids_;
};

}  // namespace reknit
