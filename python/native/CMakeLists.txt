# In split mode the module uses only the stable ABI, and the package nanobind-backend does the rest.
nanobind_add_module(reknit_python NOMINSIZE NB_SUPPRESS_WARNINGS
  BACKEND_MODULE nanobind_backend STABLE_ABI_VERSION 3.11
  algorithms.cpp client.cpp commands.cpp fields.cpp gil.cpp graphs.cpp interpreter.cpp module.cpp
  network.cpp peers.cpp plugins.cpp protocols.cpp solutions.cpp)
set_target_properties(reknit_python PROPERTIES OUTPUT_NAME _native)
# It stands on the top floor, so it may see the whole tree.
target_include_directories(reknit_python PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(reknit_python PRIVATE REKNIT_VERSION="${PROJECT_VERSION}")
target_compile_options(reknit_python PRIVATE -O1)
target_link_libraries(reknit_python PRIVATE
  reknit::cli reknit::embedded_peer reknit::process reknit::session reknit::spawn reknit::web
  spdlog::spdlog)
# Nothing is exported but the module, so no other library's names can take the place of these.
target_link_options(reknit_python PRIVATE LINKER:--exclude-libs,ALL)
