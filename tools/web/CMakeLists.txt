find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(HTTPLIB REQUIRED IMPORTED_TARGET cpp-httplib)

reknit_component(web
  SOURCES answer_text.cpp answers.cpp api.cpp client.cpp connection.cpp event_feed.cpp guard.cpp
          http_server.cpp metrics.cpp
  PUBLIC reknit::session
  PRIVATE reknit::page reknit::report reknit::text
          nlohmann_json::nlohmann_json OpenSSL::SSL PkgConfig::HTTPLIB fmt::fmt)
