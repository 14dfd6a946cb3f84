#include "node/process/node_settings.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "base/text/input.hpp"
#include "base/text/peer_table.hpp"
#include "base/text/reject.hpp"
#include "base/text/utf8.hpp"
#include "base/text/words.hpp"

namespace reknit {
namespace {

/// Calls `read`, and says `where` an InputError of it lies.
void read_at(const std::string& where, const std::function<void()>& read) try {
  read();
} catch (const InputError& error) {
  reject("{}: {}", where, error.what());
}

/// Its row of `--inputs`, and then `--input`. With no `keys`, all columns of the row.
std::vector<NodeCell> own_cells(const NodeOptions& options, const std::vector<std::string>& keys) {
  std::vector<NodeCell> cells;
  if (const std::string& file = options.inputs_file; !file.empty()) {
    cells = parse_node_table(read_text(file), file, keys).cells;
    std::erase_if(
        cells, [&](const NodeCell& cell) { return name_key(cell.node) != name_key(options.node); });
    if (cells.empty()) {
      spdlog::warn("{} has no row for node '{}', so its inputs are {}; check --node and the file",
                   file, options.node,
                   options.inputs.empty() ? "the defaults" : "those of --input");
    }
  }
  for (const std::string& given : options.inputs) {
    const std::size_t equals = given.find('=');
    if (equals == given.npos)
      reject("--input: '{}' is not NAME=VALUE, such as pinned=6", printable(given));
    cells.push_back({options.node, given.substr(0, equals), given.substr(equals + 1)});
  }
  return cells;
}

/// Returns its name.
std::string add_peer(const std::string& entry, TextsByName& peers) {
  const std::size_t equals = entry.rfind('=');
  const std::string name(trim(entry.substr(0, equals)));
  if (equals == std::string::npos || name.empty())
    reject("'{}' is not NAME=HOST:PORT, such as b=10.0.0.2:7400", entry);
  const std::string address =
      Address::parse(std::string(trim(entry.substr(equals + 1)))).to_string();
  if (!peers[name].empty() && peers[name] != address) reject("'{}' is given two addresses", name);
  peers[name] = address;
  return name;
}

/// Takes in the further cells of a peer's row. Throws InputError.
void add_measurements(const std::string& peer, const PeerEntry& entry, const Instance& instance,
                      TextsByName& measurements) {
  const std::string& weight = instance.spec().weight.name;
  if (!weight.empty() && !entry.cells.contains(weight))
    reject("there is no column {}, which --weight names", excerpt(weight));
  std::string packed = instance.edge_inputs().usual();
  for (const auto& [column, text] : entry.cells) {
    const std::string input = column == weight ? "weight" : column;
    instance.edge_inputs().set(packed, input, text);
    if (measurements.try_emplace(edge_input_name(input, peer), text).first->second != text)
      reject("{} is given two figures for '{}'", excerpt(peer), input);
  }
}

TextsByName configured_inputs(const NodeOptions& options, const InputCodec& codec) {
  std::vector<NodeCell> cells = own_cells(options, codec.names());
  const auto typed = cells.end() - std::ssize(options.inputs);
  std::string packed = codec.usual();
  if (cells.begin() != typed) {
    read_at(fmt::format("{}:{}", options.inputs_file, cells[0].line), [&] {
      codec.set_row(packed, {cells.begin(), typed});
    });
  }
  read_at("--input", [&] {
    for (const NodeCell& cell : std::span(typed, cells.end())) codec.set_row(packed, {&cell, 1});
    codec.require(cells);
  });
  TextsByName inputs;
  for (const NodeCell& cell : cells) {
    if (!InputCodec::is_blank(codec.inputs(), cell)) inputs[cell.key] = cell.text;
  }
  return inputs;
}

}  // namespace

std::vector<NodeCell> inputs_for_coordinator(const NodeOptions& options, const Catalog& catalog) {
  if (options.request.algorithm.empty()) return own_cells(options, {});
  if (options.has_peers() || !options.coordinator) return {};
  return own_cells(options, names_of(catalog.inputs_of(options.request)));
}

PeerNode::Configuration read_configuration(const NodeOptions& options, const Instance& instance) {
  PeerNode::Configuration configured{.inputs = configured_inputs(options, instance.inputs())};
  TextsByName& peers = configured.peers;
  for (const std::string& name : options.neighbors) peers[name];
  for (const std::string& entry : options.peers) read_at("--peer", [&] { add_peer(entry, peers); });
  if (peers.contains(options.node)) reject("node '{}' cannot be its own neighbour", options.node);
  if (options.peers_file.empty()) return configured;

  const std::string& file = options.peers_file;
  if (file == "-") throw InputError("--peers takes a file, since SIGHUP reads it again");
  std::vector<std::string> columns = instance.edge_inputs().names();
  if (const std::string& weight = instance.spec().weight.name; !weight.empty())
    std::ranges::replace(columns, std::string("weight"), weight);
  // All nodes may share one file.
  const auto is_self = [&](const std::string& peer) {
    return name_key(peer) == name_key(options.node);
  };
  for (const PeerEntry& entry : parse_peer_table(read_text(file), file, columns)) {
    read_at(fmt::format("{}:{}", file, entry.line), [&] {
      const std::string peer = add_peer(entry.text, peers);
      if (!is_self(peer)) add_measurements(peer, entry, instance, configured.measurements);
    });
  }
  std::erase_if(peers, [&](const auto& peer) { return is_self(peer.first); });
  return configured;
}

}  // namespace reknit
