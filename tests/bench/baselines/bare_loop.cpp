// The ceiling: bare_loop SIDE ROUNDS
//
// A torus in flat arrays, with a one-byte mailbox for each port and the degree known to the
// compiler. Each node reads its mailboxes, folds them into its state, and writes that into its
// neighbours' mailboxes.

#include <cstdlib>
#include <vector>

#include "stopwatch.hpp"
#include "torus.hpp"

namespace {

void run_round(std::size_t nodes, const std::uint32_t* __restrict targets,
               std::uint8_t* __restrict state, const std::uint8_t* __restrict inbox,
               std::uint8_t* __restrict next) {
  for (std::size_t node = 0; node < nodes; ++node) {
    std::uint8_t sum = state[node];
    for (std::size_t port = 0; port < 4; ++port) sum += inbox[4 * node + port];
    state[node] = sum;
    for (std::size_t port = 0; port < 4; ++port) next[targets[4 * node + port]] = sum;
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const auto side = static_cast<std::uint32_t>(std::atoi(argv[1]));
  const long rounds = std::atol(argv[2]);
  std::vector<std::uint32_t> targets;
  std::vector<std::uint8_t> state;
  for (std::uint32_t node = 0; node < side * side; ++node) {
    const auto neighbors = torus_neighbors(node, side);
    for (std::uint32_t port = 0; port < 4; ++port)
      targets.push_back(4 * neighbors[port] + (port ^ 1));
    state.push_back(static_cast<std::uint8_t>(node));
  }
  std::vector<std::uint8_t> inbox(targets.size());
  std::vector<std::uint8_t> next(targets.size());

  const Stopwatch stopwatch;
  for (long round = 0; round < rounds; ++round) {
    run_round(state.size(), targets.data(), state.data(), inbox.data(), next.data());
    inbox.swap(next);
  }
  stopwatch.report(rounds, rounds * static_cast<long>(targets.size()));
  const volatile std::uint8_t used = state[state.size() / 2];  // Keeps the loop from being dropped.
  static_cast<void>(used);
}
