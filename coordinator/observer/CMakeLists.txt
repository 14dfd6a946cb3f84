reknit_component(observer
  SOURCES configuration.cpp observer.cpp
  PUBLIC reknit::topology reknit::catalog
  PRIVATE PkgConfig::XXHASH fmt::fmt)
