#include "node/core/peer_core.hpp"

namespace reknit {

PeerCore::PeerCore(const Instance& instance, const Options& options, LocalRounds::Send send,
                   LinkTable::Notify notify, Instant now)
    : timing_(options.timing),
      engine_(instance.program(), {options.seed}, 0, options.sibling),
      links_(engine_, instance, timing_, options.delivery, std::move(notify), now),
      rounds_(links_, std::move(send)),
      patrol_at_(now + timing_.patrol_lap) {
  engine_.load({.nodes = {0}, .degrees = {0}, .inputs = options.inputs});
  engine_.finish_loading();
  engine_.apply(std::span<const Edit>());
}

LinkTable::Link& PeerCore::add_neighbor(ProcessId number, std::string name, Instant now) {
  LinkTable::Link& link = links_.add_neighbor(number, std::move(name), now);
  if (!rounds_.has_run()) links_.await(link, now + timing_.start_up);
  return link;
}

bool PeerCore::step(Instant now) {
  links_.tick(now);
  if (now >= patrol_at_) {
    patrol_at_ = now + timing_.patrol_lap;
    std::vector<NodeId> suspects;
    patrol_.advance(suspects);
    if (!suspects.empty()) {
      const Edit wake{Edit::Kind::kWake, 0};
      engine_.apply({&wake, 1});
      engine_.found().clear();
      found_amiss_ = true;
    }
  }
  return rounds_.step(now);
}

}  // namespace reknit
