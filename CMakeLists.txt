cmake_minimum_required(VERSION 3.25)
project(reknit VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "An actor runtime for self-healing networks")

option(REKNIT_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(REKNIT_INSTALL "Add reknit to cmake --install" ${PROJECT_IS_TOP_LEVEL})
option(REKNIT_PYTHON_PACKAGE "Build the Python package, with nanobind" OFF)
option(REKNIT_FUZZ "Build the libFuzzer targets, with Clang" OFF)
option(REKNIT_WERROR "Treat warnings as errors" OFF)
set(REKNIT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
if(PROJECT_IS_TOP_LEVEL)
  # Parsing headers is most of the compile time, so this makes a build from scratch much faster.
  option(CMAKE_UNITY_BUILD "Compile each folder as one unit" ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
# Plug-ins and the Python module are shared objects that link the same libraries as the programs.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(GNUInstallDirs)
include(cmake/Component.cmake)

find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(spdlog REQUIRED)

# These Debian packages are compiled into the programs, so their licences must travel along.
set(REKNIT_COMPILED_IN libasio-dev libboost-dev libcli11-dev libjs-chart.js libjs-d3 libprotobuf-dev
                       librandom123-dev nlohmann-json3-dev)

# The floors, from the bottom up.
add_subdirectory(base)
add_subdirectory(proto)

add_subdirectory(node)
add_subdirectory(graph)
add_subdirectory(graph/trace)

add_subdirectory(coordinator)

add_subdirectory(tools)
if(REKNIT_PYTHON_PACKAGE)
  add_subdirectory(python)
endif()

include(cmake/PeerLibrary.cmake)
include(cmake/StaticNode.cmake)
include(cmake/Install.cmake)
include(cmake/Package.cmake)

if(REKNIT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
