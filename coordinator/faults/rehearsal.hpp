#pragma once

#include <map>
#include <set>

#include "coordinator/faults/injector.hpp"
#include "coordinator/faults/scenario.hpp"

namespace reknit {

/// Plays steps on paper, to find what cannot work before anything is applied. It changes nothing,
/// and costs time in what the steps touch, not in the size of the network.
class Rehearsal {
 public:
  /// `real_processes` says whether there are any to kill.
  Rehearsal(const Topology& topology, const Injector& injector, const Spec& spec,
            bool real_processes);

  /// Throws InputError with the origin, the line and the cause.
  void play(const Scenario& scenario);
  void play(const Step& step, const std::string& origin);

  /// Whether a process can join as this node. Throws InputError. The neighbours may be parked.
  void admit(const std::string& name, const std::vector<std::string>& neighbors);

 private:
  /// A node that a step has touched, with its parked edges among its neighbours.
  struct Node {
    bool exists = false;
    ProcessId owner = 0;
    std::set<std::string> neighbors;
  };

  Node& node(const std::string& name);
  Node& existing(const std::string& name);
  Node& reachable(const std::string& name);
  bool is_down(ProcessId process) const;
  std::uint64_t node_count() const;

  void perform(const Step& step);
  void set_output(const Step& step);
  void add_edge(const std::string& one, const std::string& other);
  void remove_edge(const std::string& one, const std::string& other);
  void add_node(const std::string& name, std::span<const std::string> neighbors);
  void remove_node(const std::string& name);
  void sabotage(const Step& step);

  const Topology& topology_;
  const Injector& injector_;
  const Spec& spec_;
  bool real_processes_;
  std::map<std::string, Node> nodes_;
  std::map<ProcessId, bool> down_;
  std::int64_t added_nodes_ = 0;
};

}  // namespace reknit
