# find_package(reknit) gives the library reknit::api, the programs reknit::reknit and
# reknit::reknit-node, and the function reknit_add_plugin().
include(${CMAKE_CURRENT_LIST_DIR}/reknit-targets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/Plugin.cmake)
