find_package(nlohmann_json REQUIRED)

reknit_component(sweep
  SOURCES chart.cpp export.cpp grid.cpp measure.cpp page.cpp paper.cpp statistics.cpp tables.cpp
  PUBLIC reknit::catalog reknit::graph reknit::results
  PRIVATE reknit::text nlohmann_json::nlohmann_json)
