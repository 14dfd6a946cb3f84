#include "node/runtime/hubs.hpp"

namespace reknit {

Hubs::Hub* Hubs::find(ActorIndex actor) {
  const auto found = hubs_.find(actor);
  return found == hubs_.end() ? nullptr : &found->second;
}

void Hubs::admit(ActorIndex actor) {
  const Color colors = program_.palette();
  if (!program_.broadcast_output || !PortTally::pays(actors_.extents[actor].degree, colors) ||
      find(actor))
    return;
  hubs_.emplace(actor, Hub{PortTally(colors)});
  on_new_ports(actor);
}

[[gnu::cold]] void Hubs::on_new_ports(ActorIndex actor) {
  const auto [first, degree] = actors_.extents[actor];
  const Hub* const hub = find(actor);
  while (hub != nullptr && hub->heard.ports() < degree) on_mail(first + hub->heard.ports());
}

[[gnu::cold]] void Hubs::on_dropping(Slot slot) {
  Hub* const hub = find(actors_.owners[slot]);
  if (hub == nullptr) return;
  const Port port = actors_.port_of(slot);
  hub->told = hub->told == hub->heard.ports() ? hub->told - 1 : std::min(hub->told, port);
  hub->heard.drop(port);
}

[[gnu::noinline]] void Hubs::on_mail(Slot slot) {
  if (Hub* const hub = find(actors_.owners[slot])) {
    hub->heard.set(actors_.port_of(slot),
                   ConstRecord(actors_.inbox.at(slot))[*program_.broadcast_output]);
  }
}

[[gnu::cold]] void Hubs::forget(ActorIndex actor) {
  hubs_.erase(actor);
}

}  // namespace reknit
