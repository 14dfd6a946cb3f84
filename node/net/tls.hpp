#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "node/net/secret.hpp"

struct ssl_ctx_st;
struct ssl_st;

namespace reknit {

/// One end of a TLS 1.3 connection with a pre-shared key. Each end then knows that the other has
/// the secret, and no certificate is involved. It only turns bytes into bytes: the caller moves
/// them to and from the socket, as it does for a plain link. A connection fails at its next read
/// once its secret is no longer accepted.
class Tls {
 public:
  struct Context {
    std::shared_ptr<ssl_ctx_st> ssl;
    Secret secret;
  };
  enum class Role { kClient, kServer };

  /// For any number of connections, in both roles. Throws SystemError.
  static Context context_for(const Secret& secret);
  /// How many bytes the socket carries for one write() of so many.
  static std::size_t wire_bytes(std::size_t plain_bytes);

  /// Throws SystemError.
  Tls(const Context& context, Role role);
  Tls(const Tls&) = delete;
  Tls& operator=(const Tls&) = delete;

  /// Takes bytes from the socket. Call read() until it returns 0, since nothing else tells of them.
  void feed(std::string_view bytes);
  /// Goes as far as the bytes fed allow, and returns whether the handshake is complete.
  bool shake_hands();
  /// Decrypts into `space`, and returns the count. Only after the handshake, as is write().
  std::size_t read(std::span<char> space);
  void write(std::string_view bytes);
  /// Hands over what the calls above have made for the socket. It is valid until the next output().
  std::string_view output();

  /// Why the connection is of no more use, or empty. output() may still hold an alert.
  const std::string& failure() const { return failure_; }
  /// Whether the other end said that the two keys differ.
  bool has_other_key() const { return other_key_; }

 private:
  // OpenSSL's callbacks, which find this object in the connection's application data.
  static int choose_key(ssl_st* ssl, int* alert, void* argument);
  static unsigned find_key(ssl_st* ssl, const char* identity, unsigned char* key, unsigned room);

  /// Returns whether OpenSSL's call succeeded. To need more input is no failure.
  bool check(int result);

  std::unique_ptr<ssl_st, void (*)(ssl_st*)> ssl_;
  Secret secret_;
  std::weak_ptr<const Secret::LinkKey> key_;
  std::string output_;
  std::string failure_;
  bool other_key_ = false;
};

}  // namespace reknit
