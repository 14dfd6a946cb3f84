find_package(Protobuf REQUIRED)

protobuf_generate_cpp(GENERATED_SOURCES GENERATED_HEADERS
  cluster.proto node_state.proto recording.proto spec.proto)
# Linked in, its code is on fewer pages. That counts when many processes take turns on one core.
find_library(REKNIT_PROTOBUF_LITE NAMES libprotobuf-lite.a protobuf-lite REQUIRED)
reknit_component(proto SOURCES framing.cpp ${GENERATED_SOURCES}
  PUBLIC ${REKNIT_PROTOBUF_LITE} Threads::Threads)
# "proto/cluster.pb.h" is made from proto/cluster.proto.
target_include_directories(reknit_proto SYSTEM
  PUBLIC ${PROJECT_BINARY_DIR} ${Protobuf_INCLUDE_DIRS})
