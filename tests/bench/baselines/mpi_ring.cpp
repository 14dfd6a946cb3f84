// mpirun -n PROCESSES mpi_ring ROUNDS: a byte to and from both neighbours, then MPI_Barrier.

#include <mpi.h>

#include <cstdlib>

#include "stopwatch.hpp"

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  const long rounds = argc == 2 ? std::atol(argv[1]) : 1;
  int self = 0;
  int processes = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &self);
  MPI_Comm_size(MPI_COMM_WORLD, &processes);
  const int neighbors[2] = {(self + 1) % processes, (self + processes - 1) % processes};

  char said = 1;
  const auto run_round = [&] {
    char heard[2];
    MPI_Request requests[4];
    for (int side = 0; side < 2; ++side) {
      MPI_Irecv(&heard[side], 1, MPI_CHAR, neighbors[side], 0, MPI_COMM_WORLD, &requests[side]);
      MPI_Isend(&said, 1, MPI_CHAR, neighbors[side], 0, MPI_COMM_WORLD, &requests[2 + side]);
    }
    MPI_Waitall(4, requests, MPI_STATUSES_IGNORE);
    said = static_cast<char>(heard[0] ^ heard[1]);
    MPI_Barrier(MPI_COMM_WORLD);
  };
  for (int round = 0; round < 5; ++round) run_round();  // MPI connects on first use.
  const Stopwatch stopwatch;
  for (long round = 0; round < rounds; ++round) run_round();
  if (self == 0) stopwatch.report(rounds, 2 * rounds * processes);
  MPI_Finalize();
}
