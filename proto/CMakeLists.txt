find_package(Protobuf REQUIRED)

protobuf_generate_cpp(GENERATED_SOURCES GENERATED_HEADERS cluster.proto recording.proto spec.proto)
reknit_component(proto SOURCES framing.cpp ${GENERATED_SOURCES} PUBLIC protobuf::libprotobuf-lite)
target_include_directories(reknit_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
