# A baseline apart from ../baselines, which CI lints, so that CI needs no Trilinos.
cmake_minimum_required(VERSION 3.25)
project(reknit_zoltan_baseline LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-O3 -Wall -Wextra -Werror)

find_package(MPI REQUIRED)
find_path(ZOLTAN_INCLUDE_DIR zoltan.h PATH_SUFFIXES trilinos REQUIRED)
find_library(ZOLTAN NAMES trilinos_zoltan zoltan REQUIRED)

add_executable(zoltan_torus zoltan_torus.cpp)
target_compile_definitions(zoltan_torus PRIVATE OMPI_SKIP_MPICXX)
target_include_directories(zoltan_torus SYSTEM PRIVATE ${ZOLTAN_INCLUDE_DIR})
target_link_libraries(zoltan_torus PRIVATE ${ZOLTAN} MPI::MPI_CXX)
