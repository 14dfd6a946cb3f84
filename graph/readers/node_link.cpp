// Node-link JSON and NetJSON, from the parser's events: a document tree would take many times the
// file's size and forget the lines.

#include <algorithm>
#include <nlohmann/json.hpp>

#include "graph/node_link_items.hpp"
#include "graph/readers.hpp"

namespace reknit::readers {
namespace {

using Key = NodeLinkItems::Key;

/// Hands text to the parser and counts the lines that it has taken.
struct CountingIterator {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  reference operator*() const { return *at; }
  CountingIterator& operator++() {
    *line += *at++ == '\n';
    return *this;
  }
  bool operator==(const CountingIterator& other) const { return at == other.at; }

  const char* at;
  std::size_t* line;
};

/// Python writes NaN and Infinity, which JSON lacks. Returns `text` with null for them.
std::string without_non_finite(std::string_view text) {
  std::string json;
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view ahead = text.substr(at);
    const std::size_t length = in_string                        ? 0
                               : ahead.starts_with("NaN")       ? 3
                               : ahead.starts_with("Infinity")  ? 8
                               : ahead.starts_with("-Infinity") ? 9
                                                                : 0;
    if (length > 0) {
      json += "null";
      at += length - 1;
      continue;
    }
    json += text[at];
    if (text[at] == '"') in_string = !in_string;
    if (text[at] == '\\' && at + 1 < text.size()) json += text[++at];
  }
  return json;
}

class Events {
 public:
  Events(Reading& reading, std::string_view text)
      : reading_(reading), text_(text), items_(reading) {}

  void read() {
    reading_.line = 1;
    nlohmann::json::sax_parse(CountingIterator{text_.data(), &reading_.line},
                              CountingIterator{text_.data() + text_.size(), &reading_.line}, this,
                              nlohmann::json::input_format_t::json, /*strict=*/true,
                              /*ignore_comments=*/true);
    reading_.line = 0;
    if (!has_links_) reject("not a node-link graph: there is no list named \"links\" or \"edges\"");
    items_.finish(has_nodes_);
  }

  // What the parser calls.
  bool null() { return value(std::nullopt); }
  bool boolean(bool truth) { return value(Key{truth ? "true" : "false"}); }
  bool number_integer(std::int64_t number) { return value(Key{std::to_string(number), true}); }
  bool number_unsigned(std::uint64_t number) { return value(Key{std::to_string(number), true}); }
  bool number_float(double, const std::string& text) { return value(Key{text}); }
  bool string(std::string& text) { return value(Key{std::move(text)}); }
  bool binary(nlohmann::json::binary_t&) { return true; }
  bool start_object(std::size_t) { return open(false); }
  bool start_array(std::size_t) { return open(true); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }
  bool key(std::string& name) {
    path_.back().key = std::move(name);
    return true;
  }
  bool parse_error(std::size_t position, const std::string&, const std::exception& error) {
    const std::string_view before = text_.substr(0, std::min(position, text_.size()) - 1);
    reading_.line = static_cast<std::size_t>(std::count(before.begin(), before.end(), '\n')) + 1;
    if (position > text_.size()) reject("the file is truncated: it ends before the closing }}");
    std::string_view cause = error.what();
    cause = cause.substr(0, cause.find("; last read"));
    if (const auto dash = cause.find(" - "); dash != cause.npos) cause.remove_prefix(dash + 3);
    reject("not valid JSON: {}", cause.substr(0, 200));
  }

 private:
  enum class List { kNone, kNodes, kLinks };

  /// An open object or array.
  struct Level {
    bool is_array = false;
    std::string key;
    std::size_t values = 0;
    /// An array inside an item, so far, as Python prints a tuple.
    std::string tuple;
  };

  /// Whether a value that starts now is a member of the graph: of the outermost object, or of one
  /// in NetJSON's "collection".
  bool in_graph() const {
    return !path_.empty() && !path_.back().is_array &&
           (path_.size() == 1 || (path_.size() == 3 && path_[0].key == "collection"));
  }

