find_package(nlohmann_json REQUIRED)

reknit_component(report
  SOURCES run_report.cpp scene.cpp
  PUBLIC reknit::session
  PRIVATE reknit::page nlohmann_json::nlohmann_json)
