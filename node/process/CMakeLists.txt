reknit_component(process
  SOURCES node_process.cpp output_printer.cpp peers.cpp share.cpp
  PUBLIC reknit::net
  PRIVATE spdlog::spdlog)

add_executable(reknit-node main.cpp)
target_link_libraries(reknit-node PRIVATE reknit::process reknit::flags)
