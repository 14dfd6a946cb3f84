reknit_component(barrier
  SOURCES embedded_cluster.cpp launcher.cpp link_supervisor.cpp liveness_monitor.cpp membership.cpp
          process_faults.cpp process_queries.cpp round_barrier.cpp shard_sender.cpp
          sharded_cluster.cpp simulated_cluster.cpp tcp_cluster.cpp watched_cluster.cpp
  PUBLIC reknit::observer reknit::net
  PRIVATE reknit::spawn reknit::text spdlog::spdlog)
