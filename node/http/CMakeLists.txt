find_package(OpenSSL REQUIRED)
find_path(BEAST_INCLUDE_DIR boost/beast/http/parser.hpp REQUIRED)

reknit_component(http
  SOURCES connection.cpp guard.cpp http_options.cpp http_server.cpp messages.cpp router.cpp
  PUBLIC reknit::flags reknit::net fmt::fmt
  PRIVATE reknit::text OpenSSL::SSL)
target_include_directories(reknit_http SYSTEM PRIVATE ${BEAST_INCLUDE_DIR})
reknit_cold(http)
