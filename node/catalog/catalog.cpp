#include "node/catalog/catalog.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>
#include <xxhash.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>

#include "base/text/reject.hpp"
#include "node/api/plugin.hpp"
#include "node/catalog/builtins.hpp"
#include "node/catalog/python_plugins.hpp"
#include "node/catalog/resolve.hpp"

namespace reknit {
namespace {

std::string read_plugin(const std::filesystem::path& file) {
  std::error_code unknown;
  if (std::filesystem::exists(file, unknown) && !std::filesystem::is_regular_file(file, unknown)) {
    reject("plug-in {} is not a file: name the .so itself", file.string());
  }
  const std::ifstream in(file, std::ios::binary);
  if (!in) {
    reject("cannot read plug-in {}: {}", file.string(), std::strerror(errno));
  }
  std::ostringstream content;
  content << in.rdbuf();
  return std::move(content).str();
}

/// dlopen() maps a file without looking at its length, and dies of SIGBUS if the end is missing.
/// Linkers put the section table last, so the header tells how long the file must be.
void require_whole_library(std::string_view bytes, const std::filesystem::path& file) {
  if (!bytes.starts_with(ELFMAG)) {
    reject("{} is not a reknit plug-in: --plugin takes the .so that reknit_add_plugin() builds",
           file.string());
  }
  ElfW(Ehdr) header{};
  std::memcpy(&header, bytes.data(), std::min(sizeof header, bytes.size()));
  const std::size_t table_bytes = std::size_t{header.e_shnum} * header.e_shentsize;
  if (bytes.size() < std::max<std::size_t>(sizeof header, header.e_shoff + table_bytes)) {
    reject("plug-in {} is cut short, or is for another kind of machine: copy or build it again",
           file.string());
  }
}

/// What one of the macros of plugin.hpp lists; nothing if the plug-in does not use it.
template <typename Item>
std::optional<std::vector<Item>> exported(void* library, const char* abi_name,
                                          const char* list_name) {
  const auto abi = reinterpret_cast<unsigned (*)()>(::dlsym(library, abi_name));
  const auto list = reinterpret_cast<void (*)(std::vector<Item>&)>(::dlsym(library, list_name));
  if (abi == nullptr || list == nullptr) return std::nullopt;
  if (abi() != kPluginAbi) {
    reject("it was built for plug-in interface {}, and this reknit has {}: compile it again", abi(),
           kPluginAbi);
  }
  std::vector<Item> items;
  list(items);
  return items;
}

}  // namespace

std::string_view to_string(Sync sync) {
  return sync == Sync::kPps ? "pps" : sync == Sync::kPipelined ? "pipelined" : "lockstep";
}

std::string_view to_string(Daemon::Kind daemon) {
  using enum Daemon::Kind;
  if (daemon == kLocallyCentral) return "locally-central";
  return daemon == kSynchronous ? "synchronous" : daemon == kCentral ? "central" : "distributed";
}

CatalogEntry CatalogEntry::of(ProtocolDefinition protocol) {
  CatalogEntry entry{.algorithm = {protocol.name, protocol.problem},
                     .construction = Construction::kProtocol,
                     .takes_palette = protocol.takes_palette};
  entry.protocol = std::move(protocol);
  return entry;
}

Catalog::Catalog() : Catalog([](const std::string&) {}) {}

Catalog::Catalog(Notify notify) : entries_(builtin_algorithms()), notify_(std::move(notify)) {}

void Catalog::load_plugin(const std::filesystem::path& file) {
  const std::string bytes = read_plugin(file);
  const std::uint64_t hash = XXH3_64bits(bytes.data(), bytes.size()) | 1;  // 0 means built in.
  if (file.extension() == ".py" && load_python_plugin) {
    std::vector<Algorithm> algorithms;
    std::vector<ProtocolDefinition> protocols;
    load_python_plugin(file, algorithms, protocols);
    for (Algorithm& one : algorithms) add(std::move(one), hash);
    for (ProtocolDefinition& one : protocols) add(std::move(one), hash);
    return;
  }
  require_whole_library(bytes, file);
  void* library = ::dlopen(std::filesystem::absolute(file).c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) reject("cannot load plug-in {}", ::dlerror());
  try {
    const auto algorithms =
        exported<Algorithm>(library, "reknit_plugin_abi", "reknit_plugin_algorithms");
    const auto protocols =
        exported<ProtocolDefinition>(library, "reknit_protocols_abi", "reknit_plugin_protocols");
    if (!algorithms && !protocols) {
      throw InputError(
          "it is not a reknit plug-in: it has no REKNIT_PLUGIN or REKNIT_PROTOCOLS function");
    }
    for (const Algorithm& one : algorithms.value_or(std::vector<Algorithm>())) add(one, hash);
    for (const ProtocolDefinition& one : protocols.value_or(std::vector<ProtocolDefinition>()))
      add(one, hash);
  } catch (const InputError& error) {
    reject("plug-in {}: {}", file.string(), error.what());
  }
}

void Catalog::add(Algorithm algorithm, std::uint64_t plugin_hash) {
  if (algorithm.name.empty() || !algorithm.predicate ||
      !algorithm.node_procedure == !algorithm.edge_procedure) {
    reject("algorithm '{}' needs a name, a predicate, and either a node or an edge procedure",
           algorithm.name);
  }
  add(CatalogEntry{.algorithm = std::move(algorithm)}, plugin_hash);
}

void Catalog::add(ProtocolDefinition protocol, std::uint64_t plugin_hash) {
  if (protocol.name.empty() || !protocol.make) {
    reject("protocol '{}' needs a name, and a function that makes it", protocol.name);
  }
  add(CatalogEntry::of(std::move(protocol)), plugin_hash);
}

void Catalog::add(CatalogEntry entry, std::uint64_t plugin_hash) {
  for (const CatalogEntry& known : entries_) {
    if (known.algorithm.name != entry.algorithm.name) continue;
    reject("there is already an algorithm called '{}'", known.algorithm.name);
  }
  entries_.emplace_back(std::move(entry)).plugin_hash = plugin_hash;
}

const CatalogEntry& Catalog::find(std::string_view name) const {
  std::string names;
  for (const CatalogEntry& entry : entries_) {
    if (entry.algorithm.name == name) return entry;
    names += (names.empty() ? "" : ", ") + entry.algorithm.name;
  }
  reject("unknown algorithm '{}'. Choose one of {}; or load it with --plugin", name, names);
}

Spec Catalog::resolve(const Request& request, const Survey& graph) const {
  return resolve_request(*this, request, graph);
}

Inputs Catalog::inputs_of(const Request& request) const {
  return declared_inputs_of(*this, request, Labels::kNodes);
}

Inputs Catalog::edge_inputs_of(const Request& request) const {
  return declared_inputs_of(*this, request, Labels::kEdges);
}

Spec Catalog::adopt(Spec stored) const {
  const std::uint64_t loaded = find(stored.algorithm).plugin_hash;
  if (stored.plugin_hash == 0 || loaded == 0 || loaded == stored.plugin_hash) return stored;
  notify_(fmt::format(
      "'{}' was recorded with another build of its plug-in (hash {:016x}, now {:016x}); the "
      "digests will show whether this one behaves the same",
      stored.algorithm, stored.plugin_hash, loaded));
  stored.plugin_hash = loaded;
  return stored;
}

}  // namespace reknit
