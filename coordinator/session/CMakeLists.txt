find_package(nlohmann_json REQUIRED)

reknit_component(session
  SOURCES embedded_run.cpp live_network.cpp player.cpp recorder.cpp recording_file.cpp replay.cpp
          resume.cpp session.cpp summary.cpp summary_json.cpp
  PUBLIC reknit::barrier reknit::faults
  PRIVATE nlohmann_json::nlohmann_json PkgConfig::XXHASH spdlog::spdlog)
