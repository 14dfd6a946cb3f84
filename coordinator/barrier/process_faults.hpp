#pragma once

#include "coordinator/barrier/liveness_monitor.hpp"

namespace reknit {

/// A scenario's kill, pause and restart: by signal to a child, and by order to any other process.
class ProcessFaults {
 public:
  /// `launcher` may be null.
  ProcessFaults(EventLoop& loop, Membership& members, LivenessMonitor& monitor, Launcher* launcher)
      : loop_(loop), members_(members), monitor_(monitor), launcher_(launcher) {}

  /// Throws InputError if that process cannot be reached.
  void inject(const Step& step);
  /// Whether the process's absence was asked for.
  bool was_hit(ProcessId process) const { return hit_.contains(process); }
  void on_return(ProcessId process) { hit_.erase(process); }
  /// Forgets the pauses that their processes have survived.
  void forget_survived_pauses();
  bool awaits_return() const;

 private:
  void order(ProcessId process, pb::ProcessFault::Kind kind, Milliseconds length = {});

  EventLoop& loop_;
  Membership& members_;
  LivenessMonitor& monitor_;
  Launcher* launcher_;
  std::set<ProcessId> hit_;
  /// When each paused process wakes up.
  std::map<ProcessId, Deadline> returns_;
};

}  // namespace reknit
