#include "coordinator/inputs/edge_inputs.hpp"

#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <algorithm>

#include "base/text/number_column.hpp"
#include "base/text/utf8.hpp"
#include "base/text/words.hpp"
#include "graph/edge_cells.hpp"
#include "node/runtime/edit.hpp"

namespace reknit {
namespace {

constexpr auto kRealInput = Inputs::Declared::Kind::kReal;

/// The attribute that an input is read from.
std::string attribute_for(const Inputs::Declared& input, const Instance& instance) {
  const std::string& chosen = instance.spec().weight.name;
  return &input.field == instance.edge_inputs().weight() && !chosen.empty() ? chosen : input.name;
}

/// The place of `wanted` among `names`, or else of the same word in other letter case.
std::optional<std::uint32_t> find_attribute(std::span<const std::string> names,
                                            const std::string& wanted) {
  auto found = std::ranges::find(names, wanted);
  if (found == names.end()) found = std::ranges::find(names, fold_case(wanted), fold_case);
  return found == names.end() ? std::nullopt : std::optional<std::uint32_t>(found - names.begin());
}

/// Where one input is among a graph's cells.
struct InputSource {
  const Inputs::Declared* input;
  std::uint32_t key;
  bool may_lack;
  NumberColumn numbers;
};

void miss_weights(const WeightSource& weight, const Graph& graph,
                  std::span<const std::string> keys) {
  constexpr std::size_t kShown = 12;
  const std::string& origin = graph.edge_cells->origin;
  const std::string others =
      printable(fmt::format("{}", fmt::join(keys.first(std::min(keys.size(), kShown)), ", ")));
  if (!weight.name.empty() && graph.edge_count() > 0) {
    reject("--weight: no edge of {} has {}; they have {}", origin, excerpt(weight.name),
           keys.empty() ? "no attributes" : others);
  }
  if (keys.empty()) return;
  spdlog::warn("{}: no edge has a weight, so all weigh the same; --weight can name one of {}",
               origin, others);
}

std::vector<InputSource> find_sources(const Instance& instance, const Graph& graph) {
  const EdgeCells& cells = *graph.edge_cells;
  std::vector<std::string> keys;
  for (NodeId key = 0; key < cells.keys.size(); ++key) keys.push_back(cells.keys.name(key));
  std::vector<InputSource> sources;
  for (const Inputs::Declared& input : instance.edge_inputs().inputs().declared()) {
    const std::string name = attribute_for(input, instance);
    const std::optional<std::uint32_t> key = find_attribute(keys, name);
    if (!key && &input.field == instance.edge_inputs().weight())
      miss_weights(instance.spec().weight, graph, keys);
    if (!key) continue;
    const bool may_lack =
        input.kind != kRealInput || (cells.omits_weights_of_one && name == "weight");
    NumberColumn& numbers = sources.emplace_back(InputSource{&input, *key, may_lack}).numbers;
    for (const EdgeCells::Row& row : cells.rows())
      numbers.learn(cells.text(row, *key).value_or(""));
  }
  return sources;
}

std::string pack_row(const InputCodec& codec, const Graph& graph, const EdgeCells::Row& row,
                     std::span<InputSource> sources) try {
  std::string packed = codec.usual();
  for (auto& [input, key, may_lack, numbers] : sources) {
    const std::optional<std::string_view> text = graph.edge_cells->text(row, key);
    if (text)
      codec.set(packed, input->name, input->kind == kRealInput ? numbers.read(*text) : *text);
    if (!text && !may_lack)
      reject("it has no '{}', as other edges do", printable(graph.edge_cells->keys.name(key)));
  }
  return packed;
} catch (const InputError& error) {
  const bool has_lines = row.line > 0 && graph.edge_cells->rows().back().line > 1;
  reject("{}{}: the edge between '{}' and '{}': {}", graph.edge_cells->origin,
         has_lines ? fmt::format(":{}", row.line) : "", printable(graph.names.name(row.source)),
         printable(graph.names.name(row.target)), error.what());
}

/// Whether the file's number still holds, and so keeps the digits that a float has no room for.
bool still_holds(const InputCodec& codec, const Inputs::Declared& input, const Attribute& given,
                 std::string_view packed) try {
  const bool is_number =
      given.type == Attribute::Type::kReal || given.type == Attribute::Type::kInteger;
  if (input.kind != kRealInput || !is_number) return false;
  std::string as_given(packed);
  codec.set(as_given, input.name, given.text);
  return as_given == packed;
} catch (const InputError&) {
  return false;
}

}  // namespace

std::string pack_edge_inputs(const Instance& instance, const Graph& graph) {
  const InputCodec& codec = instance.edge_inputs();
  const std::size_t bytes = codec.bytes();
  if (bytes == 0) return "";
  if (!graph.edge_inputs.empty() || !graph.edge_cells) return graph.edge_inputs;
  std::vector<InputSource> sources = find_sources(instance, graph);
  if (sources.empty()) return "";

  const auto index_of = [&](NodeId node, NodeId neighbor) -> std::size_t {
    const std::span<const NodeId> around = graph.neighbors(node);
    return graph.offsets[node] + (std::ranges::lower_bound(around, neighbor) - around.begin());
  };
  const std::vector<Layout::Place> places = codec.inputs().layout().places();
  std::string all(graph.adjacent.size() * bytes, 0);
  std::vector<bool> listed(graph.adjacent.size());
  std::uint64_t disagreements = 0;
  for (const EdgeCells::Row& row : graph.edge_cells->rows()) {
    std::string packed = pack_row(codec, graph, row, sources);
    const std::size_t near = index_of(row.source, row.target);
    const std::string_view before = std::string_view(all).substr(near * bytes, bytes);
    if (listed[near] && before != packed) {
      ++disagreements;
      for (const Layout::Place& place : places) {
        writable(packed).write(place.offset, place.width,
                               std::max(record_of(packed).read(place.offset, place.width),
                                        record_of(before).read(place.offset, place.width)));
      }
    }
    for (const std::size_t index : {near, index_of(row.target, row.source)}) {
      all.replace(index * bytes, bytes, packed);
      listed[index] = true;
    }
  }
  Source file;
  for (const InputSource& source : sources) source.numbers.note_doubt(file);
  if (disagreements > 0) {
    file.note("{} repeated or reversed edge{} had another value, and the larger counts",
              disagreements, disagreements == 1 ? "" : "s");
  }
  for (const std::string& note : file.notes) spdlog::warn("{}: {}", graph.edge_cells->origin, note);
  return all;
}

EdgeInputWriter edge_input_writer(const Instance& instance, const Graph& snapshot) {
  const InputCodec& codec = instance.edge_inputs();
  const auto packed = [&snapshot, bytes = codec.bytes()](std::size_t index) {
    return std::string_view(snapshot.edge_inputs).substr(index * bytes, bytes);
  };
  std::vector<std::string> keys;
  for (const Attributes::Key& key :
       snapshot.attributes ? snapshot.attributes->keys() : std::vector<Attributes::Key>()) {
    if (key.on == Labels::kEdges) keys.push_back(key.name);
  }
  // The inputs that the file had, or that differ from their defaults somewhere, and their names.
  std::vector<std::pair<const Inputs::Declared*, std::string>> written;
  const std::string usual = codec.usual();
  for (const Inputs::Declared& input : codec.inputs().declared()) {
    const std::string name = attribute_for(input, instance);
    const std::optional<std::uint32_t> key = find_attribute(keys, name);
    const std::string expected = codec.to_json(usual, input);
    bool is_written = key || name != input.name;
    for (std::size_t index = 0; !is_written && index < snapshot.adjacent.size(); ++index)
      is_written = packed(index) != usual && codec.to_json(packed(index), input) != expected;
    if (is_written) written.emplace_back(&input, key ? keys[*key] : name);
  }
  return [&codec, packed, written](std::size_t index, std::vector<Attribute>& attributes) {
    for (const auto& [input, name] : written) {
      const auto given = std::ranges::find(attributes, name, &Attribute::key);
      if (given != attributes.end() && still_holds(codec, *input, *given, packed(index))) continue;
      if (given != attributes.end()) attributes.erase(given);
      attributes.push_back(to_attribute(name, codec.to_json(packed(index), *input)));
    }
  };
}

}  // namespace reknit
