// Graphs in JSON. Most dialects list their links, and perhaps their nodes, and differ only in where
// they keep the two lists and in what they call an id. In the others, the shape tells the meaning.

#include <algorithm>
#include <map>
#include <set>

#include "base/text/table.hpp"
#include "graph/document.hpp"
#include "graph/readers.hpp"

namespace reknit::readers {
namespace {

using Json = Document::Value;

/// A value as a node's name. A list, which is how NetworkX writes a tuple, reads "(0, 1)".
std::string name_in(Json value) {
  if (!value.is_array()) return std::string(value ? value.text() : "null");
  std::string tuple = "(";
  for (const Json part : value) tuple += (part == value.begin() ? "" : ", ") + name_in(part);
  return tuple + ')';
}

NodeId node_in_position(Json end, std::size_t nodes) {
  const std::uint64_t position = parse_count(end.text()).value_or(nodes);
  if (position < nodes) return static_cast<NodeId>(position);
  reject("a link ends at {}, which is out of range for {} nodes counted from 0",
         excerpt(name_in(end)), nodes);
}

/// Cytoscape wraps each item's members in "data".
Json members_of(Json item) {
  return item["data"].is_object() && !item["id"] && !item["source"] && !item["from"] &&
                 (item["data"]["id"] || item["data"]["source"])
             ? item["data"]
             : item;
}

/// Calls `take` with the members of `item` that are not `used`; graphology's are in "attributes".
void for_each_attribute(Json item, std::pair<Json, Json> used, const auto& take) {
  for (const Json member : item.is_object() ? item : Json()) {
    if (member.key().text() == "attributes" && member.is_object()) {
      for (const Json inner : member) take(inner.attribute());
    } else if (member != used.first && member != used.second) {
      take(member.attribute());
    }
  }
}

/// NetJSON keeps a place under "properties", meshviewer under "location", others under "position".
void hint_from(Json object, NodeAttributes& attributes) {
  for (const Json member : object.is_object() ? object : Json()) {
    if (member.is_object()) {
      hint_from(member, attributes);
    } else if (member && member.key().text() != "label") {
      attributes.hint(member.key().text(), name_in(member));
    }
  }
}

/// A link's ends are `source` and `target`, and the `rest` is an object of attributes or a weight.
struct JsonLink {
  void add_to(Reading& reading, NodeId from, NodeId to) const {
    reading.add_edge(from, to);
    if (!reading.keeps_attributes()) return;
    const auto take = [&](const Attribute& attribute) {
      reading.describe_edge(from, to, attribute);
    };
    for_each_attribute(rest, {source, target}, take);
    if (rest.is_number()) take({"weight", rest.attribute().type, rest.json()});
  }

  Json source, target, rest;
};

/// Brings any dialect to a list of nodes and a list of links, and reads those.
class JsonLists {
 public:
  explicit JsonLists(Reading& reading) : reading_(reading) {}

  /// Collects the lists in `value`, or else further in, as NetJSON's "collection" has them.
  bool find_graph(Json value, int depth) {
    constexpr int kDeepest = 2;
    const auto has = [&](std::string_view key) { return value[key].is_array(); };
    if (!has("links") && !has("edges") && !has("elements") && !(has("adjacency") && has("nodes")) &&
        !(value.key().text() == "elements" && has("nodes"))) {
      bool found = false;
      for (const Json child : depth < kDeepest ? value : Json())
        found |= find_graph(child, depth + 1);
      return found;
    }
    reading_.line = value.line();
    reading_.begin_graph();
    for (const Json list : value) {
      if (list.key().text() == "nodes") {
        has_nodes_ = true;
        for (const Json node : list) nodes_.push_back(node);
      } else if (list.key().text() == "links" || list.key().text() == "edges") {
        for (const Json link : list) add_link(link);
      }
    }
    if (has("links") || has("edges")) return true;
    has("elements") ? void(add_elements(value["elements"])) : add_adjacency(value["adjacency"]);
    return true;
  }

  /// Collects one list of links, or of Cytoscape's nodes and links together.
  JsonLists& add_elements(Json list) {
    for (const Json item : list) {
      const bool is_node = members_of(item) != item && !item["data"]["source"];
      has_nodes_ |= is_node;
      is_node ? nodes_.push_back(item) : add_link(item);
    }
    return *this;
  }

  void read() {
    const bool numeric = all_ends([](Json end) { return end.kind() == Document::Kind::kInteger; });
    const bool integer_ids = declare_nodes(find_id_key(numeric));
    const std::string& chosen = reading_.options.link_ends;
    const bool positions =
        has_nodes_ &&
        (chosen.empty() ? numeric && ends_are_positions(integer_ids) : chosen == "positions");
    const auto node_at = [&](Json given) {
      reading_.line = given.line();
      if (!end_of(given)) reject("the link's end has no id");
      if (positions) return node_in_position(end_of(given), nodes_.size());
      const std::string end = name_in(end_of(given));
      if (has_nodes_ && !reading_.builder.names().find(end)) {
        if (aliases_.contains(end)) return aliases_[end];
        reject("a link ends at {}, but no node has that id", excerpt(end));
      }
      return reading_.builder.add_node(end);
    };
    for (const JsonLink& link : links_) {
      const NodeId source = node_at(link.source);
      link.add_to(reading_, source, node_at(link.target));
    }
  }

