find_package(nlohmann_json REQUIRED)

reknit_component(check
  SOURCES case.cpp check.cpp dead_ends.cpp healing.cpp input_generator.cpp phase_checks.cpp
          predicate_checks.cpp report_json.cpp report_text.cpp search.cpp small_graphs.cpp
  PUBLIC reknit::catalog reknit::graph
  PRIVATE reknit::chaos reknit::results reknit::text fmt::fmt nlohmann_json::nlohmann_json)
