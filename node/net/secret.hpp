#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "node/net/address.hpp"

namespace reknit {

/// The shared secret of a cluster, or none.
class Secret {
 public:
  static constexpr std::size_t kMinLength = 16;

  Secret() = default;
  /// Throws InputError if it is too short.
  explicit Secret(std::string text);
  /// From `file` if one is named, or else from REKNIT_SECRET if that is set. Throws InputError.
  static Secret load(const std::string& file);

  bool empty() const { return text_.empty(); }

  /// The pre-shared key of the cluster's TLS links.
  std::array<std::uint8_t, 32> link_key() const;
  /// What a client of the HTTP API sends as its bearer token. It gives no way into the links.
  std::string api_token() const;
  /// Whether `offered` is the API token or the secret itself. Takes constant time.
  bool admits(std::string_view offered) const;

  /// Throws InputError if listening on `address` would let strangers in.
  void require_for(const Address& address, std::string_view flag, bool insecure) const;

 private:
  std::string text_;
};

/// From the operating system's generator.
std::uint64_t random_number();

}  // namespace reknit
