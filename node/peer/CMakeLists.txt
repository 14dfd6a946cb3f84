reknit_component(embedded_core
  SOURCES c_bridge.cpp c_core.cpp core.cpp reporter.cpp settings.cpp
  PUBLIC reknit::core
  PRIVATE PkgConfig::XXHASH)
reknit_cold(embedded_core)

add_subdirectory(tcp)
