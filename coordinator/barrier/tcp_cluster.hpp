#pragma once

#include <memory>

#include "coordinator/barrier/cluster.hpp"
#include "coordinator/barrier/launcher.hpp"
#include "node/catalog/spec.hpp"
#include "node/net/transport.hpp"

namespace reknit {

/// Real node processes, over TCP. Whatever they do, a crossing ends within the deadline. Functions
/// that wait throw Interrupted on a stop signal.
class TcpCluster : public Cluster {
 public:
  struct Options {
    Address listen;
    /// One for each share: the name of the process that it is meant for, or nothing.
    std::vector<std::string> names;
    Spec spec;
    EngineOptions engine;
    /// A process that has not arrived by then is dead, and a link gets half of it for its mail.
    Milliseconds deadline{5000};
    bool peer_barrier = false;
    /// Tells this network from others, for processes that have held a share before. Never 0.
    std::uint64_t network = 1;
    /// Each process has a core to itself.
    bool may_spin = false;
  };

  /// With a launcher, which must outlive it, it starts its own processes and admits no others.
  /// Throws SystemError if it cannot listen.
  static std::unique_ptr<TcpCluster> create(EventLoop& loop, Options options, Launcher* launcher);

  /// For nodes that make their own links, and have no coordinator but to be watched. `choose` is
  /// given what each says it runs, if anything, and returns the network's spec or throws
  /// InputError.
  static std::unique_ptr<TcpCluster> create_watcher(
      EventLoop& loop, Options options, std::function<Spec(const std::optional<Spec>&)> choose);

  virtual const Address& address() const = 0;

  /// Waits until every share has a process, or some have and no other has come for `grace`. Throws
  /// SystemError if that takes longer than `patience`.
  virtual void assemble(std::optional<Milliseconds> patience,
                        std::optional<Milliseconds> grace) = 0;

  /// For a coordinator that starts again: names the processes by number, and waits `patience` at
  /// most for the awaited ones. Only then may others take their places.
  virtual void reassemble(const std::vector<std::string>& names,
                          const std::vector<ProcessId>& awaited, Milliseconds patience) = 0;
  /// Has a link that was cut before that tried again.
  virtual void expect_cut(ProcessId one, ProcessId other) = 0;

  /// The first death of a process that no scenario asked for, if there was one.
  virtual std::string trouble() const = 0;

  /// Tells the processes to exit.
  virtual void dismiss() = 0;
};

}  // namespace reknit
