#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "node/net/address.hpp"

namespace reknit {

/// The shared secrets of a cluster, or none. The first is used and all are accepted, so that one
/// can be replaced machine by machine. Copies share their secrets, and any thread may use them.
class Secret {
 public:
  static constexpr std::size_t kMinLength = 16;

  /// The pre-shared key of TLS links. It is destroyed when its secret is no longer accepted.
  struct LinkKey {
    std::string secret;
    /// Tells the other end which key is meant. It may be sent in the clear.
    std::string id;
    std::array<std::uint8_t, 32> bytes;
  };

  Secret() = default;
  /// One secret a line. Throws InputError if it is too short.
  explicit Secret(std::string text);
  /// From `file` if one is named, or else from REKNIT_SECRET if that is set. Throws InputError.
  static Secret load(const std::string& file);
  /// Reads the file again for all copies, and returns whether there is one. Throws InputError,
  /// and then changes nothing.
  bool reload() const;

  bool empty() const { return keyring_ == nullptr; }
  /// What the user should know of the text that it was made from; or empty.
  const std::string& warning() const { return warning_; }

  // The functions that derive a key, a token or a signature need a secret.

  /// The key to call with.
  std::shared_ptr<const LinkKey> link_key() const;
  /// The key for a caller that names `id`, or nothing. If `id` is unknown, any key.
  std::shared_ptr<const LinkKey> link_key_for(std::string_view id) const;
  /// What a client of the HTTP API sends as its bearer token. It gives no way into the links.
  std::string api_token() const;
  /// Whether `offered` is one of the secrets, or its API token. Takes constant time.
  bool admits(std::string_view offered) const;
  /// A message authentication code, which gives no way into the links or the API.
  std::string sign(std::string_view message) const;
  /// Whether any of the secrets gives this signature. Takes constant time.
  bool has_signed(std::string_view message, std::string_view signature) const;

  /// Throws InputError if listening on `address` would let strangers in.
  void require_for(const Address& address, std::string_view flag, bool insecure) const;

 private:
  struct Keyring;
  std::shared_ptr<Keyring> keyring_;
  std::string warning_;
};

/// From the operating system's generator.
std::uint64_t random_number();

}  // namespace reknit
