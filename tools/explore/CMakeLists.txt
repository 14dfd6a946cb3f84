find_package(nlohmann_json REQUIRED)

reknit_component(explore
  SOURCES evaluator.cpp explore.cpp fairness.cpp findings_json.cpp findings_scenario.cpp
          findings_text.cpp numbering.cpp prism.cpp rule_table.cpp space.cpp stepper.cpp
          symmetry.cpp with_coins.cpp witness.cpp worst_case.cpp
  PUBLIC reknit::faults
  PRIVATE reknit::results reknit::text fmt::fmt nlohmann_json::nlohmann_json)
