// The floor: bare_sockets PROCESSES ROUNDS [peers]
//
// A ring of processes on blocking loopback sockets. In each round the coordinator sends each one a
// byte; each sends a byte to both neighbours, reads theirs, and answers the coordinator. With
// `peers`, the coordinator only starts the first round and hears of the last.

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <vector>

#include "stopwatch.hpp"

namespace {

using Connection = std::array<int, 2>;

void check(bool ok, const char* what) {
  if (ok) return;
  std::perror(what);
  std::exit(1);
}

Connection connect_pair() {
  sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t length = sizeof address;
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  const int near = socket(AF_INET, SOCK_STREAM, 0);
  check(bind(listener, generic, length) == 0 && listen(listener, 1) == 0 &&
            getsockname(listener, generic, &length) == 0 && connect(near, generic, length) == 0,
        "connect");
  const Connection ends{near, accept(listener, nullptr, nullptr)};
  close(listener);
  const int on = 1;
  for (const int end : ends) {
    check(setsockopt(end, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) == 0, "TCP_NODELAY");
  }
  return ends;
}

void put(int socket, char byte) {
  check(send(socket, &byte, 1, 0) == 1, "send");
}

char get(int socket) {
  char byte = 0;
  check(recv(socket, &byte, 1, 0) == 1, "recv");
  return byte;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3 && argc != 4) return 2;
  const bool among_peers = argc == 4;
  const int processes = std::atoi(argv[1]);
  const long rounds = std::atol(argv[2]);
  std::vector<Connection> control(processes);
  std::vector<Connection> ring(processes);
  for (Connection& connection : control) connection = connect_pair();
  for (Connection& connection : ring) connection = connect_pair();

  for (int self = 0; self < processes; ++self) {
    const pid_t child = fork();
    check(child >= 0, "fork");
    if (child > 0) continue;
    for (const Connection& connection : control) close(connection[0]);
    const int left = ring[self][0];
    const int right = ring[(self + 1) % processes][1];
    for (long round = 0; round <= rounds; ++round) {
      const char go = among_peers && round > 1 ? char{1} : get(control[self][1]);
      put(left, go);
      put(right, go);
      const auto heard = static_cast<char>(get(left) ^ get(right));
      if (!among_peers || round == 0 || round == rounds) put(control[self][1], heard);
    }
    return 0;
  }

  const auto run_round = [&] {
    for (const Connection& connection : control) put(connection[0], 1);
    for (const Connection& connection : control) get(connection[0]);
  };
  run_round();  // So that starting the processes is not timed.
  const Stopwatch stopwatch;
  for (long round = 0; round < (among_peers ? 1 : rounds); ++round) run_round();
  stopwatch.report(rounds, 2 * rounds * processes);
  while (wait(nullptr) > 0) continue;
}
