find_package(yaml-cpp REQUIRED)

reknit_component(faults
  SOURCES injector.cpp rehearsal.cpp scenario_reader.cpp scenario_writer.cpp selection.cpp
  PUBLIC reknit::observer
  PRIVATE reknit::text yaml-cpp fmt::fmt)
