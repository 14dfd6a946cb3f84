#include "tools/cli/deployment.hpp"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include "base/atomic_file.hpp"
#include "coordinator/session/embedded_run.hpp"
#include "coordinator/session/resume.hpp"
#include "coordinator/session/summary_json.hpp"
#include "graph/write.hpp"
#include "tools/cli/batch.hpp"
#include "tools/cli/progress_line.hpp"

namespace reknit {
namespace {

namespace fs = std::filesystem;

/// Node processes call again at least every two seconds.
constexpr Milliseconds kLeastTimeToReturn{3000};
constexpr Milliseconds kTimeToLaunch{120000};

Milliseconds deadline_of(const NetworkOptions& options) {
  return Milliseconds(std::llround(options.deadline_seconds * 1000));
}

ProcessId process_count(const NetworkOptions& options, const Graph& graph) {
  if (options.each && graph.node_count() > kMaxProcesses) {
    throw InputError(fmt::format("--processes each would take {} processes; the limit is {}",
                                 graph.node_count(), kMaxProcesses));
  }
  if (options.each) return graph.node_count();
  if (options.processes) return *options.processes;
  return std::max(2U, core_count());
}

void require_memory(const Program& program, const Graph& graph) {
  const double needed =
      static_cast<double>(graph.node_count()) * static_cast<double>(program.registers.bytes()) +
      static_cast<double>(graph.adjacent.size()) *
          static_cast<double>(2 * program.message.bytes() + program.port_registers.bytes());
  const double there =
      static_cast<double>(::sysconf(_SC_PHYS_PAGES)) * static_cast<double>(::sysconf(_SC_PAGESIZE));
  if (needed < there) return;
  throw InputError(
      fmt::format("registers and mailboxes would take {:.0f} GB, and this machine has {:.0f}: use "
                  "fewer colours, "
                  "or an algorithm with smaller messages",
                  needed / 1e9, there / 1e9));
}

bool is_same(const Graph& graph, const Topology& topology) {
  bool same = graph.node_count() == topology.id_limit();
  for (NodeId node = 0; same && node < graph.node_count(); ++node) {
    same = graph.names.name(node) == topology.name(node) &&
           std::ranges::equal(graph.neighbors(node), topology.neighbors(node));
  }
  return same;
}

}  // namespace

Deployment::Deployment(const NetworkOptions& options, std::optional<Service> service)
    : options_(options),
      service_(std::move(service)),
      catalog_(load_catalog(options.plugins)),
      loop_(service_ ? service_->secret : Secret()) {
  if (!options.output.empty()) check_output_path(options.output);
  require_own_files({options.output, options.record},
                    {options.graph, options.scenario, state_file()});
  if (options.graph == "-" && options.scenario == "-") {
    throw InputError("--graph and --scenario cannot both be standard input");
  }
  if (!options.scenario.empty()) scenario_ = read_scenario(options.scenario);
  fs::exists(state_file()) ? read_state() : begin_afresh();
}

Deployment::~Deployment() = default;

fs::path Deployment::state_file() const {
  return service_ && !service_->state.empty() ? fs::path(service_->state) / "state.rec" : "";
}

void Deployment::begin_afresh() {
  if (options_.graph.empty()) throw InputError("--graph is required");
  if (options_.request.algorithm.empty()) throw InputError("--algorithm is required");
  catalog_.find(options_.request.algorithm);
  if (service_ && !options_.each && options_.processes.value_or(0) == 0) {
    throw InputError("--processes is required: how many node processes to wait for, or 'each'");
  }
  if (!state_file().empty()) {
    std::error_code reported_below;
    fs::create_directories(service_->state, reported_below);
    require_writable(state_file());
  }

  LoadOptions reading = options_.reading;
  reading.seed = seed_or_drawn(options_.seed);
  Graph graph = load_graph(options_.graph, reading);
  instance_.emplace(catalog_, catalog_.resolve(options_.request, graph.max_degree()));
  if (!service_) require_memory(instance_->program(), graph);

  const ProcessId processes = std::max(process_count(options_, graph), service_ ? 1U : 0U);
  std::vector<std::string> names(processes);
  for (NodeId node = 0; options_.each && node < graph.node_count(); ++node) {
    names[node] = graph.names.name(node);
  }
  open_cluster(instance_->spec(), reading.seed, std::move(names));
  session_ = &fresh_session_.emplace(
      *instance_, make_topology(std::move(graph), std::max(1U, processes), instance_->labels()),
      Session::Setup{reading.seed, options_.random_start, processes,
                     fs::path(options_.graph).filename()},
      *cluster_);
  session_->rehearsal().play(scenario_);
}

void Deployment::read_state() {
  session_ = &saved_.emplace(catalog_, state_file()).session();
  const Spec& spec = session_->instance().spec();
  const Request& asked = options_.request;
  const Session::Setup& setup = session_->setup();
  if ((!asked.algorithm.empty() && (asked.algorithm != spec.algorithm || asked.sync != spec.sync ||
                                    asked.line_graph != spec.line_graph)) ||
      asked.colors.value_or(spec.colors) != spec.colors ||
      asked.max_degree.value_or(spec.max_degree) != spec.max_degree ||
      options_.seed.value_or(setup.seed) != setup.seed ||
      options_.processes.value_or(setup.processes) != setup.processes) {
    throw InputError(fmt::format(
        "{} holds another network ({} with {}, {} colours, seed {}, {} processes): give the same "
        "options, or another --state directory",
        service_->state, spec.algorithm, to_string(spec.sync), spec.colors, setup.seed,
        setup.processes));
  }
  if (!options_.graph.empty()) {
    LoadOptions reading = options_.reading;
    reading.seed = setup.seed;
    if (!is_same(load_graph(options_.graph, reading), session_->topology())) {
      throw InputError(fmt::format(
          "{} began with another graph: leave out --graph to resume it, or give another --state "
          "directory",
          service_->state));
    }
  }
  open_cluster(spec, setup.seed, std::vector<std::string>(session_->topology().shares()));
  scenario_ = {};  // It was played, or begun, before.
}

void Deployment::open_cluster(const Spec& spec, std::uint64_t seed,
                              std::vector<std::string> names) {
  const EngineOptions engine{seed, options_.schedule, options_.threads};
  const auto processes = static_cast<ProcessId>(names.size());
  if (processes == 0) {
    cluster_ = std::make_unique<EmbeddedCluster>(instance_->program(), engine);
    return;
  }
  raise_file_limit(processes + 64);
  if (!service_) {
    std::vector<std::string> arguments{"--log-level", "error"};
    for (const std::string& plugin : options_.plugins) {
      arguments.insert(arguments.end(), {"--plugin", plugin});
    }
    launcher_.emplace(processes, std::move(arguments));
  }
  auto tcp = TcpCluster::create(loop_,
                                {service_ ? service_->listen : Address(), std::move(names), spec,
                                 engine, deadline_of(options_)},
                                launcher_ ? &*launcher_ : nullptr);
  tcp_ = tcp.get();
  cluster_ = std::move(tcp);
}

void Deployment::start() {
  if (service_) {
    spdlog::info("listening for {} node processes on {}; seed {}", session_->topology().shares(),
                 tcp_->address().to_string(), session_->setup().seed);
  }
  if (saved_) return resume();
  loop_.catch_stop_signals();
  if (tcp_ != nullptr) tcp_->assemble(service_ ? service_->patience : kTimeToLaunch);
  if (!options_.record.empty()) recorders_.emplace_back(*session_, options_.record, false);
  if (!state_file().empty()) {
    // Under another name until it holds the whole graph, so that a crash leaves no half a state.
    const fs::path draft = state_file() += ".new";
    recorders_.emplace_back(*session_, draft, true);
    fs::rename(draft, state_file());
    sync_directory(service_->state);
  }
  session_->start();
  session_->poll();
  load_seconds_ = std::chrono::duration<double>(now() - begun_at_).count();
}

// The state is a recording. Replaying it gives every register and mailbox as it was, and the node
// processes are loaded with those, so that the history goes on as if nothing had happened.
void Deployment::resume() {
  if (const auto round = saved_->run().diverged_at) {
    throw InputError(fmt::format("{} does not replay: it differs from itself in round {}",
                                 state_file().string(), *round));
  }
  loop_.catch_stop_signals();
  recorders_.emplace_back(*session_, state_file(), true, saved_->good_bytes());
  if (!options_.record.empty()) {
    fs::copy_file(state_file(), options_.record, fs::copy_options::overwrite_existing);
    recorders_.emplace_back(*session_, options_.record, false, saved_->good_bytes());
  }
  spdlog::info("resuming {} at round {}, with {} nodes", service_->state, session_->round(),
               session_->topology().node_count());
  resume_in(*tcp_, *saved_, std::max(kLeastTimeToReturn, deadline_of(options_)));
  load_seconds_ = std::chrono::duration<double>(now() - begun_at_).count();
}

void Deployment::play_to_end() {
  ProgressLine progress;
  play(*session_, scenario_, options_.limits, [&] {
    if (progress.due()) {
      loop_.poll();
      if (loop_.stop_signal() != 0) throw Interrupted{loop_.stop_signal()};
      const Observer& observer = session_->observer();
      progress.show(fmt::format("round {}: {} undecided, {} uncontent, {} episodes healed",
                                observer.round(), observer.configuration().undecided(),
                                observer.configuration().uncontent(), observer.episode_count()));
    }
    return tcp_ == nullptr || tcp_->trouble().empty();
  });
  played_ = true;
}

std::string Deployment::trouble() const {
  if (!played_ || tcp_ == nullptr) return "";
  const auto& cut = session_->injector().cut_links();
  if (!tcp_->trouble().empty() || cut.empty()) return tcp_->trouble();
  return fmt::format("processes {} and {} cannot reach each other", cut.begin()->first,
                     cut.begin()->second);
}

void Deployment::close_recordings() {
  for (Recorder& recorder : recorders_) recorder.finish();
  recorders_.clear();
}

int Deployment::run_once() {
  try {
    start();
    play_to_end();
  } catch (const Interrupted& interrupted) {
    close_recordings();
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

int Deployment::conclude() {
  close_recordings();
  const Summary summary = Summary::of(*session_, load_seconds_);
  fmt::print("{}", options_.json ? to_json_text(summary) : to_text(summary));
  if (!options_.output.empty()) write_result(options_.output, *session_);
  if (const std::string cause = trouble(); !cause.empty()) {
    throw SystemError(cause + ". The result is that of the rest of the network");
  }
  return summary.passed() ? kExitLegal : kExitNotLegal;
}

void write_result(const std::string& path, const Session& session) {
  const Outputs outputs = session.observer().configuration().snapshot();
  write_graph(path, session.topology().snapshot(), &outputs);
}

}  // namespace reknit
