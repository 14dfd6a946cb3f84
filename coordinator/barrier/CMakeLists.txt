reknit_component(barrier
  SOURCES directory.cpp embedded_cluster.cpp launcher.cpp membership.cpp peer_links.cpp
          round_barrier.cpp tcp_cluster.cpp
  PUBLIC reknit::topology reknit::net
  PRIVATE reknit::text spdlog::spdlog)
