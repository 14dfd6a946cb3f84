reknit_component(base SOURCES atomic_file.cpp)
