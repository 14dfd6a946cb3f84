reknit_component(live
  SOURCES live_network.cpp scenario_run.cpp
  PUBLIC reknit::traces
  PRIVATE spdlog::spdlog)
