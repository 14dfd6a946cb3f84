#pragma once

#include <map>
#include <set>
#include <string>

#include "coordinator/session/embedded_run.hpp"

namespace reknit::test {

enum class Rule {
  kProper,
  kMaximal,
  kIncremental,
  kLists,
  kLeastConflict,
  kGreedyMis,
  kTree,
  kUnison
};

/// The figures of the paper that a run is held to.
struct Promises {
  Rule rule;
  /// psi + phi + 2, where there is such a bound.
  std::optional<unsigned> reach;
  /// On the clone graph, contentment is promised only next to decided objects.
  bool cloned = false;
};

/// Checks the invariants after every round, by brute force. It reads outputs from the engines and
/// shares no logic with the observer or the predicates, whose findings it also checks.
class Auditor {
 public:
  Auditor(EmbeddedRun& run, Promises promises) : run_(run), promises_(promises) {}

  /// Injects the fault, and notes whom it manipulates.
  void inject(const Fault& fault);
  /// Runs a round.
  void step(const Orders& extras = {});

  bool legal() const { return legal_; }
  /// The first thing that was wrong, or nothing.
  const std::string& finding() const { return finding_; }

 private:
  /// A node twice, or an edge from one of its ends.
  using Place = std::pair<NodeId, NodeId>;
  using Registers = std::map<Place, Color>;

  Registers read_registers() const;
  Color output(const Registers& registers, Place place) const;
  std::vector<Color> around(const Registers& registers, Place place) const;
  bool content(Color own, const std::vector<Color>& others) const;
  bool content_with_inputs(NodeId node, Color own, const std::vector<Color>& others) const;
  /// An input as it is shown to users; a list has a comma before and after each value.
  std::string input(NodeId node, std::string_view name) const;
  std::map<NodeId, unsigned> distances() const;
  /// Returns whether anything has changed.
  bool check_changes(const Registers& now, bool settled);
  void report(const std::string& what);

  EmbeddedRun& run_;
  Promises promises_;
  Registers previous_;
  bool legal_ = false;
  bool was_ever_legal_ = false;
  unsigned rounds_since_fault_ = 0;
  unsigned quiet_rounds_ = 0;
  std::set<NodeId> manipulated_;
  unsigned farthest_change_ = 0;
  std::string finding_;
};

}  // namespace reknit::test
