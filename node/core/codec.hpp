#pragma once

#include <functional>
#include <span>
#include <vector>

#include "node/catalog/spec.hpp"
#include "node/runtime/edit.hpp"
#include "node/runtime/inspection.hpp"
#include "proto/cluster.pb.h"

// Between plain structs and protobuf messages. Lists of any length go in frames of bounded size.

namespace reknit {

/// Appends one frame. Throws SystemError if it would be over the limit.
void append_frame(std::string& frames, const google::protobuf::MessageLite& message);
[[nodiscard]] bool parse(std::string_view frame, google::protobuf::MessageLite& message);
/// These keep the memory of a Go, an Arrival or a Batch for the next, so a round allocates nothing.
[[nodiscard]] bool parse(std::string_view frame, pb::Command& message);
[[nodiscard]] bool parse(std::string_view frame, pb::Report& message);
[[nodiscard]] bool parse(std::string_view frame, pb::PeerFrame& message);

/// A message with one field set, as in `holding(&pb::Report::set_pong, true)`.
template <typename Message, typename Value>
Message holding(void (Message::*set)(Value), Value value) {
  Message message;
  (message.*set)(value);
  return message;
}

void encode(const Spec& spec, pb::Spec& message);
/// Throws InputError for parameters that no coordinator would have settled on.
Spec decode(const pb::Spec& message);

/// Called for each frame of a list that takes several.
using SendCommand = std::function<void(const pb::Command&)>;

void encode(const ShardChunk& chunk, const SendCommand& send);
void append(const pb::Shard& message, ShardChunk& chunk);

void encode(std::span<const Edit> edits, const SendCommand& send);
[[nodiscard]] bool append(const pb::Edits& message, std::vector<Edit>& edits);

/// Appends frames with `changes`, and with the last of them the totals that `report` already holds.
void append_arrival(std::string& frames, pb::Report& report, std::span<const OutputChange> changes);
[[nodiscard]] bool append(const pb::Arrival& message, std::vector<OutputChange>& changes);

/// Fills `message` with one piece after the other, and calls `send` for each; at least once.
void encode(std::span<const HeldOutput> outputs, pb::Outputs& message,
            const std::function<void()>& send);
[[nodiscard]] bool append(const pb::Outputs& message, std::vector<HeldOutput>& outputs);

/// Leaves out the ports that would not fit one frame.
void encode(const Inspection& inspection, pb::Inspection& message);
Inspection decode(const pb::Inspection& message);

}  // namespace reknit
