// Graphviz DOT, by recursive descent over the grammar at graphviz.org/doc/info/lang.html.
// Graphviz's own parser keeps global state, and could not refuse {many} -- {many} before it had
// made every edge.

#include <algorithm>
#include <map>
#include <memory>
#include <set>

#include "graph/readers.hpp"

namespace reknit::readers {
namespace {

struct DotToken {
  /// Syntax is a keyword or a mark.
  enum class Kind { kEnd, kSyntax, kId, kHtml };

  /// Whether it is one of these blank-separated keywords or marks.
  bool is(std::string_view words) const {
    return kind == Kind::kSyntax && is_one_of(lowercase(text), words);
  }
  bool is_id() const { return kind == Kind::kId || kind == Kind::kHtml; }

  Kind kind = Kind::kEnd;
  /// A string has lost its quotes and their escapes; other backslashes are still there.
  std::string text;
};

bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || (c & 0x80) != 0;
}

/// False at the end.
bool skip_dot_space(Reading& reading) {
  const std::string_view& rest = reading.rest;
  while (reading.skip_space() && (rest.starts_with("//") || rest.starts_with("/*"))) {
    const std::size_t close = rest[1] == '*' ? rest.find("*/", 2) : 0;
    if (close == rest.npos) reject("a comment opens and never closes; is the file truncated?");
    reading.take(close == 0 ? rest.find('\n') : close + 2);
  }
  return !rest.empty();
}

/// One string, or several that are joined by "+".
std::string take_dot_string(Reading& reading) {
  const std::string_view& rest = reading.rest;
  for (std::string text;;) {
    std::size_t at = 1;
    for (; at < rest.size() && rest[at] != '"'; ++at) {
      if (rest[at] == '\\' && at + 1 < rest.size()) {
        if (rest[++at] == '\n') continue;
        if (rest[at] != '"') text += '\\';
      }
      text += rest[at];
    }
    if (at == rest.size()) reject("a quote opens and never closes; is the file truncated?");
    reading.take(at + 1);
    if (!skip_dot_space(reading) || rest[0] != '+') return text;
    reading.take(1);
    if (!skip_dot_space(reading) || rest[0] != '"') reject("expected a quoted string after +");
  }
}

DotToken take_dot_token(Reading& reading) {
  using enum DotToken::Kind;
  if (!skip_dot_space(reading)) return {};
  const std::string_view rest = reading.rest;
  if (rest[0] == '"') return {kId, take_dot_string(reading)};
  std::size_t end = 0;
  if (rest[0] == '<') {
    for (int open = 0; (open += (rest[end] == '<') - (rest[end] == '>')) > 0;) {
      if (++end == rest.size()) reject("a < opens and never closes; is the file truncated?");
    }
    return {kHtml, std::string(reading.take(end + 1).substr(1, end - 1))};
  }
  const auto at_arrow = [&] { return rest.substr(end, 2) == "--" || rest.substr(end, 2) == "->"; };
  const auto is_in_word = [](char c) {
    return is_letter(c) || is_digit(c) || c == '.' || c == '-';
  };
  while (end < rest.size() && is_in_word(rest[end]) && !at_arrow()) ++end;
  if (end == 0) return {kSyntax, std::string(reading.take(at_arrow() ? 2 : 1))};

  const std::string word(reading.take(end));
  const std::size_t digits = std::ranges::count_if(word, is_digit);
  const bool is_numeral =
      digits > 0 && word.size() == digits + (word[0] == '-') + (word.find('.') != word.npos);
  // Graphviz would split sw-1 or 10.0.0.1 into several nodes, which nobody means.
  if (is_numeral) return {kId, word};
  if (!is_letter(word[0]) || word.find_first_of(".-") != word.npos)
    reject("put {} in quotes", excerpt(word));
  const bool is_keyword = is_one_of(lowercase(word), "node edge graph digraph subgraph strict");
  return {is_keyword ? kSyntax : kId, word};
}

/// Undoes "\\", and in a label also the escapes for line ends and for the node's name.
std::string unescape(std::string_view text, std::optional<std::string_view> node_name = {}) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char escaped = text[at] == '\\' && at + 1 < text.size() ? text[at + 1] : '\0';
    if (escaped != '\\' && !(node_name && is_one_of({&escaped, 1}, "n l r N"))) {
      plain += text[at];
    } else if (text[++at] == 'N') {
      plain += std::exchange(*node_name, "");  // Once, so that a label cannot multiply in size.
    } else {
      plain += escaped == '\\' ? '\\' : '\n';
    }
  }
  return plain;
}

