#include "node/net/address.hpp"

#include <arpa/inet.h>

#include "base/errors.hpp"
#include "base/text/words.hpp"

namespace reknit {

Address Address::parse(const std::string& text) {
  const std::size_t colon = text.rfind(':');
  Address address{text.substr(0, colon)};
  const bool bracketed = address.host.starts_with('[') && address.host.ends_with(']');
  if (bracketed) address.host = address.host.substr(1, address.host.size() - 2);

  const auto port = number_between<std::uint16_t>(text.substr(colon + 1), 0, UINT16_MAX);
  if (colon == std::string::npos || !port || address.host.empty() ||
      address.host.find_first_of(bracketed ? "[]/ " : ":[]/ ") != std::string::npos) {
    throw InputError("'" + text + "' is not HOST:PORT, such as 127.0.0.1:7400 or [::1]:7400");
  }
  return {address.host, *port};
}

std::string Address::to_string() const {
  const bool bracketed = host.find(':') != std::string::npos;
  return (bracketed ? "[" + host + "]" : host) + ":" + std::to_string(port);
}

bool Address::is_loopback() const {
  in_addr v4{};
  in6_addr v6{};
  if (::inet_pton(AF_INET, host.c_str(), &v4) == 1) return ntohl(v4.s_addr) >> 24 == 127;
  if (::inet_pton(AF_INET6, host.c_str(), &v6) == 1) return IN6_IS_ADDR_LOOPBACK(&v6);
  return host == "localhost";
}

}  // namespace reknit
