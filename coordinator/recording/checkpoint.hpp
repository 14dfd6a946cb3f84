#pragma once

#include "coordinator/recording/recording_file.hpp"
#include "coordinator/session/session.hpp"

// The beginning of a recording: a session as it stands, without its actors' registers.

namespace reknit {

namespace pb {
class Entry;
class Header;
}  // namespace pb

/// No fault may be pending. With `observed`, the crossings that follow are to list their changes.
void write_checkpoint(RecordingWriter& file, const Session& session, bool observed);

// A checkpoint is read in two steps, since the session needs an instance and a cluster in between.
// Both throw InputError for a damaged file. The session has not started.
pb::Header read_header(RecordingReader& file);
std::unique_ptr<Session> read_session(RecordingReader& file, const pb::Header& header,
                                      const Instance& instance, Cluster& cluster);

/// For Session::Setup::origin.
std::uint64_t origin_of(const Graph& graph);
/// Equal for two networks only if the outputs of one mean something in the other. Never 0.
std::uint64_t network_of(std::uint64_t origin, const Spec& spec);

/// Nothing at the end of the file.
std::optional<pb::Entry> next_entry(RecordingReader& file);
/// Throws InputError, which says that the entry that was last read makes no sense.
void require_sense(bool condition, const RecordingReader& file);

}  // namespace reknit
