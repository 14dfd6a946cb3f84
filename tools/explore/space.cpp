#include "tools/explore/space.hpp"

#include <utility>
#include <vector>

#include "node/catalog/python_plugins.hpp"

namespace reknit::explore {

Space::Space(const Instance& instance, const Graph& graph, const Options& options)
    : options_(options),
      protocol_(*instance.protocol()),
      daemon_(instance.spec().daemon.kind),
      in_rounds_(instance.rules() == nullptr),
      inputs_(pack_inputs(instance, graph, options.inputs)),
      numbering_(protocol_, graph),
      table_(numbering_),
      legitimate_(size()),
      starts_(size()) {
  // Threads would only take turns at the interpreter's lock.
  const bool is_interpreted = dynamic_cast<const Interpreted*>(&protocol_) != nullptr;
  while (threads() < (is_interpreted ? 1 : options.threads))
    steppers_.emplace_back(protocol_, numbering_, inputs_, table_, daemon_, [this] { report(); });
  pool_.emplace(threads());

  begin("rules");
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    advance(static_cast<double>(node) / graph.node_count());
    for_pieces(numbering_.neighborhoods(node), RuleTable::kPiece,
               [&](unsigned thread, Index first, Index end) {
                 table_.fill(stepper(thread).evaluator(), node, first, end);
                 report();
               });
  }
  judge_all();
}

// A protocol judges registers only, and a wrong mailbox can spoil correct registers. So, as in
// `run`, a protocol of rounds is judged only in configurations that some round produces.
void Space::judge_all() {
  ConfigurationSet left_behind(in_rounds_ ? size() : 0);
  if (in_rounds_) {
    for_all("mailboxes", [&](unsigned thread, Index one) {
      for (const Transition& next : at(one, thread).transitions()) left_behind.insert(next.to);
    });
  }
  const auto* extended = dynamic_cast<const ExtendedRules*>(&protocol_);
  for_all("legitimacy", [&](unsigned thread, Index one) {
    Stepper& here = at(one, thread);
    if (extended == nullptr || extended->is_start(here.evaluator())) starts_.insert(one);
    if ((!in_rounds_ || left_behind.contains(one)) && here.all_content() &&
        protocol_.legitimate(here.evaluator()))
      legitimate_.insert(one);
  });
}

ConfigurationSet Space::reachable(bool beyond_legitimacy) {
  ConfigurationSet reached = starts_;
  if (starts_.count() == size()) return reached;
  for_all("starts", [&](unsigned thread, Index start) {
    if (!starts_.contains(start)) return;
    thread_local std::vector<Index> waiting;
    for (waiting.assign(1, start); !waiting.empty();) {
      const Index one = waiting.back();
      waiting.pop_back();
      if (!beyond_legitimacy && legitimate_.contains(one)) continue;
      for (const Transition& next : at(one, thread).transitions()) {
        if (!reached.contains(next.to) && reached.insert(next.to)) waiting.push_back(next.to);
      }
    }
  });
  return reached;
}

ConfigurationSet Space::transient() {
  ConfigurationSet reached = reachable(false);
  legitimate_.for_each([&](Index one) { reached.erase(one); });
  return reached;
}

Stepper& Space::at(Index configuration, unsigned thread) {
  stepper(thread).go_to(configuration);
  return stepper(thread);
}

void Space::begin(std::string_view stage) {
  stage_ = stage;
  advance(0);
  report();
}

void Space::report() {
  const std::scoped_lock lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
  if (options_.on_progress && !options_.on_progress({size(), stage_, fraction_})) throw Cancelled();
}

void Space::for_pieces(Index count, Index piece, const Work& work) {
  pool_->for_each(count, piece, [&](unsigned thread, Index first, Index end) {
    try {
      work(thread, first, end);
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      std::rethrow_exception(failure_);
    }
  });
}

std::optional<Index> Space::find(std::string_view stage,
                                 const std::function<bool(unsigned, Index)>& holds) {
  std::atomic<Index> least = size();
  for_all(stage, [&](unsigned thread, Index one) {
    if (one >= least.load(std::memory_order_relaxed) || !holds(thread, one)) return;
    for (Index known = least; one < known && !least.compare_exchange_weak(known, one);) {
    }
  });
  return least < size() ? std::optional(least.load()) : std::nullopt;
}

}  // namespace reknit::explore
