#pragma once

#include <cstdint>
#include <string>

namespace reknit {

/// A host name or IP address, and a TCP port. Port 0 asks for any free one.
struct Address {
  std::string host = "127.0.0.1";
  std::uint16_t port = 0;

  /// Reads HOST:PORT or [IPv6]:PORT. Throws InputError.
  static Address parse(const std::string& text);
  std::string to_string() const;

  /// Whether only this machine can reach it. Of names, only "localhost" counts.
  bool is_loopback() const;
  bool is_wildcard() const { return host == "0.0.0.0" || host == "::"; }
};

}  // namespace reknit
