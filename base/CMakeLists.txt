reknit_component(base INSTALLED SOURCES atomic_file.cpp file_lock.cpp invariant.cpp)

add_subdirectory(text)
add_subdirectory(flags)
add_subdirectory(process)
