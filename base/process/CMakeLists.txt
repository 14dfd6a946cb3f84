reknit_component(spawn SOURCES spawn.cpp)
reknit_cold(spawn)
