#include "node/peer/reporter.hpp"

#include <utility>

namespace reknit::peer {
namespace {

std::optional<std::uint32_t> if_decided(Color output) {
  return output == kUndecided ? std::nullopt : std::optional(output);
}

}  // namespace

Status to_public(const NodeStatus& status, const Spec& spec, std::uint64_t refused_frames) {
  Status result{.state = static_cast<State>(status.state),
                .output = if_decided(status.output),
                .value = status.value,
                .settled = status.settled,
                .vouched = status.vouched,
                .refused_frames = refused_frames};
  for (const NeighborStatus& one : status.neighbors) {
    const auto edge = status.edges.find(one.name);
    const Color output =
        edge != status.edges.end() ? edge->second : one.output.value_or(kUndecided);
    Neighbor& neighbor = result.neighbors.emplace_back(Neighbor{
        one.name, static_cast<LinkStatus>(one.link), if_decided(output), spec.value_of(output)});
    if (one.round_trip)
      neighbor.rtt_seconds = std::chrono::duration<double>(*one.round_trip).count();
    neighbor.cause = one.cause;
    neighbor.inputs = one.inputs;
  }
  return result;
}

LinkTable::Notify Reporter::log() {
  return [this](bool is_trouble, const std::string& line) {
    if (on_log_) lines_.emplace_back(is_trouble, line);
  };
}

void Reporter::deliver(const std::optional<Status>& status) {
  for (const auto& [is_trouble, line] : std::exchange(lines_, {})) on_log_(is_trouble, line);
  if (status && on_change_) on_change_(*status);
}

}  // namespace reknit::peer