class DotReader {
 public:
  explicit DotReader(Reading& reading) : reading_(reading) { reading.line = 1; }

  void read() {
    read_heading();
    read_block();
    while (accept(";")) continue;
    if (token_.kind != kEnd) reject("more follows the graph's end; keep one graph a file");
  }

  bool is_marked() try {
    read_heading();
    // NetworkX would write an edge between nodes named "graph" and "x" as "graph x {}".
    return accept("{") && (accept("}") ? token_.kind == kEnd : !token_.is("'"));
  } catch (const InputError&) {
    // Broken DOT should be reported as that, not read as an edge list.
    return reading_.has_graph && reading_.text.find('{') != std::string_view::npos;
  }

 private:
  using enum DotToken::Kind;

  /// The nodes at one end of an edge: a list, or a subgraph. A named subgraph may be opened again.
  struct Group {
    std::set<NodeId> nodes;
    std::map<std::string, std::shared_ptr<Group>> subgraphs;
  };

  [[noreturn]] void unexpected(std::string_view wanted) const {
    if (token_.kind == kEnd) reject("the file is truncated: it ends before the closing }}");
    reject("expected {}, found {}", wanted, excerpt(token_.text));
  }

  /// Moves to the next token, and returns the text of the one before.
  std::string advance() { return std::exchange(token_, take_dot_token(reading_)).text; }

  bool accept(std::string_view words) {
    if (!token_.is(words)) return false;
    advance();
    return true;
  }

  std::string read_id(std::string_view what) {
    if (!token_.is_id()) unexpected(what);
    return advance();
  }

  void read_heading() {
    advance();
    accept("strict");
    if (!token_.is("graph digraph")) unexpected("graph or digraph");
    reading_.begin_graph();
    advance();
    if (token_.is_id()) advance();
  }

  void read_block() {
    if (!accept("{")) unexpected("{");
    const std::size_t outer_defaults = edge_defaults_.size();
    while (!accept("}")) {
      if (!accept(";")) read_statement();
    }
    edge_defaults_.resize(outer_defaults);
  }

  void read_statement() {
    std::size_t line = reading_.line;
    const bool of_edges = token_.is("edge");
    if (accept("graph node edge")) {
      if (!token_.is("[")) unexpected("[ after a keyword, which needs quotes to name a node");
      // Defaults are mostly for drawing, so they count only where edges have inputs.
      for (Attribute& attribute : read_attributes()) {
        if (of_edges && reading_.edge_cells) edge_defaults_.push_back(std::move(attribute));
      }
      return;
    }
    const bool is_subgraph = token_.is("{ subgraph");
    const std::string id = is_subgraph ? "" : read_id("a node or a statement");
    if (!is_subgraph && accept("=")) {
      read_id("a value");
      return;
    }
    std::shared_ptr<Group> tails = is_subgraph ? read_subgraph() : read_node_list(id);
    std::vector<std::pair<NodeId, NodeId>> edges;
    const bool is_edge = token_.is("-- ->");
    while (accept("-- ->")) {
      auto heads = token_.is("{ subgraph") ? read_subgraph() : read_node_list(read_id("a node"));
      connect(*tails, *heads, edges);
      tails = std::move(heads);
    }
    std::vector<Attribute> attributes = read_attributes();
    if (!is_edge && !is_subgraph) describe(tails->nodes, attributes);
    if (edges.empty()) return;
    attributes.insert(attributes.begin(), edge_defaults_.begin(), edge_defaults_.end());
    for (Attribute& attribute : attributes) {
      attribute.text = attribute.key == "label" ? expand_references(unescape(attribute.text, ""))
                                                : unescape(attribute.text);
    }
    std::swap(line, reading_.line);  // An edge goes by the line that its statement starts on.
    for (const auto& [tail, head] : edges) reading_.add_edge(tail, head, attributes);
    reading_.line = line;
  }

