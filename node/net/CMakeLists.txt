find_package(OpenSSL REQUIRED)
find_path(ASIO_INCLUDE_DIR asio.hpp REQUIRED)

reknit_component(net
  SOURCES acceptor.cpp address.cpp call_queue.cpp connector.cpp event_loop.cpp file_limit.cpp
          multicast.cpp resolver.cpp secret.cpp tls.cpp transport.cpp
  PUBLIC reknit::core
  PRIVATE OpenSSL::SSL fmt::fmt)
target_include_directories(reknit_net SYSTEM PRIVATE ${ASIO_INCLUDE_DIR})
