// mpirun -n PROCESSES zoltan_torus SIDE: Zoltan's distance-1 colouring, with a band of the torus in
// each process. The time is that of Zoltan_Color(), which includes building its own graph.

#include <mpi.h>
#include <zoltan.h>

#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>

#include "torus.hpp"

namespace {

/// The nodes of this process.
struct Band {
  std::uint32_t side;
  std::uint32_t nodes_per_process;
  std::vector<ZOLTAN_ID_TYPE> nodes;
};

int count_nodes(void* band, int* error) {
  *error = ZOLTAN_OK;
  return static_cast<int>(static_cast<Band*>(band)->nodes.size());
}

void list_nodes(void* band, int, int, ZOLTAN_ID_PTR ids, ZOLTAN_ID_PTR, int, float*, int* error) {
  *error = ZOLTAN_OK;
  for (const ZOLTAN_ID_TYPE node : static_cast<Band*>(band)->nodes) *ids++ = node;
}

int count_edges(void*, int, int, ZOLTAN_ID_PTR, ZOLTAN_ID_PTR, int* error) {
  *error = ZOLTAN_OK;
  return 4;
}

void list_edges(void* data, int, int, ZOLTAN_ID_PTR node, ZOLTAN_ID_PTR, ZOLTAN_ID_PTR neighbors,
                int* owners, int, float*, int* error) {
  *error = ZOLTAN_OK;
  const Band& band = *static_cast<Band*>(data);
  for (const std::uint32_t neighbor : torus_neighbors(*node, band.side)) {
    *neighbors++ = neighbor;
    *owners++ = static_cast<int>(neighbor / band.nodes_per_process);
  }
}

bool is_proper(const std::vector<int>& colors, std::uint32_t side) {
  for (std::uint32_t node = 0; node < colors.size(); ++node) {
    for (const std::uint32_t neighbor : torus_neighbors(node, side)) {
      if (colors[node] < 1 || colors[node] == colors[neighbor]) return false;
    }
  }
  return true;
}

void require(bool holds, const char* complaint) {
  if (holds) return;
  std::fprintf(stderr, "zoltan_torus: %s\n", complaint);
  MPI_Abort(MPI_COMM_WORLD, 1);
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int self = 0;
  int processes = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &self);
  MPI_Comm_size(MPI_COMM_WORLD, &processes);
  const int side = argc == 2 ? std::atoi(argv[1]) : 0;
  require(side > 2 && side % processes == 0, "give a side over 2 that the processes divide");
  const int count = side / processes * side;
  Band band{static_cast<std::uint32_t>(side), static_cast<std::uint32_t>(count),
            std::vector<ZOLTAN_ID_TYPE>(count)};
  std::iota(band.nodes.begin(), band.nodes.end(), self * count);

  float version = 0;
  require(Zoltan_Initialize(argc, argv, &version) == ZOLTAN_OK, "Zoltan cannot start");
  Zoltan_Struct* zoltan = Zoltan_Create(MPI_COMM_WORLD);
  Zoltan_Set_Param(zoltan, "DEBUG_LEVEL", "0");
  Zoltan_Set_Param(zoltan, "COLORING_PROBLEM", "DISTANCE-1");
  Zoltan_Set_Param(zoltan, "NUM_LID_ENTRIES", "0");
  Zoltan_Set_Num_Obj_Fn(zoltan, count_nodes, &band);
  Zoltan_Set_Obj_List_Fn(zoltan, list_nodes, &band);
  Zoltan_Set_Num_Edges_Fn(zoltan, count_edges, &band);
  Zoltan_Set_Edge_List_Fn(zoltan, list_edges, &band);

  std::vector<int> own(count);
  MPI_Barrier(MPI_COMM_WORLD);
  const double start = MPI_Wtime();
  require(Zoltan_Color(zoltan, 1, count, band.nodes.data(), own.data()) == ZOLTAN_OK,
          "Zoltan_Color failed");
  MPI_Barrier(MPI_COMM_WORLD);
  const double seconds = MPI_Wtime() - start;

  std::vector<int> colors(own.size() * processes);
  MPI_Gather(own.data(), count, MPI_INT, colors.data(), count, MPI_INT, 0, MPI_COMM_WORLD);
  if (self == 0) {
    require(is_proper(colors, band.side), "the colouring is not proper");
    std::printf("{\"round_seconds\": %.6f}\n", seconds);
  }
  Zoltan_Destroy(&zoltan);
  MPI_Finalize();
}