  std::shared_ptr<Group> read_node_list(const std::string& first) {
    auto list = std::make_shared<Group>();
    for (std::string id = first;; id = read_id("a node")) {
      const NodeId node = reading_.builder.add_node(unescape(id));
      list->nodes.insert(node);
      for (Group* subgraph : open_) subgraph->nodes.insert(node);
      while (accept(":")) read_id("a port");
      if (!accept(",")) return list;
    }
  }

  std::shared_ptr<Group> read_subgraph() {
    auto group = std::make_shared<Group>();
    if (accept("subgraph")) {
      Group& parent = open_.empty() ? root_ : *open_.back();
      if (token_.is_id()) group = parent.subgraphs.emplace(read_id("a name"), group).first->second;
    }
    open_.push_back(group.get());
    reading_.check_nesting(open_.size());
    read_block();
    open_.pop_back();
    return group;
  }

  /// Edges that may get attributes go into `made`, and are added with those.
  void connect(Group& tails, Group& heads, std::vector<std::pair<NodeId, NodeId>>& made) {
    if (heads.nodes.empty()) return;
    reading_.builder.check_edge_count(edges_ += tails.nodes.size() * heads.nodes.size());
    for (const NodeId tail : tails.nodes) {
      for (const NodeId head : heads.nodes) {
        reading_.keeps_attributes() ? void(made.emplace_back(tail, head))
                                    : reading_.add_edge(tail, head);
      }
    }
  }

  /// With their escapes still in them. Values in HTML are left out.
  std::vector<Attribute> read_attributes() {
    std::vector<Attribute> attributes;
    while (accept("[")) {
      while (!accept("]")) {
        const std::string key = unescape(read_id("an attribute or ]"));
        if (!accept("=")) unexpected("=");
        const bool is_markup = token_.kind == kHtml;
        const std::string value = read_id("a value");
        if (!is_markup) attributes.push_back({.key = key, .text = value});
        accept(", ;");
      }
    }
    return attributes;
  }

  void describe(const std::set<NodeId>& nodes, const std::vector<Attribute>& given) {
    NodeAttributes attributes;
    std::string label;
    for (const auto& [key, type, value] : given) {
      if (key == "pos") {
        attributes.hint(key, value);
      } else if (key != "label") {
        attributes.add({key, type, unescape(value)});
      } else if (value != "\\N") {
        label = value.substr(0, 8 * reading_.options.limits.name_bytes);
      }
    }
    for (const NodeId node : nodes) {
      attributes.apply(reading_, node);
      if (label.empty()) continue;
      const std::string name = reading_.builder.names().name(node);
      reading_.builder.set_label(node, expand_references(unescape(label, name)));
    }
  }

  Reading& reading_;
  DotToken token_;
  Group root_;
  /// The subgraphs around the current statement, outermost first.
  std::vector<Group*> open_;
  /// From the `edge [...]` statements in force.
  std::vector<Attribute> edge_defaults_;
  std::uint64_t edges_ = 0;
};

}  // namespace

bool is_marked_dot(Reading& trial) {
  return DotReader(trial).is_marked();
}

void dot(Reading& reading) {
  DotReader(reading).read();
}

}  // namespace reknit::readers
