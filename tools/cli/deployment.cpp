#include "tools/cli/deployment.hpp"

#include <spdlog/spdlog.h>

#include "base/text/reject.hpp"
#include "coordinator/barrier/simulated_cluster.hpp"
#include "coordinator/grid/infinite_grid.hpp"
#include "coordinator/recording/checkpoint.hpp"
#include "coordinator/results/summary_json.hpp"
#include "coordinator/session/embedded_run.hpp"
#include "coordinator/session/given_start.hpp"
#include "coordinator/session/process_events.hpp"
#include "node/catalog/memory.hpp"
#include "node/catalog/reals.hpp"
#include "tools/cli/batch.hpp"
#include "tools/cli/deployment_checks.hpp"
#include "tools/cli/fewest_colors.hpp"
#include "tools/cli/progress_line.hpp"

namespace reknit {
namespace {

constexpr double kSecondsToLaunch = 120;
constexpr std::size_t kEpisodesOfTrace = 1000;

/// Has a trace read its weights, if the algorithm takes any.
TraceOptions with_weights(TraceOptions trace, const Catalog& catalog, const Request& request,
                          const std::optional<Graph>& graph) {
  const Inputs inputs = catalog.edge_inputs_of(request);
  if (InputCodec(inputs, {}, Labels::kEdges).weight() == nullptr) return trace;
  const WeightSource& weight = request.weight;
  trace.weight_column = weight.name;
  trace.needs_weights = !weight.name.empty() && (!graph || graph->edge_count() == 0);
  trace.parse_weight = [in_dbm = weight.in_dbm](std::string_view text) {
    return parse_amount(text, in_dbm);
  };
  return trace;
}

}  // namespace

Deployment::Deployment(const NetworkOptions& options, std::optional<Service> service)
    : options_(options),
      service_(std::move(service)),
      catalog_(load_catalog(options.plugins)),
      loop_(service_ ? service_->secret : Secret()) {
  const std::string state = service_ ? service_->state : "";
  check_files(options, state.empty() ? "" : StateDirectory::file_in(state));
  if (!options.scenario.empty()) scenario_ = read_scenario(options.scenario);
  if (!state.empty()) saved_ = state_.emplace(state).read(catalog_);
  const bool watches =
      service_ && state.empty() && !options.names_network() && !options.processes && !options.each;
  saved_ ? take_up_state() : watches ? begin_watching() : begin_afresh();
}

void Deployment::begin_afresh() {
  if (!options_.names_network()) throw InputError("--graph is required, or --trace");
  if (options_.request.algorithm.empty()) throw InputError("--algorithm is required");
  catalog_.find(options_.request.algorithm);
  if (service_ && !options_.each && options_.processes.value_or(0) == 0) {
    throw InputError("--processes is required: how many node processes to wait for, or 'each'");
  }
  if (options_.starts_from_file() && options_.start != "-" &&
      !std::filesystem::exists(options_.start)) {
    reject("--start: '{}' is not one of clean|random, and is no file", options_.start);
  }

  const std::optional<LinkModel> links = options_.simulated_links();
  LoadOptions reading = options_.reading;
  reading.seed = seed_or_drawn(options_.seed);
  reading.keep_edge_cells = catalog_.reads_edges(options_.request);
  std::optional<Graph> loaded;
  if (!options_.graph.empty()) loaded = first_graph(options_, reading);
  std::optional<Trace> trace;
  if (!options_.trace.empty()) {
    trace = load_trace(options_.trace, loaded,
                       with_weights(options_.trace_reading, catalog_, options_.request, loaded),
                       reading);
  }
  Graph& graph = *loaded;
  const auto inputs =
      GivenInputs::read(catalog_, options_.request, options_.inputs, options_.graph);
  const Request request = options_.fewest_colors
                              ? with_fewest_colors(catalog_, options_, graph, inputs, reading.seed)
                              : options_.request;
  if (request.effort >= options_.limits.max_rounds) {
    spdlog::warn("a search may take all of --effort {}: give a larger --max-rounds",
                 *request.effort);
  }
  const Instance& instance = instances_.emplace_back(
      catalog_, settle(catalog_, request, graph, inputs, trace ? trace->max_degree : 0));
  if (const std::string flaw = instance.ineligibility(); !flaw.empty()) {
    spdlog::warn("the predicate of {} is not eligible for the transformer: {}. See `reknit check`",
                 instance.spec().algorithm, flaw);
  }

  if (!instance.spec().weight.name.empty() && !graph.edge_cells && !trace)
    reject("--weight: the edges of {} have no attributes", options_.graph);

  const ProcessId processes = std::max(process_count(options_, graph), service_ ? 1U : 0U);
  if (!service_) require_memory(instance, graph.node_count(), graph.adjacent.size(), processes);
  const std::filesystem::path source = options_.graph.empty() ? options_.trace : options_.graph;
  const Session::Setup setup{.seed = reading.seed,
                             .random_start = options_.start == "random",
                             .processes = processes,
                             .graph_name = source.filename(),
                             .schedule = options_.schedule,
                             .peer_barrier = options_.peer_barrier(),
                             .each = options_.each,
                             .origin = service_ ? origin_of(graph) : 0,
                             .links = links};
  const ProcessId shards = std::max(1U, processes);
  Topology topology = options_.graph == kInfiniteGrid
                          ? infinite_grid(instance, setup.seed, shards)
                          : make_topology(std::move(graph), shards, instance, inputs);
  Cluster& cluster = open_cluster(instance, topology, setup);
  session_ = &fresh_session_.emplace(instance, std::move(topology), setup, cluster);
  if (options_.starts_from_file()) start_from(options_.start, *session_);
  session_->check(scenario_);
  if (trace) trace_.emplace(*std::move(trace), options_.rounds_per_time, *session_);
}

// Until a node has said what it runs, the session stands empty under any algorithm.
void Deployment::begin_watching() {
  if (!scenario_.steps.empty() || options_.start != "clean" || !options_.inputs.empty()) {
    throw InputError("--graph is required for --scenario, --start and --inputs");
  }
  const Request request = options_.request.algorithm.empty() ? Request{"mis"} : options_.request;
  const Instance& instance =
      instances_.emplace_back(catalog_, resolve_for_peers(catalog_, request));
  const Session::Setup setup{
      .seed = seed_or_drawn(options_.seed), .peer_barrier = true, .watched = true};
  Topology empty({}, {}, 0, instance.labels());
  Cluster& cluster = open_cluster(instance, empty, setup);
  session_ = &fresh_session_.emplace(instance, std::move(empty), setup, cluster);
}

Spec Deployment::choose_spec(const std::optional<Spec>& offered) {
  const Request& asked = options_.request;
  const Spec& spec = session_->instance().spec();
  const bool is_first = session_->topology().id_limit() == 0;
  if (!offered && is_first && asked.algorithm.empty()) {
    throw InputError("neither it nor the coordinator was given --algorithm");
  }
  if (!offered || *offered == spec) return spec;
  if (!is_first || asked.colors || asked.max_degree || asked.epsilon || !asked.palette.empty() ||
      !asked.params.empty() || !asked.overlap.empty() || asked.move_cost || asked.effort ||
      (!asked.algorithm.empty() && asked.algorithm != offered->algorithm)) {
    reject("it runs {}, and the network {}", options_of(*offered), options_of(spec));
  }
  session_->become(instances_.emplace_back(catalog_, *offered));
  begin_recording();
  return *offered;
}

void Deployment::take_up_state() {
  session_ = &saved_->session();
  const Spec spec = spec_to_resume(*session_, service_->state, options_, catalog_);
  if (spec != session_->instance().spec()) {
    session_->become(instances_.emplace_back(catalog_, spec));
    spdlog::info("going on with {}", options_of(spec));
  }
  Session::Setup setup = session_->setup();
  setup.schedule = options_.schedule;
  setup.peer_barrier = options_.peer_barrier();
  setup.each |= options_.each;
  session_->move_to(open_cluster(session_->instance(), session_->topology(), setup), setup);
  scenario_ = {};  // The earlier coordinator has played or begun it.
  if (!options_.trace.empty()) spdlog::warn("a network that resumes does not play --trace again");
}

Cluster& Deployment::open_cluster(const Instance& instance, const Topology& topology,
                                  const Session::Setup& setup) {
  TcpCluster::Options wanted{
      .listen = service_ ? service_->listen : Address(),
      .names = std::vector<std::string>(topology.shards()),
      .spec = instance.spec(),
      .engine = {setup.seed, setup.schedule, options_.threads},
      .deadline = from_seconds(options_.deadline_seconds),
      .peer_barrier = setup.peer_barrier,
      .network = network_of(setup.origin, instance.spec()),
      .may_spin = !service_ && setup.processes * options_.threads <= core_count()};
  if (setup.links) {
    cluster_ = make_simulated_cluster(instance, {setup.seed, *setup.links, {wanted.deadline}});
  } else if (!service_ && setup.processes == 0) {
    cluster_ = std::make_unique<EmbeddedCluster>(instance.program(), wanted.engine);
  }
  if (cluster_) return *cluster_;

  raise_file_limit(setup.watched ? 0 : topology.shards() + 64);
  const NodeId named = setup.each ? std::min(topology.shards(), topology.id_limit()) : 0;
  for (NodeId node = 0; node < named; ++node) wanted.names[node] = topology.name(node);
  if (!service_) {
    std::vector<std::string> arguments{"--log-level", "error"};
    for (const std::string& plugin : options_.plugins)
      arguments.insert(arguments.end(), {"--plugin", plugin});
    wanted.launcher = &launcher_.emplace(setup.processes, std::move(arguments));
    wanted.names = launcher_->names();
  }
  if (setup.watched) wanted.choose_spec = std::bind_front(&Deployment::choose_spec, this);
  tcp_ = (setup.watched ? make_watched_cluster : make_sharded_cluster)(loop_, std::move(wanted));
  return *tcp_;
}

// A watcher begins again when it learns what the nodes run.
void Deployment::begin_recording() {
  if (options_.record.empty()) return;
  if (recorder_) session_->remove_listener(*recorder_);
  // A recording of local rounds lists its changes, so that it outlives a change of the protocol.
  const bool observed = session_->setup().watched || session_->setup().links;
  recorder_.emplace(*session_, options_.record,
                    observed ? Recorder::Kind::kObserved : Recorder::Kind::kExact);
  recorder_->tolerate_failure();
  session_->add_listener(*recorder_);
}

void Deployment::finish_recordings() {
  if (recorder_) recorder_->finish();
  if (state_) state_->finish();
}

void Deployment::start() {
  if (!options_.on_result) loop_.catch_stop_signals();
  if (service_) {
    const bool watched = session_->setup().watched;
    spdlog::info("listening for {} node processes on {}; {}",
                 watched ? "any" : std::to_string(session_->topology().shards()),
                 tcp_->address().to_string(),
                 watched ? "with no --graph, it only watches"
                         : fmt::format("seed {}", session_->setup().seed));
  }
  if (saved_) {
    gather_saved();
  } else if (tcp_ != nullptr) {
    tcp_->assemble(service_ ? service_->patience_seconds : kSecondsToLaunch,
                   service_ ? service_->grace_seconds : std::nullopt);
    ProcessEvents(*session_).adopt_outputs();
  }
  if (trace_) session_->keep_episodes(kEpisodesOfTrace);
  begin_recording();
  if (state_) state_->begin(*session_);
  session_->start();
  session_->poll();
  load_seconds_ = std::chrono::duration<double>(now() - begun_at_).count();
}

// The state says what the network is. The processes, which have gone on meanwhile, say what its
// outputs are.
void Deployment::gather_saved() {
  spdlog::info("resuming {} at round {}, with {} nodes", service_->state, session_->round(),
               session_->topology().node_count());
  std::vector<std::string> names(session_->topology().process_count());
  std::vector<ProcessId> awaited;
  for (ProcessId process = 0; process < names.size(); ++process) {
    if (process < session_->members().size()) names[process] = session_->members()[process].name;
    if (!session_->topology().outages.is_down(process)) awaited.push_back(process);
  }
  tcp_->reassemble(names, awaited,
                   std::max(Timing::kAllRedialed, from_seconds(options_.deadline_seconds)));
  ProcessEvents(*session_).adopt_processes();
  for (const auto& [one, other] : session_->topology().outages.cut_links)
    tcp_->expect_cut(one, other);
}

void Deployment::play_to_end() {
  ProgressLine progress;
  session_->allow_postponed_judging(trace() == nullptr);
  play(
      *session_, scenario_, options_.limits,
      [&] {
        if (progress.due()) {
          loop_.poll();
          if (loop_.stop_signal() != 0) throw Interrupted{loop_.stop_signal()};
          const Observer& observer = session_->observer();
          const Configuration& now = observer.configuration();
          const std::string counts =
              observer.is_behind()
                  ? "not legal yet"
                  : fmt::format("{} undecided, {} uncontent", now.undecided(), now.uncontent());
          progress.show(fmt::format("round {}: {}, {} episodes healed", observer.round(), counts,
                                    observer.episode_count()));
        }
        return tcp_ == nullptr || tcp_->trouble().empty();
      },
      trace());
  session_->allow_postponed_judging(false);
  played_ = true;
}

std::string Deployment::trouble() const {
  if (!played_ || tcp_ == nullptr) return "";
  const auto& cut = session_->topology().outages.cut_links;
  if (!tcp_->trouble().empty() || cut.empty()) return tcp_->trouble();
  return fmt::format("processes {} and {} cannot reach each other", cut.begin()->first,
                     cut.begin()->second);
}

int Deployment::run_once() {
  try {
    start();
    play_to_end();
  } catch (const Interrupted& interrupted) {
    finish_recordings();
    spdlog::warn("interrupted in round {}; the seed was {}", session_->round(),
                 session_->setup().seed);
    return 128 + interrupted.signal;
  } catch (const std::exception&) {
    if (service_) tcp_->dismiss();
    throw;
  }
  if (service_) tcp_->dismiss();
  return conclude();
}

Summary Deployment::summary() const {
  Summary result = Summary::of(*session_, load_seconds_);
  if (trace_) result.trace = trace_->figures();
  return result;
}

int Deployment::conclude() {
  finish_recordings();
  const Summary result = summary();
  for (const PinnedConflict& conflict :
       options_.json ? pinned_conflicts(*session_) : std::vector<PinnedConflict>()) {
    spdlog::warn("{}", conflict.describe());
  }
  const std::string text = options_.json ? to_json_text(result) : to_text(result);
  options_.on_result ? options_.on_result(*session_, text) : fmt::print("{}", text);
  if (!options_.output.empty()) write_result(options_.output, *session_);
  if (const std::string cause = trouble(); !cause.empty()) {
    throw SystemError(cause + ". The result is that of the rest of the network");
  }
  if (played_ && recorder_ && !recorder_->failure().empty())
    throw SystemError(recorder_->failure());
  return result.passed() ? kExitLegal : kExitNotLegal;
}

}  // namespace reknit
