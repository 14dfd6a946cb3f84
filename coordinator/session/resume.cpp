#include "coordinator/session/resume.hpp"

namespace reknit {

void resume_in(TcpCluster& cluster, Replay& saved, Milliseconds patience) {
  Session& session = saved.session();
  const ProcessId count = session.topology().process_count();
  std::vector<std::string> names = saved.member_names();
  names.resize(count);
  std::vector<ProcessId> awaited;
  for (ProcessId process = 0; process < count; ++process) {
    if (!session.injector().is_down(process)) awaited.push_back(process);
  }
  cluster.reassemble(names, awaited, patience);

  const std::vector<ProcessInfo> processes = cluster.processes();
  for (ProcessId process = 0; process < count; ++process) {
    if (processes[process].up) {
      session.process_returned(process, processes[process].name);
    } else {
      session.process_lost(process);
    }
  }
  session.step({.edits_only = true});  // Leaves no fault pending and no mail under way.
  for (const auto& [one, other] : session.injector().cut_links()) cluster.expect_cut(one, other);
  session.move_to(cluster, [&](NodeId node, std::string& state) {
    saved.cluster().engine_of(node, session.round()).save(node, state);
  });
  saved.cluster().clear();
  session.poll();
}

}  // namespace reknit
