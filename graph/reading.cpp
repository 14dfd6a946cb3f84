#include "graph/reading.hpp"

#include <algorithm>

namespace reknit {
namespace {

enum class Attribute { kOther, kLabel, kName, kX, kY, kLongitude, kLatitude, kPair };

Attribute attribute_named(std::string_view key) {
  constexpr std::pair<std::string_view, Attribute> kNames[] = {{"label", Attribute::kLabel},
                                                               {"name", Attribute::kName},
                                                               {"x", Attribute::kX},
                                                               {"y", Attribute::kY},
                                                               {"longitude", Attribute::kLongitude},
                                                               {"lon", Attribute::kLongitude},
                                                               {"lng", Attribute::kLongitude},
                                                               {"latitude", Attribute::kLatitude},
                                                               {"lat", Attribute::kLatitude},
                                                               {"pos", Attribute::kPair}};
  const std::string lower = lowercase(key);
  for (const auto& [name, attribute] : kNames) {
    if (lower == name) return attribute;
  }
  return Attribute::kOther;
}

}  // namespace

bool Reading::next_line(std::string_view& taken) {
  if (rest.empty()) return false;
  taken = take_line(rest);
  ++line;
  check_line_length(taken.size());
  return true;
}

bool Reading::next_row(Rows& rows) try {
  if (!rows.next()) return false;
  line = rows.line();
  return true;
} catch (const InputError&) {
  line = rows.line();
  throw;
}

void Reading::fail(const std::string& origin, const InputError& error) const {
  if (line == 0) reject("{}: {}", origin, error.what());
  reject("{}:{}: {}", origin, line, error.what());
}

void Reading::check_line_length(std::size_t bytes) const {
  if (bytes > options.limits.line_bytes) {
    reject("the line is longer than the limit of {} bytes", options.limits.line_bytes);
  }
}

void Reading::check_nesting(std::size_t depth) const {
  if (depth > options.limits.nesting) {
    reject("nested deeper than the limit of {} levels", options.limits.nesting);
  }
}

void Reading::note_missing_line_end() {
  // People leave the last line end out of small files that they type; programs hardly ever do.
  constexpr std::size_t kTypedBytes = 2048;
  if (text.size() < kTypedBytes || text.ends_with('\n')) return;
  notes.emplace_back("the last line has no line end, so the file may be truncated");
}

std::uint64_t Reading::count(std::string_view word, std::string_view what) {
  if (word.empty()) reject("the line ends where {} should be", what);
  const auto value = parse_count(word);
  if (!value) reject("expected {}, found {}", what, excerpt(word));
  return *value;
}

NodeId Reading::numbered_node(std::string_view word) const {
  const std::uint64_t number = count(word, "a node number");
  if (number < 1 || number > builder.names().size()) {
    reject("node {} is out of range: the header declares nodes 1 to {}", excerpt(word),
           builder.names().size());
  }
  return static_cast<NodeId>(number - 1);
}

NodeId DeclaredNodes::mention(std::string_view name) {
  const NodeId node = reading_.builder.add_node(name);
  if (node == awaited_since_.size()) {
    awaited_since_.push_back(std::max<std::size_t>(reading_.line, 1));
  }
  return node;
}

NodeId DeclaredNodes::declare(std::string_view name) {
  const NodeId node = mention(name);
  if (std::exchange(awaited_since_[node], 0) == 0)
    reject("two nodes have the id {}", excerpt(name));
  return node;
}

void DeclaredNodes::check_all_declared() const {
  for (NodeId node = 0; node < awaited_since_.size(); ++node) {
    if (awaited_since_[node] == 0) continue;
    reading_.line = awaited_since_[node];
    reject("an edge ends at {}, but no node has that id",
           excerpt(reading_.builder.names().name(node)));
  }
}

bool NodeAttributes::wanted(std::string_view key) {
  return attribute_named(key) != Attribute::kOther;
}

void NodeAttributes::set(std::string_view key, std::string_view value) {
  switch (attribute_named(key)) {
    case Attribute::kLabel:
      label_ = value;
      break;
    case Attribute::kName:
      name_ = value;
      break;
    case Attribute::kX:
      x_ = parse_real(value);
      break;
    case Attribute::kY:
      y_ = parse_real(value);
      break;
    case Attribute::kLongitude:
      longitude_ = parse_real(value);
      break;
    case Attribute::kLatitude:
      latitude_ = parse_real(value);
      break;
    case Attribute::kPair: {  // "1,2!" from Graphviz, "(1, 2)" or "[1 2]" from Python
      std::string numbers(value);
      for (char& c : numbers) {
        if (std::string_view("()[],!").find(c) != std::string_view::npos) c = ' ';
      }
      std::string_view left = numbers;
      x_ = parse_real(take_word(left));
      y_ = parse_real(take_word(left));
      break;
    }
    case Attribute::kOther:
      break;
  }
}

void NodeAttributes::apply(GraphBuilder& builder, NodeId node) const {
  builder.set_label(node, label_.empty() ? name_ : label_);
  if (longitude_ && latitude_) {
    builder.set_position(node, {*longitude_, *latitude_});
  } else if (x_ && y_) {
    builder.set_position(node, {*x_, *y_});
  }
}

}  // namespace reknit
