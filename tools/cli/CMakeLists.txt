find_package(nlohmann_json REQUIRED)

reknit_component(cli
  SOURCES
    algorithms_command.cpp
    batch.cpp
    chaos_command.cpp
    check_command.cpp
    commands.cpp
    coordinator_command.cpp
    deployment.cpp
    deployment_checks.cpp
    explore_command.cpp
    fewest_colors.cpp
    graph_command.cpp
    live_commands.cpp
    network_options.cpp
    options.cpp
    progress_line.cpp
    replay_command.cpp
    run_command.cpp
    serving.cpp
    sweep_command.cpp
  PUBLIC reknit::algorithm_flags
  PRIVATE reknit::chaos reknit::check reknit::report reknit::recording reknit::sweep reknit::text
          reknit::explore reknit::web
          nlohmann_json::nlohmann_json spdlog::spdlog)

add_executable(reknit main.cpp)
target_link_libraries(reknit PRIVATE reknit::cli)
add_dependencies(reknit reknit-node)
