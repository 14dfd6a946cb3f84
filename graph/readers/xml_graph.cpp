// GraphML and GEXF. Both declare typed keys, and then list nodes and edges with values for them.

#include <map>

#include "graph/readers.hpp"
#include "graph/xml_reader.hpp"

namespace reknit::readers {
namespace {

/// What the two have in common.
class XmlGraphReader : public XmlReader {
 public:
  using XmlReader::XmlReader;

  void read() {
    parse();
    nodes_.check_all_declared();
  }

 protected:
  /// An open <node> or <edge>. A node may hold others, as yEd's groups do.
  struct Item {
    std::size_t depth = 0;
    NodeId source = 0;
    std::optional<NodeId> target;
    NodeAttributes values;
  };

  /// Whether the tag is that of a node or an edge.
  bool open_item(const Tag& tag) {
    if (tag.name == "graph" && depth() == 2 && std::exchange(seen_graph_, true)) {
      reject("a second graph starts here; keep one graph a file");
    }
    if (tag.name == "node") {
      items_.push_back({depth(), nodes_.declare(tag.required("id"))});
    } else if (tag.name == "edge") {
      const NodeId source = nodes_.mention(tag.required("source"));
      items_.push_back({depth(), source, nodes_.mention(tag.required("target"))});
      reading_.builder.add_edge(source, *items_.back().target);
    } else {
      return false;
    }
    for (const Attribute& preset : defaults_[tag.name == "edge"]) add(preset);
    if (tag.name == "edge") add_own(tag, "id", Attribute::Type::kText);
    return true;
  }

  void close_item() {
    if (items_.empty() || items_.back().depth != depth()) return;
    if (!items_.back().target) items_.back().values.apply(reading_, items_.back().source);
    items_.pop_back();
  }

  void add(const Attribute& attribute) {
    Item& item = items_.back();
    item.target ? reading_.describe_edge(item.source, *item.target, attribute)
                : item.values.add(attribute);
  }

  void add_own(const Tag& tag, const char* name, Attribute::Type type) {
    if (!tag[name].empty()) add({name, type, std::string(tag[name])});
  }

  /// An attribute, as yet without a value. A key that was not declared is its own name.
  Attribute attribute_for(const std::string& id, std::string_view undeclared) const {
    const auto known = keys_.find(id);
    return known == keys_.end() ? Attribute{std::string(undeclared)} : known->second;
  }

  std::map<std::string, Attribute> keys_;
  /// For nodes, and for edges.
  std::vector<Attribute> defaults_[2];
  std::vector<Item> items_;

 private:
  DeclaredNodes nodes_{reading_};
  bool seen_graph_ = false;
};

class GraphmlReader : public XmlGraphReader {
 public:
  explicit GraphmlReader(Reading& reading) : XmlGraphReader(reading, "GraphML", "graphml") {}

 private:
  void open(const Tag& tag) override {
    if (data_depth_ != 0) return open_in_data(tag);
    if (open_item(tag)) return;
    if (tag.name == "hyperedge") reject("a hyperedge has no meaning in a simple graph");
    if (tag.name == "locator") {
      reject("<locator> points to a graph in another file, which is never fetched");
    }
    if (tag.name == "key") {
      const std::string_view name = tag["attr.name"].empty() ? tag["id"] : tag["attr.name"];
      key_for_ = tag["for"];
      value_ = {std::string(tag["yfiles.type"].empty() ? name : ""), xml_type(tag["attr.type"])};
      keys_[std::string(tag["id"])] = value_;
    } else if (tag.name == "data" || tag.name == "default") {
      data_depth_ = depth();
      if (tag.name == "data") value_ = attribute_for(std::string(tag["key"]), tag["key"]);
    }
  }

  bool data_is_items() const { return !items_.empty() && items_.back().depth + 1 == data_depth_; }

  /// yEd keeps labels and places in elements of its own, with y growing downwards.
  void open_in_data(const Tag& tag) {
    value_.key.clear();
    if (tag.name != "Geometry" || !data_is_items()) return;
    items_.back().values.hint("x", tag["x"]);
    if (const auto y = parse_real(tag["y"]))
      items_.back().values.hint("y", fmt::format("{}", 0 - *y));
  }

  void close(std::string_view element) override {
    if (element == "NodeLabel" && data_is_items()) items_.back().values.hint("name", trim(text()));
    if (depth() != data_depth_) return close_item();
    value_.text = text();
    if (element == "data" && data_is_items()) add(value_);
    for (const bool on_edges : {false, true}) {
      const bool applies =
          key_for_.empty() || key_for_ == "all" || key_for_ == (on_edges ? "edge" : "node");
      if (element == "default" && applies) defaults_[on_edges].push_back(value_);
    }
    data_depth_ = 0;
  }

  /// The depth of the open <data> or <default>, or 0.
  std::size_t data_depth_ = 0;
  Attribute value_;
  std::string key_for_;
};

class GexfReader : public XmlGraphReader {
 public:
  explicit GexfReader(Reading& reading) : XmlGraphReader(reading, "GEXF", "gexf") {}

 private:
  void open(const Tag& tag) override {
    if (open_item(tag)) {
      add_own(tag, "label", Attribute::Type::kText);
      add_own(tag, "weight", Attribute::Type::kReal);
    } else if (tag.name == "graph" && tag["mode"] == "dynamic") {
      reading_.notes.emplace_back("took every node and edge of a graph that changes in time");
    } else if (tag.name == "attributes") {
      on_edges_ = tag["class"] == "edge";
    } else if (tag.name == "attribute") {
      const std::string_view name = tag["title"].empty() ? tag["id"] : tag["title"];
      declared_ = {std::string(name), xml_type(tag["type"])};
      keys_[key_of(tag["id"], on_edges_)] = declared_;
    } else if (tag.name == "attvalue" && !items_.empty()) {
      const std::string_view id = tag["for"].empty() ? tag["id"] : tag["for"];
      Attribute attribute = attribute_for(key_of(id, items_.back().target.has_value()), id);
      attribute.text = tag["value"];
      add(attribute);
    } else if (tag.name == "position" && !items_.empty()) {
      for (const char* axis : {"x", "y"}) items_.back().values.hint(axis, tag[axis]);
    }
  }

  void close(std::string_view element) override {
    if (element == "default")
      defaults_[on_edges_].push_back({declared_.key, declared_.type, text()});
    close_item();
  }

  /// Nodes and edges number their keys apart.
  static std::string key_of(std::string_view id, bool on_edges) {
    return (on_edges ? 'e' : 'n') + std::string(id);
  }

  bool on_edges_ = false;
  Attribute declared_;
};

}  // namespace

void graphml(Reading& reading) {
  GraphmlReader(reading).read();
}

void gexf(Reading& reading) {
  GexfReader(reading).read();
}

}  // namespace reknit::readers
