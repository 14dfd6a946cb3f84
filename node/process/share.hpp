#pragma once

#include "node/catalog/instance.hpp"
#include "node/process/output_printer.hpp"
#include "node/process/peers.hpp"

namespace reknit {

/// A node process's share of the graph under one Welcome: its engine, and its side of the barrier.
class Share {
 public:
  /// `printer` may be null. Throws InputError if this process cannot run the algorithm.
  Share(const Catalog& catalog, const pb::Welcome& welcome, Link& coordinator, Peers& peers,
        OutputPrinter* printer);

  /// Obeys a command about the share. Throws SystemError for one that makes no sense.
  void obey(const pb::Command& command);

 private:
  static constexpr std::size_t kMaxEdits = std::size_t{1} << 28;

  void load(const pb::Shard& piece);
  void finish_loading(const pb::FinishLoading& order);
  void cross_barrier(const pb::Go& go);
  void inspect(NodeId node);

  Instance instance_;
  Engine engine_;
  Milliseconds mail_timeout_;
  Link& coordinator_;
  Peers& peers_;
  OutputPrinter* printer_;

  ShardChunk chunk_;
  std::vector<Edit> edits_;
  std::vector<ProcessId> unheard_;
  pb::Report arrival_;
};

}  // namespace reknit
