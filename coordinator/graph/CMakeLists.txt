find_package(EXPAT REQUIRED)

reknit_component(graph
  SOURCES
    builder.cpp formats.cpp generate.cpp graph.cpp load.cpp node_names.cpp reading.cpp write.cpp
    generators/fixed.cpp generators/random.cpp generators/regular.cpp
    readers/graphml.cpp readers/table.cpp
    writers/csv.cpp writers/dot.cpp writers/graphml.cpp writers/node_link.cpp
  PUBLIC reknit::base
  PRIVATE reknit::text EXPAT::EXPAT)
