#include "reknit/catalog/catalog.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <xxhash.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>

#include "reknit/api/plugin.hpp"
#include "reknit/base/errors.hpp"
#include "reknit/catalog/builtins.hpp"

namespace reknit {
namespace {

std::uint64_t hash_of(const std::filesystem::path& file) {
  const std::ifstream in(file, std::ios::binary);
  if (!in) {
    throw InputError(
        fmt::format("cannot read plug-in {}: {}", file.string(), std::strerror(errno)));
  }
  std::ostringstream content;
  content << in.rdbuf();
  return XXH3_64bits(content.view().data(), content.view().size()) | 1;  // 0 means built in.
}

}  // namespace

std::string_view to_string(Sync sync) {
  return sync == Sync::kPps ? "pps" : sync == Sync::kPipelined ? "pipelined" : "lockstep";
}

Catalog::Catalog() : entries_(builtin_algorithms()) {}

void Catalog::load_plugin(const std::filesystem::path& file) {
  const std::uint64_t hash = hash_of(file);
  void* library = ::dlopen(std::filesystem::absolute(file).c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) throw InputError(fmt::format("cannot load plug-in {}", ::dlerror()));
  const auto abi = reinterpret_cast<unsigned (*)()>(::dlsym(library, "reknit_plugin_abi"));
  const auto list = reinterpret_cast<void (*)(std::vector<Algorithm>&)>(
      ::dlsym(library, "reknit_plugin_algorithms"));
  if (abi == nullptr || list == nullptr) {
    throw InputError(
        fmt::format("{} is not a reknit plug-in: it has no REKNIT_PLUGIN function", file.string()));
  }
  if (abi() != kPluginAbi) {
    throw InputError(fmt::format(
        "{} was built for plug-in interface {}, and this reknit has {}: compile it again",
        file.string(), abi(), kPluginAbi));
  }
  std::vector<Algorithm> algorithms;
  list(algorithms);
  for (Algorithm& algorithm : algorithms) add(std::move(algorithm), hash);
}

void Catalog::add(Algorithm algorithm, std::uint64_t plugin_hash) {
  if (algorithm.name.empty() || !algorithm.predicate ||
      !algorithm.node_procedure == !algorithm.edge_procedure) {
    throw InputError(fmt::format(
        "algorithm '{}' needs a name, a predicate, and either a node or an edge procedure",
        algorithm.name));
  }
  for (const CatalogEntry& entry : entries_) {
    if (entry.algorithm.name != algorithm.name) continue;
    throw InputError(fmt::format("there is already an algorithm called '{}'", algorithm.name));
  }
  entries_.push_back({.algorithm = std::move(algorithm), .plugin_hash = plugin_hash});
}

const CatalogEntry& Catalog::find(std::string_view name) const {
  std::string names;
  for (const CatalogEntry& entry : entries_) {
    if (entry.algorithm.name == name) return entry;
    names += (names.empty() ? "" : ", ") + entry.algorithm.name;
  }
  throw InputError(fmt::format("unknown algorithm '{}'. Choose one of {}; or load it with --plugin",
                               name, names));
}

}  // namespace reknit
