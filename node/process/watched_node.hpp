#pragma once

#include <algorithm>

#include "node/host/peer_node.hpp"

namespace reknit {

/// A PeerNode's side of a coordinator that only watches: applies its faults, and reports to it.
class WatchedNode {
 public:
  explicit WatchedNode(PeerNode& node) : node_(node) {}

  void obey(const pb::Command& command, Link& watcher) {
    if (command.has_neighbor_address())
      node_.locate(command.neighbor_address().name(), command.neighbor_address().address());
    if (command.has_node_fault()) apply(command.node_fault());
    if (command.has_census()) node_.actors().begin_census(command.census());
    tell(watcher, true);
    if (!command.has_inspect()) return;
    pb::Report report;
    encode(engine_.inspect(PeerNode::kNode), *report.mutable_inspection());
    send(watcher, report);
  }

  /// Reports its state if that has changed or is `demanded`, and a census that is complete.
  void tell(Link& watcher, bool demanded) {
    pb::Report report;
    if (describe(*report.mutable_node_report(), demanded)) send(watcher, report);
    if (const std::optional<std::uint64_t> serial = node_.actors().take_census())
      send(watcher, holding(&pb::Report::set_census, *serial));
  }

 private:
  void apply(const pb::NodeFault& fault) {
    using enum Edit::Kind;
    ++faults_;
    Edit edit = Edit::of_bits(static_cast<Edit::Kind>(fault.kind()), PeerNode::kNode, 0,
                              fault.offset(), fault.width(), fault.value());
    if (edit.kind == kSetInput) return node_.apply_inputs(fault.inputs());
    const bool at_port = edit.kind == kSetPortRegister || edit.kind == kSetMailbox;
    const bool sets = edit.kind == kSetOutput || edit.kind == kSetOutputSilently;
    if (!sets && !at_port && edit.kind != kSetRegister && edit.kind != kCorrupt &&
        edit.kind != kCorruptSilently && edit.kind != kRewire)
      return;
    if (at_port || (sets && node_.instance().labels() == Labels::kEdges)) {
      const std::vector<NodeId> numbers = engine_.neighbors(PeerNode::kNode);
      const auto found = std::ranges::find_if(numbers, [&](NodeId number) {
        return mesh_.links().at(number).name == fault.neighbor();
      });
      if (found == numbers.end()) return;  // The edge has gone meanwhile.
      edit.port = static_cast<Port>(found - numbers.begin());
    }
    engine_.apply({&edit, 1});
    if (edit.kind == kCorrupt || edit.kind == kRewire || edit.kind == kSetMailbox)
      mesh_.wake({&PeerNode::kNode, 1});
  }

  /// Returns false if it is as at the last call, unless it is `demanded`.
  bool describe(pb::NodeReport& report, bool demanded) {
    if (mesh_.has_run()) {
      for (Port port = 0; const NodeId number : engine_.neighbors(PeerNode::kNode)) {
        report.add_neighbors(mesh_.links().at(number).name);
        if (node_.instance().edge_inputs().bytes() > 0)
          report.add_edge_inputs(std::string(engine_.edge_inputs(PeerNode::kNode, port++)));
      }
      for (const auto& [number, link] : mesh_.links().all()) {
        if (!engine_.bundles().contains(number)) report.add_unreachable(link.name);
      }
      for (const NeighborStatus& neighbor : node_.status().neighbors) {
        if (neighbor.link == NeighborStatus::State::kUp) continue;
        auto& link = *report.add_troubled_links();
        link.set_neighbor(neighbor.name);
        link.set_state(to_string(neighbor.link));
        link.set_cause(neighbor.cause);
      }
      for (const HeldOutput& output : engine_.held_outputs()) report.add_outputs(output.value);
      for (std::uint32_t word = 1; word <= node_.instance().program().state_words; ++word)
        report.add_outputs(engine_.outputs(PeerNode::kNode)[word]);
    }
    report.set_inputs(std::string(engine_.inputs(PeerNode::kNode)));
    report.set_faults(faults_);
    report.set_busy(engine_.busy());
    report.set_found_amiss(node_.take_finding());
    if (!demanded && report.SerializeAsString() == reported_.SerializeAsString()) return false;
    reported_ = report;
    const LocalRounds* local = mesh_.local_rounds();
    messages_ += engine_.take_message_count();
    tcp_bytes_ += mesh_.mail().take_sent_bytes();
    report.set_messages(local != nullptr ? local->counts().frames : messages_);
    report.set_tcp_bytes(local != nullptr ? local->counts().bytes : tcp_bytes_);
    return true;
  }

  PeerNode& node_;
  Engine& engine_ = node_.engine();
  Mesh& mesh_ = node_.mesh();
  pb::NodeReport reported_;
  std::uint64_t faults_ = 0;
  std::uint64_t messages_ = 0;
  std::uint64_t tcp_bytes_ = 0;
};

}  // namespace reknit