 private:
  void add_link(Json item) {
    reading_.line = item.line();
    const Json members = members_of(item);
    JsonLink link{members["source"], members["target"], members};
    if (!link.source && !link.target) link = {members["from"], members["to"], members};
    if (item.is_array()) link = {item.at(0), item.at(1), item.at(2)};
    if (!link.source || !link.target)
      reject("the link has no {}", link.source ? "target" : "source");
    links_.push_back(link);
  }

  /// NetworkX lists the neighbours of each node, in the order of the nodes.
  void add_adjacency(Json lists) {
    if (lists && lists.size() != nodes_.size())
      reject("{} nodes, but {} lists in \"adjacency\"", nodes_.size(), lists.size());
    auto node = nodes_.begin();
    for (const Json list : lists) {
      const Json source = end_of(*node++);
      for (const Json entry : list) {
        links_.push_back({source, end_of(entry), entry.is_object() ? entry : Json()});
        reading_.line = entry.line();
        if (!source || !links_.back().target) reject("the node or its neighbour has no id");
      }
    }
  }

  /// D3's simulation replaces each end by the node itself.
  static Json end_of(Json end) { return end.is_object() ? end["id"] : end; }

  bool all_ends(const std::function<bool(Json)>& test) const {
    return std::ranges::all_of(links_, [&](const JsonLink& link) {
      return test(end_of(link.source)) && test(end_of(link.target));
    });
  }

  static Json id_of(Json node, std::string_view key) {
    return node.is_object() ? members_of(node)[key] : node;
  }

  /// The member that holds the nodes' ids, or empty if they go by their positions.
  std::string_view find_id_key(bool numeric_ends) const {
    const std::string end = links_.empty() ? "" : name_in(end_of(links_[0].source));
    for (const std::string_view key : {"id", "key", "node_id", "name"}) {
      if (key == "name" && numeric_ends && reading_.options.link_ends != "ids") return "";
      const bool must_fit = key != "id" && !numeric_ends;
      const auto fits = [&](Json node) {
        return id_of(node, key) && (!must_fit || name_in(id_of(node, key)) == end);
      };
      if (std::ranges::any_of(nodes_, fits)) return key;
    }
    return "name";
  }

  /// Returns whether any id is an integer.
  bool declare_nodes(std::string_view id_key) {
    bool integer_ids = false;
    for (std::size_t position = 0; position < nodes_.size(); ++position) {
      const Json node = nodes_[position];
      reading_.line = node.line();
      const Json id = id_key.empty() ? Json() : id_of(node, id_key);
      // In the JSON Graph Format, the nodes are the members of an object.
      const bool keyed = !node.key().text().empty();
      if (!id && !id_key.empty() && !keyed) reject("the node has no id");
      integer_ids |= id.kind() == Document::Kind::kInteger;
      NodeAttributes attributes;
      if (node["hostname"]) attributes.hint("name", node["hostname"].text());
      for_each_attribute(members_of(node), {id_key == "name" ? Json() : id, {}},
                         [&](const Attribute& attribute) { attributes.add(attribute); });
      for (const char* key : {"properties", "location", "position"})
        hint_from(node[key], attributes);
      const std::string name =
          keyed || id ? name_in(keyed ? node.key() : id) : std::to_string(position);
      const NodeId number = reading_.declare_node(name);
      attributes.apply(reading_, number);
      for (const Json address : node["local_addresses"]) aliases_.emplace(address.text(), number);
    }
    return integer_ids;
  }

  /// For links whose ends are all integers.
  bool ends_are_positions(bool integer_ids) {
    const NodeNames& ids = reading_.builder.names();
    const auto is_id = [&](Json end) { return ids.find(end.text()).has_value(); };
    const auto is_position = [&](Json end) {
      return parse_count(end.text()).value_or(ids.size()) < ids.size();
    };
    const auto is_either_way = [&](Json end) {
      reading_.line = end.line();
      return ids.find(end.text()) == parse_count(end.text());
    };
    if (!integer_ids && all_ends(std::not_fn(is_id))) return true;
    const bool all_ids = all_ends(is_id);
    if ((integer_ids && all_ids) || !all_ends(is_position) || all_ends(is_either_way)) return false;
    reject("the links' numbers {}; pass --link-ends ids or --link-ends positions",
           all_ids ? "could be ids or positions in the list of nodes"
                   : "are not all ids, but could be positions in the list of nodes");
  }

