find_file(D3_JS d3.min.js PATHS /usr/share/javascript/d3 REQUIRED)
find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED)

set(assets
  api.js dashboard.html dashboard.js dom.js history.js inspector.js layout.js network.js
  network_view.js painter.js palette.js report.html report.js style.css)
list(TRANSFORM assets PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
list(APPEND assets ${D3_JS} ${CHART_JS} ${PROJECT_SOURCE_DIR}/docs/openapi.yaml)

# The assembler copies each file in, after its name; a zero byte ends both.
set(ASSET_DIRECTIVES "")
foreach(asset IN LISTS assets)
  cmake_path(GET asset FILENAME name)
  string(APPEND ASSET_DIRECTIVES ".asciz \"${name}\"\n.incbin \"${asset}\"\n.byte 0\n")
endforeach()
configure_file(embedded.cpp.in embedded.cpp @ONLY)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)
set_source_files_properties(${embedded} PROPERTIES OBJECT_DEPENDS "${assets}")

reknit_component(page SOURCES assets.cpp ${embedded})
