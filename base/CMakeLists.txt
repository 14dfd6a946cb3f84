reknit_component(base INSTALLED SOURCES atomic_file.cpp invariant.cpp)

add_subdirectory(text)
add_subdirectory(flags)