  Reading& reading_;
  std::vector<Json> nodes_;
  std::vector<JsonLink> links_;
  /// NetJSON's links may name a node by any of its addresses.
  std::map<std::string, NodeId> aliases_;
  /// Without a list of nodes, the links bring their own.
  bool has_nodes_ = false;
};

/// {"a": ["b", "c"]}, or with attributes or a weight, {"a": {"b": {}, "c": 2}}.
void read_neighbors_by_name(Reading& reading, Json root) {
  constexpr std::string_view kNoGraph =
      "not a graph in JSON: it has no list named \"links\" or \"edges\", and does not map nodes to "
      "their neighbours";
  GraphBuilder& builder = reading.builder;
  for (const Json list : root) {
    reading.line = list.line();
    if (!list.is_array() && !list.is_object()) reject(kNoGraph);
    builder.add_node(list.key().text());
  }
  const NodeId keys = builder.names().size();
  bool some_are_keys = reading.options.link_ends == "ids";
  for (const Json list : root) {
    for (const Json entry : list) {
      reading.line = entry.line();
      const bool is_name =
          entry.kind() == Document::Kind::kString || entry.kind() == Document::Kind::kInteger;
      if (list.is_object() ? !entry.is_object() && !entry.is_number() : !is_name) reject(kNoGraph);
      const NodeId target = builder.add_node((list.is_object() ? entry.key() : entry).text());
      some_are_keys |= target < keys;
      const JsonLink link{.rest = list.is_object() ? entry : Json()};
      link.add_to(reading, builder.add_node(list.key().text()), target);
    }
  }
  reading.line = 0;
  if (!some_are_keys)
    reject("{}, since no value is also a key; if it does, pass --link-ends ids", kNoGraph);
}

/// Whether list i holds j just where list j holds i, as lists of neighbours do.
bool list_each_other(Json rows) {
  std::set<std::pair<std::uint64_t, std::uint64_t>> listed;
  const std::size_t count = rows.size();
  for (std::uint64_t row = 0; const Json list : rows) {
    for (const Json entry : list) {
      const std::uint64_t other = parse_count(entry.text()).value_or(count);
      if (!entry.is_number() || other >= count || other == row ||
          !listed.emplace(row, other).second)
        return false;
    }
    ++row;
  }
  return std::ranges::all_of(listed, [&](auto pair) {
    return listed.contains({pair.second, pair.first});
  });
}

void read_neighbors_by_position(Reading& reading, Json rows) {
  const std::size_t count = rows.size();
  reading.builder.number_nodes(count);
  for (NodeId node = 0; const Json list : rows) {
    reading.line = list.line();
    for (const Json entry : list) reading.add_edge(node, node_in_position(entry, count));
    ++node;
  }
}

/// Wider rows leave the same doubts as those of any table, and may be a matrix.
void read_as_table(Reading& reading, Json rows) try {
  std::string csv;
  for (const Json row : rows) {
    for (const Json cell : row)
      csv += (cell == row.begin() ? "" : ",") + quote_cell(cell ? name_in(cell) : "");
    csv += '\n';
  }
  const std::string_view text = std::exchange(reading.text, csv);
  table(reading, /*is_spreadsheet=*/true, ',');
  reading.text = text;
} catch (const InputError& error) {
  reject("in row {} of the list: {}", std::max<std::size_t>(1, std::exchange(reading.line, 0)),
         error.what());
}

/// A list of lists: pairs, each node's neighbours by position, or the rows of a table.
void read_rows(Reading& reading, Json rows) {
  const Json first = rows.at(0);
  bool pairs = !is_certain(find_end_columns({name_in(first.at(0)), name_in(first.at(1))}));
  const std::size_t width = first.size();
  bool ragged = false;
  for (const Json row : rows) {
    reading.line = row.line();
    if (!row.is_array()) reject("expected a list, like the first item");
    pairs &= row.size() == 2 || (row.size() == 3 && row.at(2).is_object());
    ragged |= row.size() != width;
  }
  reading.line = 0;
  const std::string& chosen = reading.options.link_ends;
  const bool mutual = chosen.empty() && list_each_other(rows);
  if (chosen == "positions" || (mutual && !pairs)) return read_neighbors_by_position(reading, rows);
  if (chosen.empty() && (mutual || (ragged && !pairs))) {
    reject(
        "each list could be an edge (--link-ends ids), or the neighbours of the node in its "
        "position (--link-ends positions)");
  }
  pairs ? JsonLists(reading).add_elements(rows).read() : read_as_table(reading, rows);
}

}  // namespace

void json(Reading& reading) {
  const Document document = parse_json(reading, JsonDialect::kLenient);
  const Json root = document.root();
  reading.line = 0;
  if (JsonLists lists(reading); lists.find_graph(root, 0)) return lists.read();
  if (!root.is_array()) return read_neighbors_by_name(reading, root);
  root.at(0).is_array() ? read_rows(reading, root) : JsonLists(reading).add_elements(root).read();
}

}  // namespace reknit::readers
