#include "node/process/output_printer.hpp"

#include <fmt/format.h>

#include <cstdio>

namespace reknit {
namespace {

std::string json_string(const std::string& text) {
  std::string json = "\"";
  for (const unsigned char letter : text) {
    if (letter < ' ' || letter == '"' || letter == '\\') {
      json += fmt::format("\\u{:04x}", letter);
    } else {
      json += static_cast<char>(letter);
    }
  }
  return json + '"';
}

}  // namespace

void OutputPrinter::forget_names() {
  for (auto& [id, node] : nodes_) {
    node.present = false;
    stale_.insert(id);
  }
}

void OutputPrinter::learn(const pb::Directory& entry) {
  Node& node = nodes_[entry.node()];
  if (node.name != entry.name()) node.printed.clear();
  node.name = entry.name();
  node.present = !entry.removed();
  if (entry.first_port() == 0) node.neighbors.clear();
  node.neighbors.insert(node.neighbors.end(), entry.neighbors().begin(), entry.neighbors().end());
  stale_.insert(entry.node());
}

void OutputPrinter::print(Engine& engine, Labels labels, Round round) {
  for (const OutputChange& change : engine.changes()) stale_.insert(change.node);
  std::string lines;
  for (const NodeId id : std::exchange(stale_, {})) {
    Node& node = nodes_[id];
    const auto add_line = [&](const std::string& neighbor, Color output, bool removed) {
      lines += fmt::format("{{\"round\":{},\"node\":{}{},\"output\":{}{}}}\n", round,
                           json_string(node.name),
                           labels == Labels::kEdges ? ",\"neighbor\":" + json_string(neighbor) : "",
                           output == kUndecided ? "null" : std::to_string(output),
                           removed ? ",\"removed\":true" : "");
    };
    std::map<std::string, Color> current;
    if (node.present) {
      const std::span<const Color> outputs = engine.outputs(id);
      if (labels == Labels::kNodes) node.neighbors = {""};
      for (Port port = 0; port < std::min(outputs.size(), node.neighbors.size()); ++port) {
        current[node.neighbors[port]] = outputs[port];
      }
    }
    for (const auto& entry : node.printed) {
      if (!current.contains(entry.first)) add_line(entry.first, kUndecided, true);
    }
    for (const auto& [neighbor, output] : current) {
      const auto printed = node.printed.find(neighbor);
      if (printed == node.printed.end() || printed->second != output) {
        add_line(neighbor, output, false);
      }
    }
    node.printed = std::move(current);
    if (!node.present) nodes_.erase(id);
  }
  // A reader that has gone away is no reason to leave the network.
  if (std::fwrite(lines.data(), 1, lines.size(), stdout) < lines.size() ||
      std::fflush(stdout) != 0) {
    std::clearerr(stdout);
  }
}

}  // namespace reknit
