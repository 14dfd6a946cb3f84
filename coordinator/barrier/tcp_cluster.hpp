#pragma once

#include <memory>

#include "coordinator/barrier/process_faults.hpp"
#include "coordinator/barrier/process_queries.hpp"

namespace reknit {

/// Real node processes, over TCP. This class admits them, notices their deaths and injects faults
/// into them; a subclass sees to the rounds. Whatever the processes do, a crossing ends within the
/// deadline. Functions that wait throw Interrupted on a stop signal.
class TcpCluster : public Cluster {
 public:
  struct Options {
    Address listen;
    /// One for each shard: the name of the process that it is meant for, or nothing.
    std::vector<std::string> names;
    Spec spec;
    EngineOptions engine;
    /// A process that has not arrived by then is dead, and a link gets half of it for its mail.
    Milliseconds deadline{5000};
    bool peer_barrier = false;
    /// Tells this network from others, for processes that have held a shard before. Never 0.
    std::uint64_t network = 1;
    /// Each process has a core to itself.
    bool may_spin = false;
    /// If set, the cluster starts its own processes and admits no others. It must outlive its use.
    Launcher* launcher = nullptr;
    /// If set, the nodes make their own links and are only watched. It is given what each says it
    /// runs, if anything, and returns the network's spec or throws InputError.
    std::function<Spec(const std::optional<Spec>&)> choose_spec;
  };

  /// Throws SystemError if it cannot listen.
  TcpCluster(EventLoop& loop, Options options);

  const Address& address() const { return members_.address(); }

  /// Waits until every shard has a process, or some have and no other has come for the grace.
  /// Throws SystemError if that takes longer than the patience. Each is endless by default.
  void assemble(std::optional<double> patience_seconds, std::optional<double> grace_seconds);
  /// For a coordinator that starts again: names the processes by number, and waits `patience` at
  /// most for the awaited ones. Only then may others take their places.
  void reassemble(const std::vector<std::string>& names, const std::vector<ProcessId>& awaited,
                  Milliseconds patience);
  /// Has a link that was cut before such a restart tried again.
  virtual void expect_cut(ProcessId /*one*/, ProcessId /*other*/) {}

  /// The first death of a process that no scenario asked for; empty if there was none.
  const std::string& trouble() const { return trouble_; }
  /// Tells the processes to exit.
  void dismiss();

  bool has_processes() const override { return true; }
  std::vector<ProcessInfo> processes() const override;
  std::size_t spares() const override { return members_.count_spares(); }
  void inject(const Step& step) override { process_faults_.inject(step); }
  bool awaits_return() const override { return process_faults_.awaits_return(); }
  bool has_news() const override {
    return !failed_.empty() || members_.has_news() || queries_.has_findings();
  }
  void idle() override;

 protected:
  /// Returns false for a report that makes no sense.
  virtual bool take(ProcessId process, const pb::Report& report) = 0;
  virtual void on_failure(ProcessId process) = 0;
  /// Passes on the failure of a member, and frees its seat.
  void on_lost(ProcessId process, ClusterEvents& events);
  /// Seats the candidates that it can, and returns their numbers.
  std::vector<ProcessId> admit(const std::function<ProcessId(const pb::Hello&)>& join);

  EventLoop& loop_;
  Options options_;
  Timing timing_{.deadline = options_.deadline};
  Launcher* launcher_ = options_.launcher;
  Membership members_;
  /// The members whose failure poll() has not passed on yet.
  std::vector<ProcessId> failed_;
  LivenessMonitor monitor_;
  ProcessQueries queries_{members_, monitor_};
  ProcessFaults process_faults_{loop_, members_, monitor_, launcher_};
  const Topology* topology_ = nullptr;

 private:
  /// Seats candidates while there is no network yet to tell of them.
  void gather(bool by_name_only);
  std::string describe_missing() const;

  std::string trouble_;
};

/// For processes that hold shards of the coordinator's graph.
std::unique_ptr<TcpCluster> make_sharded_cluster(EventLoop& loop, TcpCluster::Options options);
/// For options that have `choose_spec`.
std::unique_ptr<TcpCluster> make_watched_cluster(EventLoop& loop, TcpCluster::Options options);

}  // namespace reknit
