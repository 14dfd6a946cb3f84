#pragma once

#include "base/file_lock.hpp"
#include "node/core/link_table.hpp"
#include "proto/node_state.pb.h"

namespace reknit {

/// Stores a node's output by what it means to the user, so that it outlasts a change of palette.
void store_output(Color output, const Spec& spec, pb::NodeState& state);

/// The directory in which a node with no coordinator keeps its state for its next start.
class NodeStateFile {
 public:
  /// Throws InputError if it cannot be written, or another process has it.
  NodeStateFile(const std::filesystem::path& directory, LinkTable::Notify notify);

  /// Empty if there is no file. One that is damaged, or is for another algorithm, is set aside with
  /// a warning. Throws InputError for that of another node, or of a later version.
  pb::NodeState read(const std::string& node, const Spec& spec);
  /// The output that means under `spec` what the stored one meant; undecided, with a warning, if
  /// there is none.
  Color output_in(const pb::NodeState& state, const Spec& spec) const;

  /// Does nothing if the file holds that already. Throws SystemError.
  void write(const pb::NodeState& state);
  /// Reports the first of a run of failures, and throws nothing.
  void write_or_warn(const pb::NodeState& state);

 private:
  void set_aside(const std::string& cause);

  DirectoryLock lock_;
  std::filesystem::path path_;
  LinkTable::Notify notify_;
  std::string held_;
  bool failing_ = false;
};

}  // namespace reknit
