#include "coordinator/session/session.hpp"

#include <utility>

#include "base/errors.hpp"

namespace reknit {

Session::Session(const Instance& instance, Topology topology, const Setup& setup, Cluster& cluster)
    : instance_(instance),
      setup_(setup),
      cluster_(&cluster),
      topology_(std::move(topology)),
      observer_(topology_, instance.goal(), instance.guarantees()),
      injector_(topology_, observer_, setup.seed) {}

void Session::start() {
  cluster_->load(topology_, {.random = setup_.random_start});
  started_ = true;
}

void Session::move_to(Cluster& cluster, const std::function<void(NodeId, std::string&)>& state_of) {
  cluster_ = &cluster;
  started_ = false;
  cluster_->load(topology_, {.round = round(), .state_of = state_of});
  started_ = true;
}

void Session::inject(const Fault& fault) {
  if (injector_.is_redundant(fault)) return;
  injector_.apply(fault);
  faults_.push_back(fault);
  if (fault.kind == Fault::Kind::kLoseProcess) orders_.lost.insert(fault.process);
}

Coins Session::draw_coins() {
  return coins_for(setup_.seed, Stream::kInjector, round(), draws_++);
}

Rehearsal Session::rehearsal() const {
  return {topology_, injector_, instance_.spec(), cluster_->has_processes()};
}

void Session::step(const Extras& extras) {
  using Clock = std::chrono::steady_clock;
  if (!first_round_at_) first_round_at_ = Clock::now();
  orders_.round = round();
  orders_.edits_only = extras.edits_only;
  orders_.refresh = extras.refresh;
  orders_.roll_call = extras.roll_call;
  orders_.edits = std::exchange(injector_.edits(), {});
  reports_.clear();
  cluster_->cross(orders_, reports_);
  orders_.lost.clear();
  const std::vector<Fault> faults = std::exchange(faults_, {});

  // What a blank mailbox did to its reader belongs to the fault that blanked it.
  if (!reports_.mishaps.unheard.empty()) observer_.note_fault();
  observer_.observe(reports_.changes, !extras.edits_only);
  for (const ProcessId process : reports_.mishaps.silent) process_lost(process);
  for (const auto& [deaf, sender] : reports_.mishaps.unheard) link_cut(deaf, sender);
  observer_.conclude();

  totals_.messages += reports_.messages;
  totals_.tcp_bytes += reports_.tcp_bytes;
  totals_.round_seconds = std::chrono::duration<double>(Clock::now() - *first_round_at_).count();
  for (SessionListener* listener : listeners_) {
    listener->on_crossing(
        {orders_.round, extras.edits_only, faults, reports_.mishaps, reports_.changes});
  }
  poll();
}

std::optional<Inspection> Session::inspect(NodeId node) {
  do {
    step({.edits_only = true});  // Brings the edits and the mail to the actor.
  } while (has_pending_faults());
  return topology_.is_present(node) ? cluster_->inspect(node, round()) : std::nullopt;
}

void Session::process_lost(ProcessId process) {
  inject({.kind = Fault::Kind::kLoseProcess, .process = process});
}

void Session::process_returned(ProcessId process, const std::string& name) {
  for (SessionListener* listener : listeners_) listener->on_member(process, name);
  inject({.kind = Fault::Kind::kReturnProcess, .process = process});
}

void Session::link_cut(ProcessId one, ProcessId other) {
  inject({.kind = Fault::Kind::kCutLink, .process = one, .peer = other});
}

void Session::link_restored(ProcessId one, ProcessId other) {
  inject({.kind = Fault::Kind::kRestoreLink, .process = one, .peer = other});
}

ProcessId Session::node_joins(const std::string& name, const std::vector<std::string>& peers) {
  const std::optional<NodeId> known = topology_.find(name);
  const bool came_alone = known && topology_.owner(*known) >= topology_.shares();
  if (came_alone && topology_.presence(*known) != Topology::Presence::kRemoved) {
    return topology_.owner(*known);  // It is back, and its edges are those it had.
  }
  rehearsal().admit(name, peers);
  Fault arrival{.kind = Fault::Kind::kAddNode, .name = name};
  arrival.process = came_alone ? topology_.owner(*known) : topology_.process_count();
  for (const std::string& peer : peers) arrival.neighbors.push_back(topology_.find(peer).value());
  if (came_alone) inject({.kind = Fault::Kind::kReturnProcess, .process = arrival.process});
  inject(arrival);
  return arrival.process;
}

void Session::node_leaves(const std::string& name) {
  const std::optional<NodeId> node = topology_.find(name);
  if (node && topology_.presence(*node) == Topology::Presence::kParked &&
      topology_.owner(*node) >= topology_.shares()) {
    inject({Fault::Kind::kRemoveNode, *node});
  }
}

}  // namespace reknit
