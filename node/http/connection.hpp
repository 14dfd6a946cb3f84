#pragma once

#include <atomic>
#include <memory>
#include <span>

#include "node/http/http.hpp"
#include "node/net/transport.hpp"

struct ssl_st;
struct ssl_ctx_st;

// Blocking sockets with deadlines, for the HTTP server's threads and for the client.

namespace reknit {

using TlsContext = std::shared_ptr<ssl_ctx_st>;

/// From PEM files. Throws InputError.
TlsContext load_certificate(const std::string& certificate, const std::string& key);

/// For a client: trusts the certificates in a PEM file, or the system's if none is named. Throws
/// InputError.
TlsContext load_authority(const std::string& file);

/// A socket that is connected to `address` and does not block; negative if nothing answers in time.
int dial(const Address& address, Milliseconds time);
/// A socket that listens on `address`, which gets the port that it really has. Throws SystemError,
/// with advice.
int listen_on(Address& address);

/// One end of a connection. Only cut() and last_sent_at() may be called by a second thread.
class Connection {
 public:
  /// Takes over `socket`, which must not block. With `tls`, the first read shakes hands.
  Connection(int socket, const TlsContext& tls);
  Connection(const Connection&) = delete;
  ~Connection();

  /// Makes this the client's end of TLS, and has OpenSSL check that the certificate is for `host`.
  /// Returns whether the handshake succeeded.
  bool shake_hands(const std::string& host, Milliseconds time);
  bool distrusts_certificate() const;

  /// Reading fails after so many more bytes, or so much time.
  void allow(std::size_t bytes, Milliseconds time);
  bool is_over_allowance() const { return allowance_ == 0; }
  bool is_overdue() const { return now() >= read_by_; }

  /// Returns the number of bytes, 0 at the end, or -1.
  std::ptrdiff_t read(std::span<char> into);
  /// Returns whether all was sent within HttpLimits::kWriteTime.
  bool write(std::string_view bytes);
  Deadline last_sent_at() const { return last_sent_at_; }
  bool has_hung_up() const;
  bool has_heard_anything() const { return heard_; }

  /// Says that no more will come, and gives the client a moment to stop sending. To close on
  /// unread bytes would reset the connection, and with it the answer.
  void finish();
  /// Makes the calls that wait, and all later ones, fail.
  void cut() const;

 private:
  bool await(short events, Deadline deadline) const;
  /// Repeats a call of OpenSSL's, or of the socket's, for as long as it would block.
  std::ptrdiff_t retry(short events, Deadline deadline, const auto& call);

  int socket_;
  ssl_st* tls_ = nullptr;
  std::size_t allowance_ = 0;
  Deadline read_by_;
  std::atomic<Deadline> last_sent_at_;
  bool heard_ = false;
};

}  // namespace reknit
