#include "node/peer/settings.hpp"

#include <fmt/ranges.h>
#include <xxhash.h>

#include <cmath>

#include "base/text/reject.hpp"
#include "base/text/words.hpp"
#include "node/catalog/python_plugins.hpp"

namespace reknit::peer {
namespace {

template <typename Number>
Number read_number(const std::string& text, Number least, Number most) {
  if (const auto number = number_between(text, least, most)) return *number;
  reject("'{}' is not a {} from {} to {}", printable(text),
         std::is_integral_v<Number> ? "whole number" : "number", least, most);
}

Duration read_seconds(const std::string& text, double least) {
  return Duration(std::llround(1e6 * read_number(text, least, 86400.0)));
}

Sync read_sync(const std::string& text) {
  for (const Sync sync : {Sync::kPps, Sync::kPipelined, Sync::kLockstep}) {
    if (text == to_string(sync)) return sync;
  }
  reject("'{}' is not one of pps|pipelined|lockstep", printable(text));
}

bool is_dbm(const std::string& unit) {
  if (unit != "linear" && unit != "dBm") reject("'{}' is not linear or dBm", printable(unit));
  return unit == "dBm";
}

/// There is no file to hash for a definition of the program's own. 0 would mean built in.
template <typename Definition>
void add_own(Catalog& catalog, const Definition* own) {
  if (own != nullptr) catalog.add(*own, XXH3_64bits(own->name.data(), own->name.size()) | 1);
}

void load_plugin(Catalog& catalog, const std::string& file) {
  if (file.ends_with(".py") && !load_python_plugin)
    reject("{} needs an interpreter: use reknit.PeerCore or reknit.Peer, in Python", file);
  catalog.load_plugin(file);
}

}  // namespace

Settings::Settings(const Config& config, Readers readers) {
  require_name(config.name, "the node's");
  Request request{.algorithm = config.algorithm};
  using Text = const std::string&;
  readers.insert({
      {"palette", [&](Text text) { request.palette = text; }},
      {"colors", [&](Text text) { request.colors = read_number<Color>(text, 0, kMaxColors); }},
      {"epsilon", [&](Text text) { request.epsilon = read_number(text, 0.0, 1e6); }},
      {"max-degree", [&](Text text) { request.max_degree = read_number(text, 0U, UINT32_MAX); }},
      {"line-graph", [&](Text text) { request.line_graph = read_switch(text); }},
      {"sync", [&](Text text) { request.sync = read_sync(text); }},
      {"distance", [&](Text text) { request.distance = read_number(text, 1U, 2U); }},
      {"overlap", [&](Text text) { request.overlap = text; }},
      {"move-cost", [&](Text text) { request.move_cost = read_number(text, 0.0, 1e38); }},
      {"effort", [&](Text text) { request.effort = read_number(text, 0U, UINT32_MAX); }},
      {"weight-unit", [&](Text text) { request.weight.in_dbm = is_dbm(text); }},
      {"param", [&](Text text) { request.params.push_back(text); }},
      {"plugin", [&](Text text) { load_plugin(catalog, text); }},
      {"input",
       [&](Text text) {
         const auto [name, value] = split_setting(text);
         inputs[name] = value;
       }},
      {"seed", [&](Text text) { seed = read_number<std::uint64_t>(text, 0, UINT64_MAX); }},
      {"deadline", [&](Text text) { timing.deadline = read_seconds(text, 0.05); }},
      {"settle", [&](Text text) { timing.settle = read_seconds(text, 0); }},
  });

  for (const std::string& option : config.options) {
    const auto [name, value] = split_setting(option);
    if (!readers.contains(name)) {
      std::vector<std::string> names;
      for (const auto& reader : readers) names.push_back(reader.first);
      reject("there is no option '{}'. Choose among {}", printable(name), fmt::join(names, ", "));
    }
    try {
      readers.at(name)(value);
    } catch (const InputError& error) {
      reject("{}: {}", name, error.what());
    }
  }
  add_own(catalog, config.own_algorithm);
  add_own(catalog, config.own_protocol);
  spec = resolve_for_peers(catalog, request);
}

std::pair<std::string, std::string> split_setting(const std::string& text) {
  const std::size_t equals = text.find('=');
  // The text is not quoted, since it may be a secret that lacks its name.
  if (equals == text.npos) reject("an option lacks its '=': write NAME=VALUE");
  return {text.substr(0, equals), text.substr(equals + 1)};
}

bool read_switch(const std::string& text) {
  if (!is_one_of(text, "yes true 1 no false 0")) reject("'{}' is not yes or no", printable(text));
  return is_one_of(text, "yes true 1");
}

void require_name(const std::string& name, std::string_view whose) {
  constexpr std::size_t kMostBytes = 4096;
  if (name.empty() || name.size() > kMostBytes || name.find('\0') != name.npos)
    reject("{} name must have 1 to {} bytes, none of them 0", whose, kMostBytes);
}

}  // namespace reknit::peer
