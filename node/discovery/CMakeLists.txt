reknit_component(discovery
  SOURCES beacon.cpp discovery.cpp discovery_table.cpp
  PUBLIC reknit::host
  PRIVATE fmt::fmt)
reknit_cold(discovery)
