#include "coordinator/recording/recorder.hpp"

#include <spdlog/spdlog.h>

#include "base/errors.hpp"
#include "coordinator/recording/checkpoint.hpp"
#include "proto/recording.pb.h"

namespace reknit {
namespace {

/// Even quiet rounds are noted this often, so that a recording that is cut short misses little.
constexpr std::chrono::milliseconds kLongestGap{250};

void encode(const Fault& fault, pb::Fault& message) {
  message.set_kind(static_cast<std::uint32_t>(fault.kind));
  message.set_node(fault.node);
  message.set_other(fault.other);
  message.set_value(fault.value);
  message.set_process(fault.process);
  message.set_peer(fault.peer);
  message.set_name(fault.name);
  message.mutable_neighbors()->Add(fault.neighbors.begin(), fault.neighbors.end());
  message.set_inputs(fault.inputs);
  message.set_offset(fault.offset);
  message.set_width(fault.width);
  message.mutable_decisions()->Add(fault.decisions.begin(), fault.decisions.end());
}

}  // namespace

Recorder::Recorder(const Session& session, const std::filesystem::path& path, Kind kind)
    : session_(session), file_(path), kind_(kind) {
  write_checkpoint(file_, session, kind == Kind::kObserved);
  for (ProcessId process = 0; process < session.members().size(); ++process) {
    Recorder::on_member(process, session.members()[process]);
  }
}

void Recorder::append(const std::string& entry) try {
  if (failure_.empty()) file_.append(entry);
} catch (const SystemError& error) {
  if (!is_dispensable_) throw;
  failure_ = error.what();
  spdlog::warn("{}. The recording ends here, and the network goes on", failure_);
}

void Recorder::on_crossing(const Crossing& crossing) {
  const auto time = std::chrono::steady_clock::now();
  const bool eventful = !crossing.faults.empty() || !crossing.mishaps.empty() ||
                        crossing.greeting || crossing.traffic.frames > 0 ||
                        !crossing.traffic.quiet || !was_quiet_;
  was_quiet_ = crossing.traffic.quiet;
  const bool overdue = !crossing.edits_only && time - last_entry_at_ >= kLongestGap;
  if (!eventful && crossing.changes.empty() && !overdue) return;
  last_entry_at_ = time;

  pb::Entry entry;
  pb::Crossing& message = *entry.mutable_crossing();
  message.set_round(crossing.round);
  message.set_edits_only(crossing.edits_only);
  for (const Fault& fault : crossing.faults) encode(fault, *message.add_faults());
  for (const ProcessId process : crossing.mishaps.silent) message.add_silent(process);
  for (const auto& [deaf, sender] : crossing.mishaps.unheard) {
    message.add_deaf(deaf);
    message.add_unheard(sender);
  }
  if (kind_ == Kind::kObserved) {
    for (const auto& [node, port, value] : crossing.changes) {
      for (const std::uint32_t number : {node, port, value}) message.add_changes(number);
    }
  } else {
    for (const FoundState& found : crossing.found) {
      pb::FoundState& state = *message.add_found();
      state.set_node(found.node);
      state.set_state(found.bytes);
    }
  }
  if (session_.setup().links) {
    const Traffic& traffic = crossing.traffic;
    message.set_unquiet(!traffic.quiet);
    message.set_frames(traffic.frames);
    message.mutable_senders()->Add(traffic.senders.begin(), traffic.senders.end());
    message.set_last_change_us(traffic.last_change.count());
  }
  message.set_digest(session_.observer().digest());
  append(entry.SerializeAsString());
}

void Recorder::on_member(ProcessId process, const Member& member) {
  pb::Entry entry;
  entry.mutable_member()->set_process(process);
  entry.mutable_member()->set_name(member.name);
  for (const std::string& neighbor : member.neighbors)
    entry.mutable_member()->add_neighbors(neighbor);
  append(entry.SerializeAsString());
}

void Recorder::finish() {
  pb::Entry entry;
  pb::End& end = *entry.mutable_end();
  end.set_rounds(session_.round());
  end.set_digest(session_.observer().digest());
  for (const Fault& fault : session_.pending_faults()) encode(fault, *end.add_faults());
  append(entry.SerializeAsString());
}

}  // namespace reknit
