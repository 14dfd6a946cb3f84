#pragma once

#include <fmt/format.h>

#include <ostream>
#include <string>

#include "graph/graph.hpp"

namespace reknit {

/// One graph on its way to a stream: what the writers share. Text goes out in large blocks, and
/// numbers do not depend on the stream's locale.
class Writing {
 public:
  Writing(std::ostream& out, const Graph& graph, const Outputs* outputs)
      : out_(out), graph_(graph), outputs_(outputs) {}

  template <typename... Args>
  void print(fmt::format_string<Args...> format, Args&&... args) {
    block_ += fmt::format(format, std::forward<Args>(args)...);
    if (block_.size() >= kBlockBytes) flush();
  }

  /// Call it at the end.
  void flush() {
    out_.write(block_.data(), static_cast<std::streamsize>(block_.size()));
    block_.clear();
  }

  bool has_outputs(Labels on) const { return outputs_ != nullptr && outputs_->on == on; }
  Color node_output(NodeId node) const { return output(Labels::kNodes, node); }

  /// Calls `visit(a, b, output)` once for each edge.
  template <typename Visit>
  void for_each_edge(Visit visit) const {
    for (NodeId a = 0; a < graph_.node_count(); ++a) {
      for (std::uint32_t at = graph_.offsets[a]; at < graph_.offsets[a + 1]; ++at) {
        if (a < graph_.adjacent[at]) visit(a, graph_.adjacent[at], output(Labels::kEdges, at));
      }
    }
  }

 private:
  static constexpr std::size_t kBlockBytes = 1 << 16;

  Color output(Labels on, std::size_t index) const {
    return has_outputs(on) ? outputs_->values[index] : kUndecided;
  }

  std::ostream& out_;
  const Graph& graph_;
  const Outputs* outputs_;
  std::string block_;
};

}  // namespace reknit
