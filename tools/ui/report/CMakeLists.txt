find_package(nlohmann_json REQUIRED)

reknit_component(report
  SOURCES run_report.cpp scene.cpp shown_nodes.cpp
  PUBLIC reknit::results
  PRIVATE reknit::page fmt::fmt nlohmann_json::nlohmann_json)
