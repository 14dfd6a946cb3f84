#include "node/http/connection.hpp"

#include <fmt/format.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstring>

#include "base/text/reject.hpp"

namespace reknit {
namespace {

constexpr Milliseconds kTimeToHangUp{2000};
constexpr std::size_t kMostBytesAtOnce = 1 << 20;

void set_option(int socket, int level, int name, int value) {
  ::setsockopt(socket, level, name, &value, sizeof value);
}

std::string tls_failure() {
  const auto code = ERR_get_error();
  ERR_clear_error();
  if (ERR_SYSTEM_ERROR(code)) return std::strerror(ERR_GET_REASON(code));
  const char* reason = ERR_reason_error_string(code);
  return reason != nullptr ? reason : "unknown cause";
}

TlsContext new_context(const SSL_METHOD* method) {
  TlsContext context(SSL_CTX_new(method), SSL_CTX_free);
  if (!context) throw SystemError("OpenSSL cannot start: " + tls_failure());
  SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  return context;
}

/// Tries `prepare` on a new socket for each address of the host, and returns the first socket for
/// which it succeeds. Otherwise it returns -1, and sets `cause`.
int open_socket(const Address& address, int flags, const char*& cause,
                const std::function<bool(int, const addrinfo&)>& prepare) {
  const addrinfo wanted{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  cause = ::gai_strerror(
      ::getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &wanted, &found));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, ::freeaddrinfo);
  int error = 0;
  // A port in use is not dodged by another of the name's addresses: clients would find the first.
  for (const addrinfo* at = found; at != nullptr && error != EADDRINUSE; at = at->ai_next) {
    const int socket = ::socket(at->ai_family, SOCK_STREAM | SOCK_CLOEXEC | flags, 0);
    if (socket >= 0 && prepare(socket, *at)) return socket;
    cause = std::strerror(error = errno);
    if (socket >= 0) ::close(socket);
  }
  return -1;
}

}  // namespace

TlsContext load_certificate(const std::string& certificate, const std::string& key) {
  TlsContext context = new_context(TLS_server_method());
  SSL_CTX_set_options(context.get(), SSL_OP_NO_RENEGOTIATION);
  // A service must not stop to ask for a pass phrase.
  SSL_CTX_set_default_passwd_cb(context.get(), [](char*, int, int, void*) { return 0; });
  if (SSL_CTX_use_certificate_chain_file(context.get(), certificate.c_str()) != 1) {
    reject("cannot read a PEM certificate from {}: {}", certificate, tls_failure());
  }
  if (SSL_CTX_use_PrivateKey_file(context.get(), key.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(context.get()) != 1) {
    reject("{} is not the unencrypted PEM key of {}: {}", key, certificate, tls_failure());
  }
  return context;
}

TlsContext load_authority(const std::string& file) {
  TlsContext context = new_context(TLS_client_method());
  SSL_CTX_set_verify(context.get(), SSL_VERIFY_PEER, nullptr);
  if (file.empty()) {
    SSL_CTX_set_default_verify_paths(context.get());
  } else if (SSL_CTX_load_verify_file(context.get(), file.c_str()) != 1) {
    reject("cannot read {}: {}", file, tls_failure());
  }
  return context;
}

int dial(const Address& address, Milliseconds time) {
  const char* cause = nullptr;
  return open_socket(address, SOCK_NONBLOCK, cause, [&](int socket, const addrinfo& at) {
    pollfd watched{socket, POLLOUT};
    return (::connect(socket, at.ai_addr, at.ai_addrlen) == 0 || errno == EINPROGRESS) &&
           ::poll(&watched, 1, static_cast<int>(time.count())) > 0 &&
           (watched.revents & POLLERR) == 0;
  });
}

int listen_on(Address& address) {
  sockaddr_in6 bound{};  // Both families keep the port in the same place.
  socklen_t size = sizeof bound;
  const char* cause = nullptr;
  const int listening = open_socket(address, 0, cause, [&](int socket, const addrinfo& at) {
    set_option(socket, SOL_SOCKET, SO_REUSEADDR, 1);
    if (at.ai_family == AF_INET6) set_option(socket, IPPROTO_IPV6, IPV6_V6ONLY, 0);
    return ::bind(socket, at.ai_addr, at.ai_addrlen) == 0 && ::listen(socket, SOMAXCONN) == 0 &&
           ::getsockname(socket, reinterpret_cast<sockaddr*>(&bound), &size) == 0;
  });
  if (listening < 0) {
    throw SystemError(fmt::format(
        "cannot serve HTTP on {}: {}. Give --http another address; port 0 takes any free one",
        address.to_string(), cause));
  }
  address.port = ntohs(bound.sin6_port);
  return listening;
}

Connection::Connection(int socket, const TlsContext& tls) : socket_(socket) {
  set_option(socket_, IPPROTO_TCP, TCP_NODELAY, 1);
  if (!tls) return;
  tls_ = SSL_new(tls.get());
  if (tls_ == nullptr || SSL_set_fd(tls_, socket_) != 1) {
    cut();
    return;
  }
  SSL_set_accept_state(tls_);
}

Connection::~Connection() {
  SSL_free(tls_);
  ::close(socket_);
}

std::ptrdiff_t Connection::retry(short events, Deadline deadline, const auto& call) {
  for (;;) {
    if (tls_ != nullptr) ERR_clear_error();
    const std::ptrdiff_t done = call();
    if (done > 0) return done;
    if (tls_ != nullptr) {
      const int error = SSL_get_error(tls_, static_cast<int>(done));
      if (error == SSL_ERROR_ZERO_RETURN) return 0;
      if (error != SSL_ERROR_WANT_READ && error != SSL_ERROR_WANT_WRITE) return -1;
      events = error == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
    } else if (done == 0 || (errno != EAGAIN && errno != EINTR)) {
      return done;
    }
    if (!await(events, deadline)) return -1;
  }
}

bool Connection::shake_hands(const std::string& host, Milliseconds time) {
  if (tls_ == nullptr) return false;
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(tls_), host.c_str()) != 1) {
    if (SSL_set1_host(tls_, host.c_str()) != 1) return false;
    SSL_set_tlsext_host_name(tls_, host.c_str());
  }
  SSL_set_connect_state(tls_);
  return retry(POLLIN, now() + time, [this] { return SSL_do_handshake(tls_); }) > 0;
}

