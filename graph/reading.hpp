#pragma once

#include <array>
#include <functional>
#include <memory>

#include "base/text/source.hpp"
#include "base/text/utf8.hpp"
#include "base/text/words.hpp"
#include "graph/attributes.hpp"
#include "graph/builder.hpp"
#include "graph/edge_cells.hpp"
#include "graph/load.hpp"

namespace reknit {

/// One file on its way to becoming a graph.
struct Reading : Source {
  explicit Reading(std::string_view decoded, LoadOptions chosen = {})
      : Source{decoded, chosen.limits.nesting}, rest(decoded), options(std::move(chosen)) {}

  /// Takes the next line from `rest`; false at the end.
  bool next_line(std::string_view& taken);
  /// The next line that is not empty and starts with no comment mark, trimmed; empty at the end.
  std::string_view next_content_line(std::string_view comment_marks);
  /// For formats that go by tokens, in which `line` is that of the start of `rest`.
  std::string_view take(std::size_t bytes);
  /// Takes white space and comments that start with "#"; false at the end.
  bool skip_space();
  /// Refuses a file's second graph.
  void begin_graph() {
    if (std::exchange(has_graph, true)) reject("a second graph starts here; keep one graph a file");
  }
  /// Unless the count is 0. The clause takes it, and the "s" of a plural.
  void note_count(std::string_view clause, std::uint64_t count) {
    if (count > 0) note(fmt::runtime(clause), count, count == 1 ? "" : "s");
  }
  /// For formats in which a cut through the last name leaves a valid file.
  void note_missing_line_end();
  /// Shows the user the notes, if there are any, and the encoding, if it had to be guessed.
  void tell_notes(const std::string& origin, const std::string& guessed_encoding = "");
  /// The whole number in `word`, which the message calls `what`.
  static std::uint64_t count(std::string_view word, std::string_view what);
  static double real(std::string_view word);
  /// The node that `word` gives by its number, where nodes are numbered from 1.
  NodeId numbered_node(std::string_view word) const;
  /// For formats that list nodes apart from edges, in any order: every node is declared once, and
  /// every end of an edge is declared.
  NodeId declare_node(std::string_view name);
  NodeId mention_node(std::string_view name);
  void check_all_declared();

  /// If not, a reader may save itself the work of finding them.
  bool keeps_attributes() const { return on_attribute || attributes || edge_cells; }
  void describe_node(NodeId node, const Attribute& attribute) { describe(node, node, attribute); }
  /// The edge is the one that was added last.
  void describe_edge(NodeId source, NodeId target, const Attribute& attribute) {
    if (source != target) describe(source, target, attribute);
  }
  /// Adds an edge, with its "weight" unless that is empty.
  void add_edge(NodeId source, NodeId target, std::string_view weight);
  void add_edge(NodeId source, NodeId target, std::span<const Attribute> values = {}) {
    builder.add_edge(source, target);
    if (edge_cells && source != target) edge_cells->add_row(source, target, line);
    for (const Attribute& value : values) describe_edge(source, target, value);
  }

  std::string_view rest;
  const LoadOptions options;
  GraphBuilder builder{options.limits};
  bool has_graph = false;
  /// Where attributes go, if anywhere. For a node, the two ends are equal.
  std::shared_ptr<Attributes> attributes;
  std::shared_ptr<EdgeCells> edge_cells;
  std::function<void(NodeId, NodeId, const Attribute&)> on_attribute;

 private:
  void describe(NodeId source, NodeId target, const Attribute& attribute);

  /// By node, the line that first mentioned it, or 0 once it is declared.
  std::vector<std::size_t> awaited_since_;
};

/// Points out names that the file's author may not have meant as nodes of their own: those that
/// differ only in how they spell a number, in their spaces or in letter case, and words for a
/// missing value.
void note_similar_names(const NodeNames& names, Source& source);

/// Gathers a node's attributes, and picks its label and position out of them under the names that
/// tools give them.
class NodeAttributes {
 public:
  /// Whether that attribute is a label or a part of a position.
  static bool wanted(std::string_view key) { return hint_for(key) != kNoHint; }

  void add(Attribute attribute);
  /// Like add(), for a value that counts only towards the label or the position.
  void hint(std::string_view key, std::string_view value);
  void apply(Reading& reading, NodeId node) const;

 private:
  enum Hint : std::uint8_t { kLabel, kName, kX, kY, kLongitude, kLatitude, kPair, kNoHint };
  static Hint hint_for(std::string_view key);

  std::vector<Attribute> all_;
  std::array<std::string, kNoHint> hints_;
};

}  // namespace reknit
