#include "graph/node_link_items.hpp"

#include <algorithm>

namespace reknit {

NodeId NodeLinkItems::add_end(const Key& end) {
  ends_are_integers_ &= end.is_integer;
  const NodeId index = ends_.intern(end.text);
  if (index == end_lines_.size()) end_lines_.push_back(reading_.line);
  return index;
}

void NodeLinkItems::add_link(const Key& source, const Key& target) {
  reading_.builder.check_edge_count(links_.size() + 1);
  const NodeId first = add_end(source);
  links_.emplace_back(first, add_end(target));
}

void NodeLinkItems::declare_nodes() {
  const bool has_ids = std::ranges::any_of(nodes_, [](auto& node) { return node.id.has_value(); });
  // D3's files may give nodes just a name, which is their id only if the links use it.
  const bool by_name = !has_ids && (!ends_are_integers_ || reading_.options.link_ends == "ids");
  DeclaredNodes declared(reading_);
  for (std::size_t position = 0; position < nodes_.size(); ++position) {
    const Node& node = nodes_[position];
    reading_.line = node.line;
    if ((has_ids && !node.id) || (by_name && !node.name)) reject("the node has no id");
    const std::string id = has_ids   ? node.id->text
                           : by_name ? *node.name
                                     : std::to_string(position);
    node.attributes.apply(reading_.builder, declared.declare(id));
  }
}

bool NodeLinkItems::ends_are_positions() {
  if (!reading_.options.link_ends.empty()) return reading_.options.link_ends == "positions";
  if (!ends_are_integers_) return false;
  const NodeNames& ids = reading_.builder.names();
  std::size_t known_ids = 0;
  bool all_in_range = true;
  std::size_t first_difference = 0;
  for (NodeId end = 0; end < ends_.size(); ++end) {
    const std::optional<NodeId> by_id = ids.find(ends_.name(end));
    const std::optional<std::uint64_t> position = parse_count(ends_.name(end));
    known_ids += by_id.has_value();
    all_in_range &= position && *position < ids.size();
    if (first_difference == 0 && by_id != position) first_difference = end_lines_[end];
  }
  const bool integer_ids =
      std::ranges::any_of(nodes_, [](auto& node) { return node.id && node.id->is_integer; });
  if (known_ids == 0 && !integer_ids) return true;
  if (first_difference == 0 || !all_in_range || (integer_ids && known_ids == ends_.size())) {
    return false;
  }
  reading_.line = first_difference;
  reject("the links' numbers {}; pass --link-ends ids or --link-ends positions",
         known_ids == ends_.size()
             ? "could be ids or positions in the list of nodes"
             : "are not all ids, but could be positions in the list of nodes");
}

void NodeLinkItems::finish(bool has_node_list) {
  declare_nodes();
  const bool positions = has_node_list && ends_are_positions();
  GraphBuilder& builder = reading_.builder;
  std::vector<NodeId> node_of;
  for (NodeId end = 0; end < ends_.size(); ++end) {
    reading_.line = end_lines_[end];
    const std::string text = ends_.name(end);
    if (positions) {
      const std::uint64_t position = parse_count(text).value_or(nodes_.size());
      if (position >= nodes_.size()) {
        reject("a link ends at {}, which is out of range for {} nodes counted from 0",
               excerpt(text), nodes_.size());
      }
      node_of.push_back(static_cast<NodeId>(position));
    } else {
      if (has_node_list && !builder.names().find(text)) {
        reject("a link ends at {}, but no node has that id", excerpt(text));
      }
      node_of.push_back(builder.add_node(text));
    }
  }
  for (const auto& [source, target] : links_) builder.add_edge(node_of[source], node_of[target]);
}

}  // namespace reknit