bool Connection::distrusts_certificate() const {
  return tls_ != nullptr && SSL_get_verify_result(tls_) != X509_V_OK;
}

void Connection::allow(std::size_t bytes, Milliseconds time) {
  allowance_ = bytes;
  read_by_ = now() + time;
}

bool Connection::await(short events, Deadline deadline) const {
  pollfd watched{socket_, events};
  while (now() < deadline) {
    const auto left = std::chrono::ceil<Milliseconds>(deadline - now()).count();
    if (::poll(&watched, 1, std::max(0, static_cast<int>(left))) > 0) return true;
  }
  return false;
}

std::ptrdiff_t Connection::read(std::span<char> into) {
  if (allowance_ == 0) return -1;
  const int most = static_cast<int>(std::min({into.size(), allowance_, kMostBytesAtOnce}));
  const std::ptrdiff_t got = retry(POLLIN, read_by_, [&] {
    return tls_ != nullptr ? SSL_read(tls_, into.data(), most)
                           : ::recv(socket_, into.data(), most, 0);
  });
  if (got <= 0) return got;
  heard_ = true;
  allowance_ -= got;
  return got;
}

bool Connection::write(std::string_view bytes) {
  const Deadline deadline = now() + HttpLimits::kWriteTime;
  while (!bytes.empty()) {
    const int most = static_cast<int>(std::min(bytes.size(), kMostBytesAtOnce));
    const std::ptrdiff_t sent = retry(POLLOUT, deadline, [&] {
      return tls_ != nullptr ? SSL_write(tls_, bytes.data(), most)
                             : ::send(socket_, bytes.data(), most, MSG_NOSIGNAL);
    });
    if (sent <= 0) return false;
    bytes.remove_prefix(sent);
    last_sent_at_ = now();
  }
  return true;
}

bool Connection::has_hung_up() const {
  pollfd watched{socket_, 0};
  return ::poll(&watched, 1, 0) > 0;
}

void Connection::finish() {
  if (tls_ != nullptr && SSL_is_init_finished(tls_) == 1) SSL_shutdown(tls_);
  ::shutdown(socket_, SHUT_WR);
  const Deadline deadline = now() + kTimeToHangUp;
  std::array<char, 4096> dropped;
  while (await(POLLIN, deadline) && ::recv(socket_, dropped.data(), dropped.size(), 0) > 0) {
  }
}

void Connection::cut() const {
  ::shutdown(socket_, SHUT_RDWR);
}

}  // namespace reknit
