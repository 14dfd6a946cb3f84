#include "graph/reading.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cstdio>

#include "base/text/gzip.hpp"

namespace reknit {

bool Reading::next_line(std::string_view& taken) {
  if (rest.empty()) return false;
  taken = take_line(rest);
  ++line;
  if (taken.size() <= options.limits.line_bytes) return true;
  reject("the line is longer than the limit of {} bytes", options.limits.line_bytes);
}

std::string_view Reading::next_content_line(std::string_view comment_marks) {
  for (std::string_view taken; next_line(taken);) {
    taken = trim(taken);
    if (!taken.empty() && comment_marks.find(taken[0]) == comment_marks.npos) return taken;
  }
  return {};
}

std::string_view Reading::take(std::size_t bytes) {
  const std::string_view taken = rest.substr(0, bytes);
  rest.remove_prefix(taken.size());
  // No line follows the last line end.
  line += std::ranges::count(taken, '\n') - (rest.empty() && taken.ends_with('\n'));
  return taken;
}

bool Reading::skip_space() {
  while (!rest.empty() && (is_blank(rest[0]) || rest[0] == '\n' || rest[0] == '#'))
    take(rest[0] == '#' ? rest.find('\n') : 1);
  return !rest.empty();
}

void Reading::note_missing_line_end() {
  // People leave the last line end out of small files that they type; programs hardly ever do.
  constexpr std::size_t kTypedBytes = 2048;
  if (text.size() < kTypedBytes || text.ends_with('\n')) return;
  note("the last line has no line end, so the file may be truncated");
}

void Reading::tell_notes(const std::string& origin, const std::string& guessed_encoding) {
  if (!guessed_encoding.empty())
    note("not UTF-8, so read as {} (--encoding names another)", guessed_encoding);
  if (notes.empty()) return;
  const std::string all = fmt::format("{}: {}", origin, fmt::join(notes, "; "));
  options.on_note ? options.on_note(all) : void(std::fputs((all + '\n').c_str(), stderr));
}

std::uint64_t Reading::count(std::string_view word, std::string_view what) {
  if (word.empty()) reject("the line ends where {} should be", what);
  if (const auto value = parse_count(word)) return *value;
  reject("expected {}, found {}", what, excerpt(word));
}

double Reading::real(std::string_view word) {
  if (const auto value = parse_real(word)) return *value;
  reject("expected a number, found {}", excerpt(word));
}

NodeId Reading::numbered_node(std::string_view word) const {
  const std::uint64_t number = count(word, "a node number");
  if (number < 1 || number > builder.names().size()) {
    reject("node {} is out of range: the header declares nodes 1 to {}", excerpt(word),
           builder.names().size());
  }
  return static_cast<NodeId>(number - 1);
}

void Reading::describe(NodeId source, NodeId target, const Attribute& attribute) {
  if (on_attribute) on_attribute(source, target, attribute);
  // Defaults and DOT's groups repeat a value for many nodes, much as an archive would.
  const std::size_t limit = unpacked_limit(text.size());
  if (edge_cells && source != target && !attribute.key.empty()) {
    if (edge_cells->bytes() + attribute.text.size() >= limit)
      reject("the attributes of its edges take more than {} MiB", limit >> 20);
    edge_cells->add_cell(attribute.key, attribute.text);
  }
  if (!attributes) return;
  if (attributes->bytes() + attribute.text.size() < limit)
    return attributes->add(source, target, attribute);
  attributes.reset();
  note("dropped the attributes, which take more than {} MiB", limit >> 20);
}

void Reading::add_edge(NodeId source, NodeId target, std::string_view weight) {
  add_edge(source, target);
  if (weight.empty() || !keeps_attributes()) return;
  describe_edge(source, target, {.key = "weight", .text = std::string(weight)});
}

NodeId Reading::mention_node(std::string_view name) {
  const NodeId node = builder.add_node(name);
  awaited_since_.resize(builder.names().size(), std::max<std::size_t>(line, 1));
  return node;
}

NodeId Reading::declare_node(std::string_view name) {
  const NodeId node = mention_node(name);
  if (std::exchange(awaited_since_[node], 0) == 0)
    reject("two nodes have the id {}", excerpt(name));
  return node;
}

void Reading::check_all_declared() {
  for (NodeId node = 0; node < awaited_since_.size(); ++node) {
    if (awaited_since_[node] == 0) continue;
    line = awaited_since_[node];
    reject("an edge ends at {}, but no node has that id", excerpt(builder.names().name(node)));
  }
}

NodeAttributes::Hint NodeAttributes::hint_for(std::string_view key) {
  static constexpr std::pair<std::string_view, Hint> kKeys[] = {
      {"x", kX},           {"y", kY},
      {"label", kLabel},   {"name", kName},
      {"pos", kPair},      {"lon", kLongitude},
      {"lng", kLongitude}, {"longitude", kLongitude},
      {"lat", kLatitude},  {"latitude", kLatitude}};
  const auto found = std::ranges::find(kKeys, lowercase(key), [](auto& row) { return row.first; });
  return found == std::end(kKeys) ? kNoHint : found->second;
}

void NodeAttributes::add(Attribute attribute) {
  const bool is_null = attribute.type == Attribute::Type::kJson && attribute.text == "null";
  if (!attribute.text.empty() && !is_null) hint(attribute.key, attribute.text);
  all_.push_back(std::move(attribute));
}

void NodeAttributes::hint(std::string_view key, std::string_view value) {
  const Hint kind = hint_for(key);
  if (kind != kNoHint) hints_[kind] = value;
  if (kind != kPair) return;
  // "1,2!" from Graphviz, "(1, 2)" or "[1 2]" from Python.
  std::string& numbers = hints_[kPair];
  for (const char mark : std::string_view("()[],!")) std::ranges::replace(numbers, mark, ' ');
  std::string_view left = numbers;
  for (const Hint axis : {kX, kY}) hints_[axis] = take_word(left);
}

void NodeAttributes::apply(Reading& reading, NodeId node) const {
  reading.builder.set_label(node, hints_[hints_[kLabel].empty() ? kName : kLabel]);
  std::optional<Position> at;
  for (const auto& [across, up] : {std::pair(kX, kY), {kLongitude, kLatitude}}) {
    const auto x = hints_[across].empty() ? std::nullopt : parse_real(hints_[across]);
    if (const auto y = x ? parse_real(hints_[up]) : x) at = {*x, *y};
  }
  if (at) reading.builder.set_position(node, *at);
  if (!reading.keeps_attributes()) return;
  for (const Attribute& attribute : all_) {
    // The writers give these three back as they are.
    const bool is_text =
        attribute.type == Attribute::Type::kText || attribute.type == Attribute::Type::kUnknown;
    if (attribute.key == "label" && is_text) continue;
    if (at && attribute.key == "x" && parse_real(attribute.text) == at->x) continue;
    if (at && attribute.key == "y" && parse_real(attribute.text) == at->y) continue;
    reading.describe_node(node, attribute);
  }
}

}  // namespace reknit
