reknit_component(catalog
  SOURCES builtins.cpp catalog.cpp instance.cpp resolve.cpp
  PUBLIC reknit::runtime
  PRIVATE reknit::algorithms reknit::transformer PkgConfig::XXHASH fmt::fmt ${CMAKE_DL_LIBS})
