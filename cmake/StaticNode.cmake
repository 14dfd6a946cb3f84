# reknit-node-static: reknit-node in one file that needs only the C library. It is made of the same
# objects, and only on request: `cmake --build build --target reknit-node-static`.

set(components)
reknit_collect_components(components reknit::process)
list(TRANSFORM components REPLACE ".+" "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE objects)
add_executable(reknit-node-static EXCLUDE_FROM_ALL
  deploy/static/log_libraries.cpp $<TARGET_OBJECTS:reknit-node> ${objects})
add_dependencies(reknit-node-static reknit-node)
target_compile_options(reknit-node-static PRIVATE $<$<CONFIG:Release>:-Os>)
target_compile_definitions(reknit-node-static PRIVATE
  $<TARGET_PROPERTY:spdlog::spdlog,INTERFACE_COMPILE_DEFINITIONS>)

find_package(PkgConfig REQUIRED)
pkg_check_modules(NODE QUIET openssl protobuf-lite libxxhash libutf8proc uchardet zlib)
set(archives ${NODE_STATIC_LIBRARIES})
list(REMOVE_ITEM archives dl m pthread stdc++)
target_link_libraries(reknit-node-static PRIVATE -Wl,-Bstatic ${archives} -Wl,-Bdynamic)
# GNU ld for the packed relocations, as for libreknit-peer.
target_link_options(reknit-node-static PRIVATE -static-libstdc++ -static-libgcc -fuse-ld=bfd
  LINKER:--gc-sections,--strip-all,-z,pack-relative-relocs)
