#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "node/runtime/daemon.hpp"
#include "tools/explore/rule_table.hpp"

namespace reknit::explore {

struct Transition {
  Index to;
  NodeSet movers;
  /// Those that are passed a token, which `to` includes.
  NodeSet receivers;
};

struct Outcome {
  Index to;
  NodeSet receivers;
  double probability;
};

/// The steps that a daemon allows from one configuration at a time. Each thread has its own. What
/// it returns is valid until the next call.
class alignas(128) Stepper {
 public:
  /// `on_work` is called every few milliseconds of work, and may throw.
  Stepper(const Protocol& protocol, const Numbering& numbering, std::string_view inputs,
          const RuleTable& table, Daemon::Kind daemon, std::function<void()> on_work);

  void go_to(Index configuration);
  /// The evaluator, moved to the current configuration.
  Evaluator& evaluator();

  bool all_content();
  std::span<const Effect> effects(NodeId node);
  NodeSet enabled();

  /// The steps under any choice and any coins. Several may lead to the same configuration.
  std::span<const Transition> transitions();
  /// Calls `visit(movers, outcomes)` for each choice of who moves and by which options, until it
  /// returns true. Returns whether it did.
  using ChoiceVisitor = std::function<bool(NodeSet, std::span<const Outcome>)>;
  bool any_choice(const ChoiceVisitor& visit);

  /// Counts work that is done elsewhere; one transition costs about 1.
  void count_work(std::size_t work);

 private:
  struct Mover {
    NodeId node;
    std::span<const Effect> effects;
  };

  /// `outcomes_[first..last)` are those of `movers`, who are among the enabled before `next`.
  bool extend(std::size_t next, NodeSet movers, std::size_t first, std::size_t last,
              const ChoiceVisitor& visit);

  const Numbering& numbering_;
  const RuleTable& table_;
  Daemon::Kind daemon_;
  std::function<void()> on_work_;
  Evaluator evaluator_;
  /// By node, the nodes that may not move in the same step.
  std::array<NodeSet, kMaxNodes> excluded_{};
  std::size_t work_ = 0;

  Index at_ = 0;
  States states_{};
  /// By node, the effects that the table lacks.
  std::vector<std::vector<Effect>> asked_;
  bool knows_enabled_ = false;
  std::vector<Mover> enabled_;
  NodeSet enabled_set_ = 0;
  std::vector<Transition> transitions_;
  std::vector<Outcome> outcomes_;
};

}  // namespace reknit::explore
