find_file(D3_JS d3.min.js PATHS /usr/share/javascript/d3 REQUIRED)
find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED)

set(assets
  api.js dashboard.js dom.js execution_table.js history.js inspector.js layout.js network.js
  network_view.js painter.js palette.js plan.js protocol_painter.js report.js style.css
  trace_charts.js)
list(TRANSFORM assets PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)

# What both pages have is in parts/, and stands in them as @PART_<name>@.
foreach(part drawing episodes header plan scripts trend)
  file(READ parts/${part}.html PART_${part})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS parts/${part}.html)
endforeach()
foreach(page dashboard.html report.html)
  configure_file(${page} ${page} @ONLY)
  list(APPEND assets ${CMAKE_CURRENT_BINARY_DIR}/${page})
endforeach()
list(APPEND assets ${D3_JS} ${CHART_JS} ${PROJECT_SOURCE_DIR}/docs/openapi.yaml)

# The assembler copies each file in, after its name; a zero byte ends both.
set(ASSET_DIRECTIVES "")
foreach(asset IN LISTS assets)
  cmake_path(GET asset FILENAME name)
  string(APPEND ASSET_DIRECTIVES ".asciz \"${name}\"\n.incbin \"${asset}\"\n.byte 0\n")
endforeach()
configure_file(embedded.cpp.in embedded.cpp @ONLY)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)
# A unity build would drop the dependencies, and go on serving the old files.
set_source_files_properties(${embedded} PROPERTIES
  OBJECT_DEPENDS "${assets}" SKIP_UNITY_BUILD_INCLUSION ON)

reknit_component(page SOURCES assets.cpp ${embedded})
