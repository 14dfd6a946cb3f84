find_package(nlohmann_json REQUIRED)

reknit_component(chaos
  SOURCES campaign.cpp draw.cpp junit.cpp shrink.cpp trial.cpp verdict.cpp
  PUBLIC reknit::session
  PRIVATE reknit::text nlohmann_json::nlohmann_json)
