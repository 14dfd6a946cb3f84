reknit_component(host
  SOURCES actors.cpp node_state.cpp peer_host.cpp peer_node.cpp tcp_transport.cpp
  PUBLIC reknit::core reknit::net
  PRIVATE fmt::fmt PkgConfig::XXHASH)
