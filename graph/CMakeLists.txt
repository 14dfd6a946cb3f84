find_package(EXPAT REQUIRED)
find_package(nlohmann_json REQUIRED)

reknit_component(graph
  SOURCES
    builder.cpp formats.cpp generate.cpp graph.cpp json_tree.cpp load.cpp node_names.cpp
    reading.cpp solution.cpp write.cpp
    generators/fixed.cpp generators/random.cpp generators/regular.cpp
    readers/adjacency_list.cpp readers/column_names.cpp readers/dimacs.cpp readers/dot.cpp
    readers/dot_lexer.cpp readers/edge_table.cpp readers/gml.cpp readers/graphml.cpp
    readers/matrix_market.cpp readers/metis.cpp readers/node_link.cpp readers/node_link_items.cpp
    readers/table_delimiter.cpp readers/table_layout.cpp readers/table_lookalikes.cpp
    writers/csv.cpp writers/dot.cpp writers/graphml.cpp writers/node_link.cpp
  PUBLIC reknit::base
  PRIVATE reknit::text EXPAT::EXPAT nlohmann_json::nlohmann_json)
