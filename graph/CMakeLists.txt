find_package(EXPAT REQUIRED)
find_package(LibArchive REQUIRED)
find_package(nlohmann_json REQUIRED)

reknit_component(graph
  SOURCES
    archive.cpp attributes.cpp builder.cpp document.cpp formats.cpp generate.cpp load.cpp
    node_cells.cpp node_names.cpp other_files.cpp reading.cpp similar_names.cpp solution.cpp
    workbook.cpp write.cpp xml.cpp
    generators/fixed.cpp generators/random.cpp generators/regular.cpp
    readers/adjacency_list.cpp readers/dimacs.cpp readers/dot.cpp readers/edge_columns.cpp
    readers/edge_table.cpp readers/gml.cpp readers/graph6.cpp readers/json.cpp readers/matrix.cpp
    readers/matrix_market.cpp readers/metis.cpp readers/pajek.cpp readers/table_evidence.cpp
    readers/xml_graph.cpp
    writers/csv.cpp writers/dot.cpp writers/graphml.cpp writers/node_link.cpp writers/writing.cpp
  PUBLIC reknit::text
  PRIVATE EXPAT::EXPAT LibArchive::LibArchive nlohmann_json::nlohmann_json)
