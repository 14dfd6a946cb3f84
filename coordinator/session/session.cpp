#include "coordinator/session/session.hpp"

#include <utility>

#include "base/errors.hpp"
#include "base/invariant.hpp"
#include "coordinator/faults/dry_run.hpp"
#include "coordinator/faults/fault_check.hpp"
#include "coordinator/faults/injector.hpp"
#include "coordinator/inputs/live_inputs.hpp"
#include "coordinator/session/process_events.hpp"
#include "node/runtime/streams.hpp"

namespace reknit {
namespace {

void declare_inputs_if_empty(Topology& topology, const Instance& instance) {
  if (topology.id_limit() > 0) return;
  topology.set_all_inputs("", instance.inputs().bytes());
  topology.set_all_edge_inputs(instance.edge_inputs().usual());
}

}  // namespace

Session::Session(const Instance& instance, Topology topology, const Setup& setup, Cluster& cluster)
    : instance_(&instance),
      setup_(setup),
      cluster_(&cluster),
      topology_(std::move(topology)),
      observer_(topology_, instance, guarantees(), setup.seed) {
  declare_inputs_if_empty(topology_, instance);
  REKNIT_ASSERT(topology_.input_bytes() == instance.inputs().bytes() &&
                topology_.edge_input_bytes() == instance.edge_inputs().bytes());
  // Closure is a theorem for the built-in algorithms, and real memory can be hit by real faults.
  // That of a protocol can depend on the daemon. Over simulated links, nodes drop and restore edges
  // by themselves.
  if (setup.links) observer_.simulate(setup.links->round_time());
  if (setup.watched || setup.links ||
      (setup.processes > 0 && instance.spec().plugin_hash == 0 &&
       instance.spec().daemon == Daemon()))
    observer_.trust_closure();
}

// A watcher does not see the rounds that the guarantees count.
Guarantees Session::guarantees() const {
  return setup_.watched ? Guarantees() : instance_->guarantees();
}

void Session::give(NodeId node, Port port, Color value) {
  observer_.on_output({node, port, value}, false);
  given_ = true;
}

void Session::keep_start_plan() {
  for (NodeId node = 0; topology_.labels() == Labels::kNodes && node < topology_.id_limit(); ++node)
    start_plan_.push_back(observer_.configuration().output(node));
}

void Session::move_to(Cluster& cluster, const Setup& setup) {
  setup_ = setup;
  cluster_ = &cluster;
  started_ = false;
  given_ = true;
}

void Session::become(const Instance& instance) {
  if (instance.labels() != topology_.labels()) {
    REKNIT_ASSERT(topology_.id_limit() == 0);
    topology_ = Topology({}, {}, 0, instance.labels());
  }
  declare_inputs_if_empty(topology_, instance);
  instance_ = &instance;
  observer_.judge_by(instance, guarantees());
}

void Session::start() {
  load(given_);
  started_ = true;
}

void Session::load(bool from_outputs) {
  Start start{.round = round(),
              .random = setup_.random_start && !from_outputs,
              .absent_neighbors = [this](NodeId node) {
                return ProcessEvents(*this).absent_neighbors(node);
              }};
  if (from_outputs) {
    start.output_of = [this](NodeId node, Port port) { return topology_.held(node, port); };
  }
  greeting_ = from_outputs || instance_->program().shares_state;
  lost_.clear();
  census_ = false;
  cluster_->load(topology_, start);
}

void Session::inject(Fault fault) {
  using enum Fault::Kind;
  constexpr std::size_t kRetiredIdsKept = 256;  // So that a node that returns soon has its own.
  REKNIT_ASSERT(cluster_->is_aligned());
  if (is_redundant(fault, topology_)) return;
  if (reuses_ids_ && (fault.kind == kAddNode || fault.kind == kEnrol) &&
      topology_.retired().size() > kRetiredIdsKept && !topology_.find(fault.name)) {
    fault.other = *topology_.retired().begin() + 1;
    if (fault.other <= start_plan_.size()) start_plan_[fault.other - 1] = kUndecided;
  }
  check_fault(fault, topology_, *instance_);
  NetworkEditor editor{topology_, *instance_, observer_, edits_};
  apply_fault(fault, editor, setup_.seed, round());
  observer_.observe(fault);
  if (fault.kind == kLoseProcess) lost_.insert(fault.process);
  census_ |= fault.is_silent();
  greeting_ |= fault.kind == kResumeProcess || fault.kind == kMakeTile ||
               (instance_->program().shares_state && fault.kind != kMove);
  if (faults_.emplace_back(std::move(fault)).kind == kReload && started_) load(true);
}

void Session::mark_ring() {
  for (auto& [node, inputs] : new_ring_marks(*instance_, topology_)) {
    inject({.kind = Fault::Kind::kSetInput, .node = node, .inputs = std::move(inputs)});
  }
}

void Session::set_member(ProcessId process, Member member) {
  if (process >= members_.size()) members_.resize(process + 1);
  members_[process] = std::move(member);
  for (SessionListener* listener : listeners_) listener->on_member(process, members_[process]);
}

Hosting Session::hosting() const {
  if (setup_.links) return Hosting::kSimulated;
  if (setup_.watched) return Hosting::kWatched;
  return cluster_->has_processes() ? Hosting::kProcesses : Hosting::kEmbedded;
}

void Session::check(const Scenario& scenario) {
  dry_run(scenario, topology_, *instance_, hosting());
}

std::vector<Fault> Session::resolve(const Step& step, const std::string& origin) {
  if (step.hits_process())
    return resolve_step(step, origin, topology_, *instance_, hosting(), nullptr);
  LazyGraph* const lazy = topology_.lazy.get();
  if (lazy != nullptr) {
    for (const std::string& name : step.nodes) lazy->want(name);
    if (step.near) lazy->want(*step.near, step.count);
    if (make_wanted_tiles()) this->step({.edits_only = true});
  }
  Coins coins = coins_for(setup_.seed, Stream::kInjector, round(), draws_++);
  std::vector<Fault> faults = resolve_step(step, origin, topology_, *instance_, hosting(), &coins);
  if (lazy != nullptr && step.nodes.empty()) {
    for (const Fault& fault : faults) lazy->want(topology_.name(fault.node));
    if (make_wanted_tiles()) this->step({.edits_only = true});
  }
  return faults;
}

// During an outage a part of the rim may be missing, so the tiles wait until it has ended.
bool Session::make_wanted_tiles() {
  if (!topology_.lazy || !topology_.lazy->has_wanted()) return false;
  align();
  if (!topology_.outages.empty()) return false;
  for (const auto& [name, owner] : topology_.lazy->take_wanted(topology_.shards()))
    inject({.kind = Fault::Kind::kMakeTile, .process = owner, .name = name});
  return true;
}

void Session::align() {
  while (!cluster_->is_aligned()) cross({});
  if (cluster_->is_adrift()) poll();
}

void Session::poll() {
  while (cluster_->has_news() && !cluster_->is_aligned()) cross({});
  if (!cluster_->is_aligned()) return;
  ProcessEvents events(*this);
  for (cluster_->poll(round(), events); cluster_->is_adrift(); cluster_->poll(round(), events))
    events.reload();
}

bool Session::awaits_patrols() const {
  return observer_.awaits_patrols() && !has_pending_faults() && !cluster_->busy();
}

void Session::step(Orders orders) {
  if (orders.edits_only) align();
  make_wanted_tiles();
  while (!orders.edits_only && (greeting_ || cluster_->wants_edits_first(has_pending_faults()))) {
    cross({.edits_only = true});
    poll();
  }
  cross(std::move(orders));
  poll();
}

void Session::cross(Orders&& orders) {
  using Clock = std::chrono::steady_clock;
  if (!first_round_at_) first_round_at_ = Clock::now();
  orders.round = round();
  if (topology_.lazy) orders.lookahead = 1;  // Any round may need a new tile.
  orders.edits.swap(edits_);
  orders.lost.swap(lost_);
  orders.census = std::exchange(census_, false);
  orders.faults = faults_;
  orders.pointers = instance_->program().pointers;
  orders.meanwhile = [this, round_ran = !orders.edits_only] { observe_crossing(round_ran); };
  reports_.clear();
  reports_observed_ = false;
  cluster_->cross(orders, reports_);
  if (reports_.abandoned) return;
  const bool greeting = std::exchange(greeting_, false);
  const std::vector<Fault> faults = std::exchange(faults_, {});
  if (!reports_observed_) observe_crossing(!orders.edits_only);

  totals_.messages += reports_.messages;
  totals_.tcp_bytes += reports_.tcp_bytes;
  totals_.round_seconds = std::chrono::duration<double>(Clock::now() - *first_round_at_).count();
  for (SessionListener* listener : listeners_) {
    listener->on_crossing({orders.round, orders.edits_only, faults, reports_.mishaps,
                           reports_.changes, reports_.found, greeting, reports_.traffic});
  }
}

void Session::observe_crossing(bool round_ran) {
  reports_observed_ = true;
  // What a blank mailbox did to its reader belongs to the fault that blanked it.
  if (!reports_.mishaps.unheard.empty()) observer_.note_fault();
  for (std::size_t i = 0; topology_.lazy && i < reports_.changes.size(); ++i) {
    const auto [node, port, value] = reports_.changes[i];
    if (node < topology_.id_limit() && port < topology_.output_count(node) &&
        value != topology_.held(node, port))
      topology_.lazy->want(topology_.name(node));
  }
  observer_.observe(reports_.changes, round_ran);
  observer_.observe(reports_.traffic);
  for (const ProcessId process : reports_.mishaps.silent)
    inject({.kind = Fault::Kind::kLoseProcess, .process = process});
  for (const auto& [deaf, sender] : reports_.mishaps.unheard)
    inject({.kind = Fault::Kind::kCutLink, .process = deaf, .peer = sender});
  observer_.conclude();
}

std::optional<Inspection> Session::inspect(NodeId node) {
  do {
    step({.edits_only = true});  // Brings the edits and the mail to the actor.
  } while (has_pending_faults());
  return topology_.is_present(node) ? cluster_->inspect(node, round()) : std::nullopt;
}

}  // namespace reknit
