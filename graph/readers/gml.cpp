// GML: keys, each followed by a number, a string or a [list] of more of them.

#include "base/text/markup.hpp"
#include "graph/readers.hpp"

namespace reknit::readers {
namespace {

class GmlReader {
 public:
  explicit GmlReader(Reading& reading) : reading_(reading), rest_(reading.rest) {}

  void read() {
    reading_.line = 1;
    while (reading_.skip_space()) {
      if (read_key() != "graph" || rest_[0] != '[') {
        skip_value();
        continue;
      }
      reading_.begin_graph();
      read_list([&](std::string_view key) {
        if (rest_[0] == '[' && lowercase(key) == "node") return read_node();
        if (rest_[0] == '[' && lowercase(key) == "edge") return read_edge();
        skip_value();
      });
    }
    if (!reading_.has_graph) reject("not GML: there is no \"graph [\"");
    reading_.check_all_declared();
  }

 private:
  using ValueReader = std::function<void(std::string_view key)>;

  void expect_more() {
    if (!reading_.skip_space()) reject("the file is truncated: it ends before the closing ]");
  }

  std::string_view read_word() { return reading_.take(rest_.find_first_of(" \t\n[]\"")); }

  /// Leaves the text at the key's value.
  std::string_view read_key() {
    const std::string_view key = read_word();
    if (key.empty()) reject("expected a key, found {}", excerpt(take_line(rest_)));
    expect_more();
    if (rest_[0] == ']') reject("the key {} has no value", excerpt(key));
    return key;
  }

  std::string read_scalar() {
    if (rest_[0] == '[') reject("expected a number or a string, found a list");
    if (rest_[0] != '"') return std::string(read_word());
    const std::size_t close = rest_.find('"', 1);
    if (close == rest_.npos) reject("a quote opens and never closes; is the file truncated?");
    return expand_references(reading_.take(close + 1).substr(1, close - 1));
  }

  /// Calls `read_value` with each key of the list that starts here.
  void read_list(const ValueReader& read_value) {
    reading_.check_nesting(++depth_);
    rest_.remove_prefix(1);
    for (expect_more(); rest_[0] != ']'; expect_more()) read_value(read_key());
    rest_.remove_prefix(1);
    --depth_;
  }

  void skip_value() {
    if (rest_[0] == '[') return read_list([&](std::string_view) { skip_value(); });
    read_scalar();
  }

  Attribute read_attribute(const std::string& key) {
    using enum Attribute::Type;
    if (rest_[0] != '[') {
      const bool quoted = rest_[0] == '"';
      const std::string text = read_scalar();
      const bool is_whole = text.find_first_of(".,eE") == text.npos;
      return {key, quoted || !is_number(text) ? kText : is_whole ? kInteger : kReal, text};
    }
    std::string members;
    for (const Attribute& member : read_attributes(""))
      members += (members.empty() ? "" : ", ") + json_string(member.key) + ": " + member.json();
    return {key, kJson, '{' + members + '}'};
  }

  /// The list that starts here. The values of the keys that are its `own` go to `read_own`. A key
  /// that comes again makes a list, which is how NetworkX writes one.
  std::vector<Attribute> read_attributes(std::string_view own, const ValueReader& read_own = {}) {
    NodeNames keys;
    std::vector<std::vector<Attribute>> by_key;
    read_list([&](std::string_view key) {
      const bool is_drawing = read_own && key == "graphics" && rest_[0] == '[';
      if (is_drawing || is_one_of(key, own)) return read_own(key);
      const NodeId place = keys.intern(key);
      by_key.resize(keys.size());
      by_key[place].push_back(read_attribute(std::string(key)));
    });
    std::vector<Attribute> all;
    for (const std::vector<Attribute>& values : by_key) {
      all.push_back(values[0]);
      if (values.size() == 1) continue;
      std::string list;
      for (const Attribute& value : values) {
        // NetworkX puts this before the only item of a list.
        if (value.text != "_networkx_list_start") list += (list.empty() ? "" : ", ") + value.json();
      }
      all.back() = {values[0].key, Attribute::Type::kJson, '[' + list + ']'};
    }
    return all;
  }

  void read_node() {
    std::optional<NodeId> node;
    NodeAttributes attributes;
    const std::vector<Attribute> values = read_attributes("id", [&](std::string_view key) {
      if (key == "graphics") {
        return read_list([&](std::string_view inner) {
          inner == "x" || inner == "y" ? attributes.hint(inner, read_scalar()) : skip_value();
        });
      }
      if (node) reject("the node has two ids");
      node = reading_.declare_node(read_scalar());
    });
    if (!node) reject("the node has no id");
    for (const Attribute& attribute : values) attributes.add(attribute);
    attributes.apply(reading_, *node);
  }

  void read_edge() {
    std::optional<NodeId> source;
    std::optional<NodeId> target;
    std::size_t line = reading_.line;
    const auto values = read_attributes("source target graphics", [&](std::string_view key) {
      if (key == "graphics") return skip_value();
      std::optional<NodeId>& end = key == "source" ? source : target;
      if (end) reject("the edge has two {}s", key);
      end = reading_.mention_node(read_scalar());
    });
    if (!source || !target) reject("the edge has no {}", source ? "target" : "source");
    std::swap(line, reading_.line);  // An edge goes by the line that it starts on.
    reading_.add_edge(*source, *target, values);
    reading_.line = line;
  }

  Reading& reading_;
  std::string_view& rest_;
  std::size_t depth_ = 0;
};

}  // namespace

void gml(Reading& reading) {
  GmlReader(reading).read();
}

}  // namespace reknit::readers
