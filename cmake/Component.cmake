add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers)
if(REKNIT_WERROR)
  add_compile_options(-Werror)
endif()
if(REKNIT_SANITIZE)
  add_compile_options(-fsanitize=${REKNIT_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -g1)
  add_link_options(-fsanitize=${REKNIT_SANITIZE})
endif()

# reknit_component(<name> SOURCES ... [PUBLIC <target>...] [PRIVATE <target>...])
#
# Makes the current folder the library reknit::<name>. Its headers are reachable, as
# "reknit/<name>/...", only from targets that link it, so a wrong-way include does not compile.
function(reknit_component name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "SOURCES;PUBLIC;PRIVATE")
  set(root ${PROJECT_BINARY_DIR}/include/${name})
  file(MAKE_DIRECTORY ${root}/reknit)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/reknit/${name} SYMBOLIC)

  add_library(reknit_${name} STATIC ${ARG_SOURCES})
  add_library(reknit::${name} ALIAS reknit_${name})
  set_target_properties(reknit_${name} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(reknit_${name} PUBLIC cxx_std_20)
  target_include_directories(reknit_${name} PUBLIC
    $<BUILD_INTERFACE:${root}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(reknit_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()
