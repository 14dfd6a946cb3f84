#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "reknit/base/types.hpp"

namespace reknit {

/// The names that users know nodes by, numbered in order of first appearance. A name is text:
/// "007" and "7" are two nodes.
class NodeNames {
 public:
  /// The names "0".."count-1", which take no memory.
  static NodeNames numbered(NodeId count);

  NodeId size() const;
  std::string name(NodeId node) const;
  std::optional<NodeId> find(std::string_view name) const;

  /// The node of that name, which is added if it is new.
  NodeId intern(std::string_view name);
};

}  // namespace reknit
