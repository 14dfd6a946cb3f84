#include "node/core/codec.hpp"

#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#include <array>

#include "base/errors.hpp"
#include "proto/framing.hpp"

namespace reknit {
namespace {

/// Six lists of this many 5-byte numbers fit one frame.
constexpr std::size_t kItemsPerFrame = 16384;

template <typename Item>
std::span<const Item> piece(std::span<const Item> items, std::size_t index) {
  const std::size_t first = std::min(items.size(), index * kItemsPerFrame);
  return items.subspan(first, std::min(kItemsPerFrame, items.size() - first));
}

/// The fields of an edit that travel in the lists `ports`, `others`, `processes` and `values`. No
/// kind of edit reads more than four.
std::array<std::uint32_t Edit::*, 4> wire_fields(Edit::Kind kind) {
  using enum Edit::Kind;
  if ((kind >= kSetInput && kind <= kSetMailbox) || kind == kSetEdgeInput)
    return {&Edit::port, &Edit::offset, &Edit::width, &Edit::value};
  const auto first = kind == kChoose       ? &Edit::decision
                     : kind == kAddResting ? &Edit::degree
                                           : &Edit::port;
  return {first, &Edit::other, &Edit::process, kind == kPlug ? &Edit::far_port : &Edit::value};
}

void encode(const std::vector<Layout::Reading>& readings, pb::Inspection::Record& record) {
  constexpr std::size_t kMaxText = 1024;
  for (const Layout::Reading& reading : readings) {
    record.add_names(reading.name.substr(0, kMaxText));
    record.add_values(reading.value.substr(0, kMaxText));
  }
}

std::vector<Layout::Reading> decode(const pb::Inspection::Record& record) {
  std::vector<Layout::Reading> readings;
  for (int i = 0; i < std::min(record.names_size(), record.values_size()); ++i) {
    readings.push_back({record.names(i), record.values(i)});
  }
  return readings;
}

/// Parsing a message frees the member of its oneof. So a frame that begins with `field` is merged
/// into the emptied member, which keeps its memory.
template <typename Message, typename Member>
bool parse_reusing(std::string_view frame, Message& message, int field,
                   Member* (Message::*member)()) {
  constexpr int kLengthDelimited = 2;
  constexpr std::size_t kEmptyMemberBytes = 2;
  const int size = static_cast<int>(frame.size());
  const bool has_member = frame.starts_with(static_cast<char>(field << 3 | kLengthDelimited));
  if (has_member) (message.*member)()->Clear();
  // No unknown field may be left over.
  if (!has_member || message.ByteSizeLong() != kEmptyMemberBytes) message.Clear();
  google::protobuf::io::ArrayInputStream bytes(frame.data(), size);
  return message.MergeFromBoundedZeroCopyStream(&bytes, size);
}

}  // namespace

void append_frame(std::string& frames, const google::protobuf::MessageLite& message) {
  const std::size_t size = message.ByteSizeLong();
  if (size > kMaxFrameBytes) throw SystemError("a frame would be over the size limit");
  append_length(frames, static_cast<std::uint32_t>(size));
  frames.resize(frames.size() + size);
  message.SerializeWithCachedSizesToArray(
      reinterpret_cast<std::uint8_t*>(frames.data() + frames.size() - size));
}

bool parse(std::string_view frame, google::protobuf::MessageLite& message) {
  return message.ParseFromArray(frame.data(), static_cast<int>(frame.size()));
}

bool parse(std::string_view frame, pb::Command& message) {
  return parse_reusing(frame, message, pb::Command::kGoFieldNumber, &pb::Command::mutable_go);
}

bool parse(std::string_view frame, pb::Report& message) {
  return parse_reusing(frame, message, pb::Report::kArrivalFieldNumber,
                       &pb::Report::mutable_arrival);
}

bool parse(std::string_view frame, pb::PeerFrame& message) {
  return parse_reusing(frame, message, pb::PeerFrame::kBatchFieldNumber,
                       &pb::PeerFrame::mutable_batch);
}

void encode(const Spec& spec, pb::Spec& message) {
  message.set_algorithm(spec.algorithm);
  message.set_sync(static_cast<pb::Spec::Sync>(spec.sync));
  message.set_line_graph(spec.line_graph);
  message.set_colors(spec.colors);
  message.set_max_degree(spec.max_degree);
  message.set_degree_capped(spec.degree_capped);
  message.set_plugin_hash(spec.plugin_hash);
  message.set_further_hops(spec.distance - 1);
  message.mutable_palette()->Assign(spec.palette.begin(), spec.palette.end());
  message.set_daemon(static_cast<std::uint32_t>(spec.daemon.kind));
  message.set_daemon_nodes(spec.daemon.nodes);
  message.mutable_overlap()->Assign(spec.overlap.begin(), spec.overlap.end());
  message.set_move_cost(spec.move_cost);
  message.set_effort(spec.effort);
  message.set_weight_name(spec.weight.name);
  message.set_weight_in_dbm(spec.weight.in_dbm);
  for (const auto& [name, value] : spec.params) {
    message.add_param_names(name);
    message.add_param_values(value);
  }
}

Spec decode(const pb::Spec& message) {
  if (!pb::Spec::Sync_IsValid(message.sync()) || message.colors() == 0 ||
      message.colors() > kMaxColors || message.max_degree() == 0 || message.further_hops() > 1 ||
      static_cast<std::size_t>(message.palette_size()) >
          std::min<std::size_t>(message.colors(), kMaxPaletteValues) ||
      message.daemon() > static_cast<std::uint32_t>(Daemon::Kind::kLocallyCentral) ||
      message.param_names_size() != message.param_values_size()) {
    throw InputError("the algorithm's parameters are not valid");
  }
  Spec spec{message.algorithm(),
            static_cast<Sync>(message.sync()),
            message.line_graph(),
            message.colors(),
            message.max_degree(),
            message.degree_capped(),
            message.plugin_hash(),
            message.further_hops() + 1,
            {message.palette().begin(), message.palette().end()},
            {static_cast<Daemon::Kind>(message.daemon()), message.daemon_nodes()}};
  spec.overlap.assign(message.overlap().begin(), message.overlap().end());
  spec.move_cost = message.move_cost();
  spec.effort = message.effort();
  spec.weight = {message.weight_name(), message.weight_in_dbm()};
  for (int i = 0; i < message.param_names_size(); ++i)
    spec.params[message.param_names(i)] = message.param_values(i);
  return spec;
}

void encode(const ShardChunk& chunk, const SendCommand& send) {
  const std::size_t items = std::max(
      {chunk.nodes.size(), chunk.neighbors.size(), chunk.inputs.size(), chunk.edge_inputs.size()});
  for (std::size_t index = 0; index * kItemsPerFrame < items; ++index) {
    pb::Command command;
    pb::Shard& shard = *command.mutable_shard();
    const auto fill = [&](auto* field, const std::vector<std::uint32_t>& values) {
      const auto part = piece<std::uint32_t>(values, index);
      field->Add(part.begin(), part.end());
    };
    fill(shard.mutable_nodes(), chunk.nodes);
    fill(shard.mutable_degrees(), chunk.degrees);
    fill(shard.mutable_neighbors(), chunk.neighbors);
    fill(shard.mutable_processes(), chunk.processes);
    fill(shard.mutable_far_ports(), chunk.far_ports);
    fill(shard.mutable_outputs(), chunk.outputs);
    const auto inputs = piece<char>(chunk.inputs, index);
    shard.mutable_inputs()->assign(inputs.begin(), inputs.end());
    const auto edge_inputs = piece<char>(chunk.edge_inputs, index);
    shard.mutable_edge_inputs()->assign(edge_inputs.begin(), edge_inputs.end());
    shard.set_complete((index + 1) * kItemsPerFrame >= items);
    send(command);
  }
}

void append(const pb::Shard& message, ShardChunk& chunk) {
  const auto extend = [](std::vector<std::uint32_t>& values, const auto& field) {
    values.insert(values.end(), field.data(), field.data() + field.size());
  };
  extend(chunk.nodes, message.nodes());
  extend(chunk.degrees, message.degrees());
  extend(chunk.neighbors, message.neighbors());
  extend(chunk.processes, message.processes());
  extend(chunk.far_ports, message.far_ports());
  extend(chunk.outputs, message.outputs());
  chunk.inputs += message.inputs();
  chunk.edge_inputs += message.edge_inputs();
}

void encode(std::span<const Edit> edits, const SendCommand& send) {
  for (std::size_t index = 0; index * kItemsPerFrame < edits.size(); ++index) {
    pb::Command command;
    pb::Edits& message = *command.mutable_edits();
    for (const Edit& edit : piece(edits, index)) {
      message.add_kinds(static_cast<std::uint32_t>(edit.kind));
      message.add_nodes(edit.node);
      const auto fields = wire_fields(edit.kind);
      message.add_ports(edit.*fields[0]);
      message.add_others(edit.*fields[1]);
      message.add_processes(edit.*fields[2]);
      message.add_values(edit.*fields[3]);
    }
    send(command);
  }
}

bool append(const pb::Edits& message, std::vector<Edit>& edits) {
  const int count = message.kinds_size();
  for (const int size : {message.nodes_size(), message.ports_size(), message.others_size(),
                         message.processes_size(), message.values_size()}) {
    if (size != count) return false;
  }
  for (int i = 0; i < count; ++i) {
    Edit edit{static_cast<Edit::Kind>(message.kinds(i)), message.nodes(i)};
    const auto fields = wire_fields(edit.kind);
    edit.*fields[0] = message.ports(i);
    edit.*fields[1] = message.others(i);
    edit.*fields[2] = message.processes(i);
    edit.*fields[3] = message.values(i);
    edits.push_back(edit);
  }
  return true;
}

void append_arrival(std::string& frames, pb::Report& report,
                    std::span<const OutputChange> changes) {
  const auto fill = [&](pb::Arrival& arrival, std::size_t index) {
    for (const OutputChange& change : piece(changes, index)) {
      arrival.add_nodes(change.node);
      arrival.add_ports(change.port);
      arrival.add_values(change.value);
    }
  };
  std::size_t index = 0;
  for (; (index + 1) * kItemsPerFrame < changes.size(); ++index) {
    pb::Report part;
    fill(*part.mutable_arrival(), index);
    append_frame(frames, part);
  }
  fill(*report.mutable_arrival(), index);
  report.mutable_arrival()->set_last(true);
  append_frame(frames, report);
}

bool append(const pb::Arrival& message, std::vector<OutputChange>& changes) {
  const int count = message.nodes_size();
  if (message.ports_size() != count || message.values_size() != count) return false;
  for (int i = 0; i < count; ++i) {
    changes.push_back({message.nodes(i), message.ports(i), message.values(i)});
  }
  return true;
}

void encode(std::span<const HeldOutput> outputs, pb::Outputs& message,
            const std::function<void()>& send) {
  for (std::size_t index = 0; index == 0 || index * kItemsPerFrame < outputs.size(); ++index) {
    message.Clear();
    for (const HeldOutput& output : piece(outputs, index)) {
      message.add_nodes(output.node);
      message.add_neighbors(output.neighbor);
      message.add_values(output.value);
    }
    message.set_last((index + 1) * kItemsPerFrame >= outputs.size());
    send();
  }
}

bool append(const pb::Outputs& message, std::vector<HeldOutput>& outputs) {
  const int count = message.nodes_size();
  if (message.neighbors_size() != count || message.values_size() != count) return false;
  for (int i = 0; i < count; ++i) {
    outputs.push_back({message.nodes(i), message.neighbors(i), message.values(i)});
  }
  return true;
}

void encode(const Inspection& inspection, pb::Inspection& message) {
  encode(inspection.registers, *message.mutable_registers());
  for (const Inspection::PortState& port : inspection.ports) {
    if (message.ByteSizeLong() > kMaxFrameBytes / 2) return;
    encode(port.registers, *message.add_port_registers());
    encode(port.inbox, *message.add_inboxes());
  }
}

Inspection decode(const pb::Inspection& message) {
  Inspection inspection{decode(message.registers()), {}};
  for (int i = 0; i < std::min(message.port_registers_size(), message.inboxes_size()); ++i) {
    inspection.ports.push_back({decode(message.port_registers(i)), decode(message.inboxes(i))});
  }
  return inspection;
}

}  // namespace reknit
