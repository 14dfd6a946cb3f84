# What reknit is measured against. A project of its own, so that the product depends on none of it.
cmake_minimum_required(VERSION 3.25)
project(reknit_baselines LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)  # Debian 12's CAF does not compile as C++20.
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-O3 -Wall -Wextra -Werror)

find_package(MPI REQUIRED)
find_package(Threads REQUIRED)
find_library(CAF_CORE caf_core REQUIRED)

add_executable(bare_sockets bare_sockets.cpp)
add_executable(bare_loop bare_loop.cpp)
add_executable(mpi_ring mpi_ring.cpp)
target_compile_definitions(mpi_ring PRIVATE OMPI_SKIP_MPICXX)
target_link_libraries(mpi_ring PRIVATE MPI::MPI_CXX)
add_executable(caf_torus caf_torus.cpp)
target_link_libraries(caf_torus PRIVATE ${CAF_CORE} Threads::Threads)
