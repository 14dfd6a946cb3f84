#pragma once

#include "node/core/node_status.hpp"
#include "node/peer/peer.hpp"

namespace reknit::peer {

/// In the terms of the public header.
Status to_public(const NodeStatus& status, const Spec& spec, std::uint64_t refused_frames);

/// Keeps a node's news until the node is between two steps, so that the user's callbacks may call
/// it.
class Reporter {
 public:
  explicit Reporter(const Config& config) : on_change_(config.on_change), on_log_(config.on_log) {}

  /// For the node's log. The reporter must outlive it.
  LinkTable::Notify log();
  /// Calls the callbacks, the log's first. `status` is given if it has changed.
  void deliver(const std::optional<Status>& status);

 private:
  decltype(Config::on_change) on_change_;
  decltype(Config::on_log) on_log_;
  std::vector<std::pair<bool, std::string>> lines_;
};

}  // namespace reknit::peer
