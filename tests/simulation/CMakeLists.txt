add_library(simulation STATIC simulation.cpp)
target_link_libraries(simulation PUBLIC reknit::sync reknit::topology)
target_compile_options(simulation PRIVATE -O1)

reknit_test(simulation LABEL property SOURCES schedules_test.cpp LINK simulation)

add_executable(simulated_rates rates.cpp)
set_target_properties(simulated_rates PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
target_link_libraries(simulated_rates PRIVATE simulation)
