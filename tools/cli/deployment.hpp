#pragma once

#include <list>

#include "coordinator/barrier/tcp_cluster.hpp"
#include "coordinator/recording/state_directory.hpp"
#include "coordinator/results/summary.hpp"
#include "coordinator/traces/trace_player.hpp"
#include "tools/cli/network_options.hpp"

namespace reknit {

/// A session with everything around it that `run` and `coordinator` need: the cluster, the node
/// processes if it starts them, the recordings, and the saved state.
class Deployment {
 public:
  /// For a coordinator whose node processes others start.
  struct Service {
    Address listen;
    Secret secret;
    /// A directory to keep the state in, and to resume from.
    std::string state;
    /// How long to wait for the processes at the start; by default for ever.
    std::optional<double> patience_seconds;
    /// How long to wait for one more before it starts without the rest; by default for ever.
    std::optional<double> grace_seconds;
  };

  /// Reads and checks all input, and starts nothing yet. Without `service`, it will start its own
  /// processes. `options` must outlive it.
  Deployment(const NetworkOptions& options, std::optional<Service> service);

  /// Gathers the processes and hands out the graph. From here on, a stop signal throws Interrupted.
  void start();

  /// Starts, plays the scenario to its end with a progress line, and concludes.
  int run_once();

  /// Closes the recordings, writes the output, prints the result, and returns the exit status.
  int conclude();

  EventLoop& loop() { return loop_; }
  Session& session() { return *session_; }
  const Scenario& scenario() const { return scenario_; }
  /// Null if there is no trace to play.
  TracePlayer* trace() { return trace_ ? &*trace_ : nullptr; }
  Summary summary() const;

 private:
  void begin_afresh();
  void begin_watching();
  Spec choose_spec(const std::optional<Spec>& offered);
  void take_up_state();
  void gather_saved();
  Cluster& open_cluster(const Instance& instance, const Topology& topology,
                        const Session::Setup& setup);
  void begin_recording();
  void finish_recordings();
  void play_to_end();
  std::string trouble() const;

  const NetworkOptions& options_;
  std::optional<Service> service_;
  Deadline begun_at_ = now();
  double load_seconds_ = 0;
  bool played_ = false;
  Catalog catalog_;
  Scenario scenario_;

  EventLoop loop_;
  /// The last is the one in use.
  std::list<Instance> instances_;
  /// One of the two is set: the second if there are node processes.
  std::unique_ptr<Cluster> cluster_;
  std::unique_ptr<TcpCluster> tcp_;
  /// After the cluster, so that the children are gone before their connections close.
  std::optional<Launcher> launcher_;
  std::optional<Session> fresh_session_;
  std::unique_ptr<Replay> saved_;
  Session* session_ = nullptr;
  std::optional<TracePlayer> trace_;
  std::optional<Recorder> recorder_;
  std::optional<StateDirectory> state_;
};

}  // namespace reknit
