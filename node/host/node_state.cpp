#include "node/host/node_state.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include <algorithm>
#include <fstream>
#include <sstream>
#include <utility>

#include "base/atomic_file.hpp"
#include "base/text/reject.hpp"
#include "node/catalog/value_lists.hpp"
#include "proto/framing.hpp"

namespace reknit {
namespace {

// The file is this line, XXH32 of all that follows it, the version, and a NodeState.
constexpr std::string_view kStateMagic = "reknit node\n";
constexpr std::uint32_t kStateVersion = 3;
/// A state with no overrides is written as this version, so that an older reknit can still use it.
constexpr std::uint32_t kVersionBeforeOverrides = 2;

std::uint32_t checksum_of(std::string_view bytes) {
  return XXH32(bytes.data(), bytes.size(), 0);
}

/// Version 1 has a place, and the palette that it is a place in.
void upgrade_from_version_1(pb::NodeState& state) {
  const auto& palette = state.spec().palette();
  store_output(state.output(),
               {.colors = state.spec().colors(), .palette = {palette.begin(), palette.end()}},
               state);
}

}  // namespace

void store_output(Color output, const Spec& spec, pb::NodeState& state) {
  if (const std::optional<std::uint32_t> value = spec.value_of(output)) {
    state.set_value(*value);
  } else if (spec.is_off(output)) {
    state.set_off(true);
  } else {
    state.set_output(spec.palette.empty() ? output : kUndecided);
  }
}

NodeStateFile::NodeStateFile(const std::filesystem::path& directory, LinkTable::Notify notify)
    : lock_(directory), path_(directory / "node.state"), notify_(std::move(notify)) {
  require_writable(path_);
}

void NodeStateFile::set_aside(const std::string& cause) {
  const std::filesystem::path aside = unused_name(path_, ".aside");
  std::filesystem::rename(path_, aside);
  notify_(true, fmt::format("{} {}. It is set aside as {}, and the node begins undecided",
                            path_.string(), cause, aside.filename().string()));
}

pb::NodeState NodeStateFile::read(const std::string& node, const Spec& spec) {
  if (!std::filesystem::exists(path_)) return {};
  std::ostringstream content;
  content << std::ifstream(path_, std::ios::binary).rdbuf();
  const std::string bytes = std::move(content).str();
  const std::size_t checked = kStateMagic.size() + kFrameHeaderBytes;
  const std::size_t body = checked + kFrameHeaderBytes;
  const bool whole = bytes.size() >= body && bytes.starts_with(kStateMagic) &&
                     read_length(&bytes[kStateMagic.size()]) == checksum_of(bytes.substr(checked));
  if (whole && read_length(&bytes[checked]) > kStateVersion) {
    reject("{} is of version {}, and this reknit knows {}: use a newer one", path_.string(),
           read_length(&bytes[checked]), kStateVersion);
  }
  pb::NodeState state;
  if (!whole || !state.ParseFromString(bytes.substr(body))) {
    set_aside("is damaged");
  } else if (state.node() != node) {
    reject("{} is the state of node '{}': give '{}' a --state of its own", path_.string(),
           state.node(), node);
  } else if (state.spec().algorithm() != spec.algorithm ||
             state.spec().line_graph() != spec.line_graph) {
    set_aside("is for another algorithm");
  } else {
    if (read_length(&bytes[checked]) == 1) upgrade_from_version_1(state);
    return state;
  }
  return {};
}

Color NodeStateFile::output_in(const pb::NodeState& state, const Spec& spec) const {
  if (state.off()) return spec.is_off(spec.colors) ? spec.colors : kUndecided;
  if (state.has_value()) {
    const auto place = std::ranges::find(spec.palette, state.value());
    if (place != spec.palette.end()) return static_cast<Color>(place - spec.palette.begin()) + 1;
    notify_(true,
            fmt::format("the stored value {} is not in the palette {}, so the node chooses again",
                        state.value(), values_to_text(spec.palette)));
    return kUndecided;
  }
  if (state.output() <= spec.colors) return state.output();
  notify_(true, fmt::format("the stored output {} is past the last, {}, so the node chooses again",
                            state.output(), spec.colors));
  return kUndecided;
}

void NodeStateFile::write(const pb::NodeState& state) {
  const bool has_overrides =
      !state.inputs().empty() || !state.peers().empty() || !state.measurements().empty();
  std::string rest;
  append_length(rest, has_overrides ? kStateVersion : kVersionBeforeOverrides);
  state.AppendToString(&rest);
  if (rest == held_) return;
  std::string head(kStateMagic);
  append_length(head, checksum_of(rest));
  try {
    write_atomically(path_, [&](std::ostream& out) { out << head << rest; });
  } catch (const std::runtime_error& error) {
    throw SystemError(error.what());  // Never the fault of whoever asked for the change.
  }
  held_ = rest;
  failing_ = false;
}

void NodeStateFile::write_or_warn(const pb::NodeState& state) {
  try {
    write(state);
  } catch (const SystemError& error) {
    if (!std::exchange(failing_, true))
      notify_(true, fmt::format("{}. The node goes on without", error.what()));
  }
}

}  // namespace reknit
