// caf_torus SIDE ROUNDS: one CAF actor for each node of a torus, on CAF's default scheduler.
//
// An actor starts its next round as soon as it has heard all four neighbours. That is the cheapest
// way to keep rounds with actors; a global barrier would add two messages a node.

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/scoped_actor.hpp>
#include <caf/stateful_actor.hpp>
#include <cstdlib>
#include <vector>

#include "stopwatch.hpp"
#include "torus.hpp"

namespace {

using Start = caf::atom_constant<caf::atom("start")>;

struct Node {
  std::int32_t round = -1;
  std::uint8_t value = 1;
  int heard[2] = {0, 0};  // By the round's parity: a neighbour is at most one round ahead.
};

caf::behavior node(caf::stateful_actor<Node>* self, const std::vector<caf::actor>* all,
                   std::array<std::uint32_t, 4> neighbors, std::int32_t rounds,
                   const caf::actor& parent) {
  const auto advance = [=] {
    Node& state = self->state;
    do {
      if (state.round >= 0) state.heard[state.round % 2] = 0;
      if (++state.round == rounds) return self->send(parent, state.value);
      for (const auto neighbor : neighbors) self->send((*all)[neighbor], state.round, state.value);
    } while (state.heard[state.round % 2] == 4);
  };
  return {[=](Start) { advance(); },
          [=](std::int32_t round, std::uint8_t value) {
            self->state.value += value;
            if (++self->state.heard[round % 2] == 4 && round == self->state.round) advance();
          }};
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const auto side = static_cast<std::uint32_t>(std::atoi(argv[1]));
  const std::int32_t rounds = std::atoi(argv[2]);
  caf::actor_system_config config;
  caf::actor_system system(config);
  caf::scoped_actor self(system);
  std::vector<caf::actor> actors;
  for (std::uint32_t id = 0; id < side * side; ++id) {
    actors.push_back(
        system.spawn(node, &actors, torus_neighbors(id, side), rounds, caf::actor(self)));
  }

  const Stopwatch stopwatch;
  for (const caf::actor& actor : actors) self->send(actor, Start::value);
  for (std::size_t done = 0; done < actors.size(); ++done) self->receive([](std::uint8_t) {});
  stopwatch.report(rounds, 4L * rounds * side * side);
  for (const caf::actor& actor : actors) self->send_exit(actor, caf::exit_reason::user_shutdown);
}
