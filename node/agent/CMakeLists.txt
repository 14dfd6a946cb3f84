find_package(nlohmann_json REQUIRED)

reknit_component(agent
  SOURCES agent_api.cpp change_hook.cpp status_json.cpp
  PUBLIC reknit::discovery reknit::host reknit::http
  PRIVATE reknit::spawn nlohmann_json::nlohmann_json PkgConfig::XXHASH spdlog::spdlog)
reknit_cold(agent)
