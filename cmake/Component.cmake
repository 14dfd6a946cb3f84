add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers -fno-semantic-interposition)
# So that the linker can leave out of libreknit-peer what only the programs use.
add_compile_options("$<$<CONFIG:Release>:-ffunction-sections;-fdata-sections>")
if(REKNIT_WERROR)
  add_compile_options(-Werror)
endif()
if(REKNIT_SANITIZE)
  add_compile_options(-fsanitize=${REKNIT_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -g1)
  add_link_options(-fsanitize=${REKNIT_SANITIZE})
endif()

# reknit_component(<name> [INSTALLED] SOURCES ... [PUBLIC <target>...] [PRIVATE <target>...])
#
# Makes the current folder the library reknit::<name>. Its headers are included by their path in the
# tree, but through a folder of links that only its users search, so a wrong-way include does not
# compile. It may link only components that were added before it, and the floors are added from the
# bottom up.
#
# The headers of an INSTALLED component are also "reknit/<name>/...", their name outside the tree.
function(reknit_component name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG INSTALLED "" "SOURCES;PUBLIC;PRIVATE")
  foreach(used IN LISTS ARG_PUBLIC ARG_PRIVATE)
    if(used MATCHES "^reknit::" AND NOT TARGET ${used})
      message(FATAL_ERROR "reknit::${name} may not use ${used}, which stands above it")
    endif()
  endforeach()

  set(root ${PROJECT_BINARY_DIR}/include/${name})
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  set(places ${folder})
  if(ARG_INSTALLED)
    list(APPEND places reknit/${name})
  endif()
  # One link a header, since a link to the folder would let its subfolders through.
  file(GLOB headers RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.hpp *.h)
  file(REMOVE_RECURSE ${root})
  foreach(place IN LISTS places)
    file(MAKE_DIRECTORY ${root}/${place})
    foreach(header IN LISTS headers)
      file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${header} ${root}/${place}/${header} SYMBOLIC)
    endforeach()
  endforeach()

  add_library(reknit_${name} STATIC ${ARG_SOURCES})
  add_library(reknit::${name} ALIAS reknit_${name})
  set_target_properties(reknit_${name} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(reknit_${name} PUBLIC cxx_std_20)
  target_include_directories(reknit_${name} PUBLIC
    $<BUILD_INTERFACE:${root}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(reknit_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  if(REKNIT_PCH) # A header that Clang has precompiled.
    target_compile_options(reknit_${name} PRIVATE "SHELL:-include-pch ${REKNIT_PCH}")
  endif()
  if(ARG_INSTALLED)
    list(TRANSFORM headers PREPEND ${folder}/)
    set_property(GLOBAL APPEND PROPERTY REKNIT_INSTALLED_HEADERS ${headers})
  endif()
endfunction()

# reknit_hot(<name> [<source>...])
#
# For a component whose loops every round goes through. The default limits on inlining are too tight for a
# folder that compiles as one unit. If sources are named, only those get the wider limits, which make
# code large, and each compiles by itself.
function(reknit_hot name)
  set(limits max-inline-insns-single=200 max-inline-insns-auto=200 inline-unit-growth=300)
  list(TRANSFORM limits PREPEND --param=)
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64) # Many Intel cores are slow at a jump across 32 bytes.
    list(APPEND limits -Wa,-mbranches-within-32B-boundaries)
  endif()
  set(options "$<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU>>:${limits}>")
  if(ARGN)
    set_source_files_properties(${ARGN} PROPERTIES COMPILE_OPTIONS "${options}")
  else()
    target_compile_options(reknit_${name} PRIVATE "${options}")
  endif()
endfunction()

# reknit_cold(<name> [<source>...])
#
# For a component whose speed matters little, and that counts towards the size of libreknit-peer or
# reknit-node. The sources that are named are compiled for speed all the same.
function(reknit_cold name)
  target_compile_options(reknit_${name} PRIVATE $<$<CONFIG:Release>:-Os>)
  set_source_files_properties(${ARGN} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
endfunction()
