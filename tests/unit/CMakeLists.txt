reknit_test(unit LABEL unit
  SOURCES catalog_test.cpp coordinator_test.cpp net_test.cpp runtime_test.cpp
  LINK reknit::net reknit::session reknit::transformer)
