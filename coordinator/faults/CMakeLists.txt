find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBYAML REQUIRED IMPORTED_TARGET GLOBAL yaml-0.1)

reknit_component(faults
  SOURCES
    injector.cpp
    rehearsal.cpp
    scenario_document.cpp
    scenario_json.cpp
    scenario_reader.cpp
    scenario_writer.cpp
    scenario_yaml.cpp
    selection.cpp
  PUBLIC reknit::observer
  PRIVATE reknit::text PkgConfig::LIBYAML fmt::fmt nlohmann_json::nlohmann_json)
