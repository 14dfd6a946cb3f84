#pragma once

#include <chrono>

#include "coordinator/session/recording_file.hpp"
#include "coordinator/session/session.hpp"

namespace reknit {

/// Writes down what a session's seed does not determine: the graph, the faults, and the real
/// failures. Digests go in between, so that a replay can say where it parts from the original.
class Recorder : public SessionListener {
 public:
  /// A durable recorder has each fault on the disk before the session goes on. `keep` continues
  /// the first so many bytes of a recording of this same session. It listens until it is destroyed.
  Recorder(Session& session, const std::filesystem::path& path, bool durable,
           std::optional<std::uint64_t> keep = {});
  ~Recorder() override;

  /// Marks the recording as whole.
  void finish();

  void on_crossing(const Crossing& crossing) override;
  void on_member(ProcessId process, const std::string& name) override;

 private:
  void write_header();
  void write_nodes(NodeId first, NodeId end, bool named, bool labelled, bool placed);

  Session& session_;
  RecordingWriter file_;
  bool durable_;
  std::chrono::steady_clock::time_point last_entry_at_;
};

}  // namespace reknit
