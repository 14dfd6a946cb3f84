reknit_component(sync
  SOURCES border.cpp mesh.cpp mesh_calls.cpp peer_barrier.cpp post.cpp
  PUBLIC reknit::catalog reknit::proto
  PRIVATE reknit::net fmt::fmt)
