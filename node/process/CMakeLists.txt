reknit_component(process
  SOURCES control_link.cpp line_writer.cpp node_process.cpp node_settings.cpp
          output_printer.cpp program.cpp shard.cpp
  PUBLIC reknit::agent
  PRIVATE reknit::algorithm_flags spdlog::spdlog)

add_executable(reknit-node main.cpp)
target_link_libraries(reknit-node PRIVATE reknit::process reknit::algorithm_flags)