  bool open(bool is_array) {
    if (list_ != List::kNone && path_.size() == list_depth_) start_item();
    if (list_ == List::kNone && in_graph()) start_list(is_array);
    path_.push_back({.is_array = is_array});
    reading_.check_nesting(path_.size());
    return true;
  }

  void start_list(bool is_array) {
    const std::string& key = path_.back().key;
    if (key != "nodes" && key != "links" && key != "edges") return;
    if (!is_array) reject("\"{}\" must be a list", key);
    list_ = key == "nodes" ? List::kNodes : List::kLinks;
    list_depth_ = path_.size() + 1;
    if (list_ == List::kNodes && std::exchange(has_nodes_, true)) {
      reject("a second list of nodes starts here; keep one graph a file");
    }
    has_links_ |= list_ == List::kLinks;
  }

  bool close() {
    const Level closed = std::move(path_.back());
    path_.pop_back();
    if (list_ == List::kNone) return true;
    if (path_.size() < list_depth_) {
      list_ = List::kNone;
    } else if (path_.size() == list_depth_) {
      if (closed.is_array) node_.id = Key{'(' + closed.tuple + ')'};
      finish_item();
    } else if (closed.is_array) {
      value(Key{'(' + closed.tuple + ')'});
    }
    return true;
  }

  bool value(const std::optional<Key>& given) {
    if (list_ == List::kNone) return true;
    if (path_.size() == list_depth_) {
      start_item();
      node_.id = given;
      finish_item();
      return true;
    }
    Level& level = path_.back();
    const std::size_t depth = path_.size() - list_depth_;
    if (level.is_array) {
      if (depth == 1 && level.values < 2) ends_[level.values] = given;
      if (level.tuple.size() <= reading_.options.limits.name_bytes) {
        level.tuple += (level.values == 0 ? "" : ", ") + (given ? given->text : "null");
      }
      ++level.values;
    } else if (given) {
      list_ == List::kNodes ? node_member(level.key, *given, depth)
                            : link_member(level.key, *given, depth);
    }
    return true;
  }

  void node_member(const std::string& key, const Key& given, std::size_t depth) {
    if (depth == 1 && key == "id") node_.id = given;
    if (depth == 1 && key == "name") node_.name = given.text;
    // NetJSON keeps a place under "properties" or "location", and others under "position".
    const std::string& member = path_[list_depth_].key;
    const bool describes = member == "properties" || member == "location" || member == "position";
    if (depth == 1 || (describes && key != "label")) node_.attributes.set(key, given.text);
  }

  void link_member(const std::string& key, const Key& given, std::size_t depth) {
    // D3's simulation replaces each end by the node itself.
    if (depth > 2 || (depth == 2 && key != "id")) return;
    const std::string& member = path_[list_depth_].key;
    if (member == "source" || (member == "from" && !ends_[0])) ends_[0] = given;
    if (member == "target" || (member == "to" && !ends_[1])) ends_[1] = given;
  }

  void start_item() {
    node_ = {.line = reading_.line};
    ends_[0] = ends_[1] = std::nullopt;
  }

  void finish_item() {
    if (list_ == List::kNodes) return items_.add_node(std::move(node_));
    const std::size_t line = std::exchange(reading_.line, node_.line);
    if (!ends_[0] || !ends_[1]) reject("the link has no {}", ends_[0] ? "target" : "source");
    items_.add_link(*ends_[0], *ends_[1]);
    reading_.line = line;
  }

  Reading& reading_;
  const std::string_view text_;
  NodeLinkItems items_;
  std::vector<Level> path_;
  List list_ = List::kNone;
  /// The size of path_ directly inside the list.
  std::size_t list_depth_ = 0;
  bool has_nodes_ = false;
  bool has_links_ = false;
  /// The item being read, as a node and as a link.
  NodeLinkItems::Node node_;
  std::optional<Key> ends_[2];
};

}  // namespace

void node_link(Reading& reading) {
  const std::string_view text = reading.text;
  const bool strict = text.find("NaN") == text.npos && text.find("Infinity") == text.npos;
  const std::string mended = strict ? "" : without_non_finite(text);
  Events(reading, strict ? text : mended).read();
}

}  // namespace reknit::readers
