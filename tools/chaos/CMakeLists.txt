find_package(nlohmann_json REQUIRED)

reknit_component(chaos
  SOURCES adversary.cpp campaign.cpp daemon_search.cpp draw.cpp draw_inputs.cpp junit.cpp
          planned_network.cpp register_writes.cpp shrink.cpp trial.cpp verdict.cpp
  PUBLIC reknit::results
  PRIVATE reknit::text nlohmann_json::nlohmann_json)
