#pragma once

#include "coordinator/live/live_network.hpp"
#include "coordinator/results/summary_json.hpp"
#include "tools/web/event_feed.hpp"

// The JSON that the API sends; openapi.yaml describes it. A function that takes a Session must
// be called on the session's thread, and one that takes a LiveNetwork on another.

namespace reknit {

/// A network whose nodes are all down breaks no rule, but is not what an operator means by legal.
bool is_legal(const Session& session);

/// How many nodes have another output than --start gave them; nothing without --start.
std::optional<std::uint64_t> retuned_since_start(const Session& session);

/// `number` counts from 1.
Json numbered_episode(std::uint64_t number, const Episode& episode, const Observer& observer);
/// With the latest `episodes` episodes.
std::string status_json(LiveNetwork& network, std::size_t episodes);
/// The part of the status that does not grow with anything.
std::string brief_status_json(LiveNetwork& network);
std::string receipt_json(const Receipt& receipt);
/// Empty if there is no such node, or its process is down.
std::string actor_json(LiveNetwork& network, const std::string& name);

/// In Prometheus's text format.
HttpAnswer metrics_answer(const Session& session, const LiveNetwork::Pace& pace,
                          const EventFeed::Tally& tally);

}  // namespace reknit
