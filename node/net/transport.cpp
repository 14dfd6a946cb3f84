#include "node/net/transport.hpp"

#include <fmt/format.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <asio/connect.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/post.hpp>
#include <asio/ssl/stream.hpp>
#include <optional>

#include "base/errors.hpp"
#include "node/net/event_loop_impl.hpp"
#include "node/net/tls.hpp"
#include "proto/framing.hpp"

namespace reknit {

using asio::ip::tcp;
using Error = std::error_code;

class Link::Impl : public std::enable_shared_from_this<Impl> {
 public:
  Impl(EventLoop::Impl& loop, tcp::socket connected, std::size_t max_frame_bytes)
      : socket(std::move(connected)), decoder(max_frame_bytes) {
    if (loop.tls) tls_.emplace(socket, *loop.tls);
  }

  void connect(const Address& address) {
    Error not_numeric;
    const asio::ip::address ip = asio::ip::make_address(address.host, not_numeric);
    if (!not_numeric) return connect_to({tcp::endpoint(ip, address.port)});
    looking_up = true;
    auto resolver = std::make_shared<tcp::resolver>(socket.get_executor());
    resolver->async_resolve(address.host, std::to_string(address.port),
                            [self = shared_from_this(), resolver](
                                Error error, const tcp::resolver::results_type& found) {
                              self->looking_up = false;
                              if (self->proceed(error))
                                self->connect_to({found.begin(), found.end()});
                            });
  }

  void start(asio::ssl::stream_base::handshake_type role) {
    Error ignored;
    socket.set_option(tcp::no_delay(true), ignored);
    socket.non_blocking(true, ignored);
    ::fcntl(socket.native_handle(), F_SETFD, FD_CLOEXEC);
    if (!tls_) {
      allow_blocking_reads();
      return open();
    }
    // No authority is trusted, so a server that shows a certificate in place of the key is refused.
    if (role == asio::ssl::stream_base::client) tls_->set_verify_mode(asio::ssl::verify_peer);
    tls_->async_handshake(role, [self = shared_from_this()](Error error) {
      self->rejected = error.category() == asio::error::get_ssl_category();
      self->other_secret = self->rejected && is_key_mismatch(error.value());
      if (self->proceed(error)) self->open();
    });
  }

  void send(std::string_view bytes) {
    if (closed) return;
    if (opened_ && !tls_ && queued() == 0) {  // The usual case costs one system call and no copy.
      const ssize_t sent =
          ::send(socket.native_handle(), bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
      bytes.remove_prefix(std::max<ssize_t>(sent, 0));  // write() meets any error again.
      if (bytes.empty()) return;
    }
    if (queued() + bytes.size() > kMaxQueuedBytes) {
      // Posted, because the sender does not expect a callback from within send().
      return asio::post(socket.get_executor(),
                        [self = shared_from_this()] { self->fail("it does not read its frames"); });
    }
    waiting_ += bytes;
    write();
  }

  /// Whether receive() may be called.
  bool is_direct() const { return is_connected() && !tls_; }
  bool is_connected() const { return opened_ && !closed; }

  /// Takes what the socket holds, as far as there is room.
  void receive(bool wait, std::size_t most = SIZE_MAX) {
    const std::span<char> space = decoder.space();
    const ssize_t count = ::recv(socket.native_handle(), space.data(), std::min(most, space.size()),
                                 wait ? 0 : MSG_DONTWAIT);
    if (count > 0) return take(count);
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) return;
    proceed(count == 0 ? asio::error::eof : Error(errno, asio::system_category()));
  }

  std::size_t queued() const { return closed ? 0 : waiting_.size() + writing_.size(); }

  void close() {
    closed = true;
    Error ignored;
    socket.close(ignored);
  }

  tcp::socket socket;
  FrameDecoder decoder;
  /// Shared, so that a callback can replace the handlers while it runs.
  std::shared_ptr<const Handlers> handlers = std::make_shared<Handlers>();
  bool closed = false;
  bool rejected = false;
  bool other_secret = false;
  bool looking_up = false;
  bool refused = false;

 private:
  void connect_to(const std::vector<tcp::endpoint>& endpoints) {
    asio::async_connect(socket, endpoints, [self = shared_from_this()](Error error, const auto&) {
      self->refused = error == asio::error::connection_refused;
      if (self->proceed(error)) self->start(asio::ssl::stream_base::client);
    });
  }

  /// This lets one system call both wait and read, which every round does. Asio goes on taking
  /// the socket for non-blocking, so every call on it that is not to wait says MSG_DONTWAIT.
  void allow_blocking_reads() {
    const int descriptor = socket.native_handle();
    const timeval patience{0, std::chrono::microseconds(kPatience).count()};
    if (::setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) != 0) return;
    ::fcntl(descriptor, F_SETFL, ::fcntl(descriptor, F_GETFL) & ~O_NONBLOCK);
  }

  void open() {
    opened_ = true;
    if (const auto current = handlers; current->on_open) current->on_open();
    write();
    read();
  }

  void read() {
    if (closed) return;
    if (!tls_) {  // A wait holds no buffer, so Link::receive() can take the bytes first.
      return socket.async_wait(tcp::socket::wait_read, [self = shared_from_this()](Error error) {
        if (self->proceed(error)) self->receive(false);
        self->read();
      });
    }
    const std::span<char> space = decoder.space();
    tls_->async_read_some(asio::buffer(space.data(), space.size()),
                          [self = shared_from_this()](Error error, std::size_t count) {
                            if (self->proceed(error)) self->take(count);
                            self->read();
                          });
  }

  void take(std::size_t count) {
    decoder.commit(count);
    for (auto frame = decoder.next(); frame && !closed; frame = decoder.next()) {
      if (const auto current = handlers; current->on_frame) current->on_frame(*frame);
    }
    if (decoder.oversized()) fail("it sent a frame over the size limit");
  }

  void write() {
    if (closed || !opened_ || !writing_.empty() || waiting_.empty()) return;
    writing_.swap(waiting_);
    write_from(0);
  }

  void write_from(std::size_t offset) {
    auto done = [self = shared_from_this(), offset](Error error, std::size_t count) {
      if (!self->proceed(error)) return;
      if (offset + count < self->writing_.size()) return self->write_from(offset + count);
      self->writing_.clear();
      self->write();
    };
    const auto rest = asio::buffer(writing_) + offset;
    tls_ ? tls_->async_write_some(rest, std::move(done))
         : socket.async_send(rest, MSG_DONTWAIT, std::move(done));
  }

  bool proceed(Error error) {
    if (error == asio::error::eof || error == asio::error::broken_pipe ||
        error == asio::ssl::error::stream_truncated) {
      fail("the connection was closed");
    } else if (error) {
      fail(rejected ? "the TLS handshake failed: " + error.message() : error.message());
    }
    return !closed;
  }

  void fail(const std::string& reason) {
    if (closed) return;
    close();
    if (const auto current = handlers; current->on_close) current->on_close(reason);
  }

  std::optional<asio::ssl::stream<tcp::socket&>> tls_;
  std::string waiting_;
  std::string writing_;
  bool opened_ = false;
};

namespace {

Address address_of(const tcp::endpoint& endpoint) {
  asio::ip::address ip = endpoint.address();
  if (ip.is_v6() && ip.to_v6().is_v4_mapped()) {
    ip = asio::ip::make_address_v4(asio::ip::v4_mapped, ip.to_v6());
  }
  return {ip.to_string(), endpoint.port()};
}

}  // namespace

Link& Link::operator=(Link&& other) noexcept {
  if (impl_ && impl_ != other.impl_) impl_->close();
  impl_ = std::exchange(other.impl_, nullptr);
  return *this;
}

Link::~Link() {
  if (impl_) impl_->close();
}

Link Link::connect(EventLoop& loop, const Address& address, Handlers handlers) {
  Link link(std::make_shared<Impl>(*loop.impl_, tcp::socket(loop.impl_->io), kMaxFrameBytes));
  link.set_handlers(std::move(handlers));
  link.impl_->connect(address);
  return link;
}

void Link::set_handlers(Handlers handlers) {
  impl_->handlers = std::make_shared<Handlers>(std::move(handlers));
}

void Link::trust() {
  impl_->decoder.set_limit(kMaxFrameBytes);
}

void Link::probe_after(Milliseconds silence) {
  const auto set = [&](int level, int option, std::int64_t wide) {
    const int value = static_cast<int>(wide);
    ::setsockopt(impl_->socket.native_handle(), level, option, &value, sizeof value);
  };
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  const std::int64_t half_seconds = std::clamp<std::int64_t>(silence.count() / 2000, 1, 127);
  set(IPPROTO_TCP, TCP_KEEPIDLE, half_seconds);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 1);
  set(IPPROTO_TCP, TCP_KEEPCNT, half_seconds);
}

void Link::send(std::string_view bytes) {
  if (impl_) impl_->send(bytes);
}

void Link::await_input(std::size_t most) {
  if (!is_open()) return;
  if (is_direct()) return std::shared_ptr(impl_)->receive(true, most);
  pollfd input{impl_->socket.native_handle(), POLLIN, 0};
  ::poll(&input, 1, static_cast<int>(kPatience.count()));
}

bool Link::is_direct() const {
  return impl_ && impl_->is_direct();
}

void Link::receive() {
  // The copy is for a callback that destroys this link.
  if (is_direct()) std::shared_ptr(impl_)->receive(false);
}

std::size_t Link::queued_bytes() const {
  return impl_ ? impl_->queued() : 0;
}

bool Link::is_open() const {
  return impl_ && !impl_->closed;
}

bool Link::is_connected() const {
  return impl_ && impl_->is_connected();
}

bool Link::was_rejected() const {
  return impl_ && impl_->rejected;
}

bool Link::has_other_secret() const {
  return impl_ && impl_->other_secret;
}

bool Link::is_looking_up() const {
  return is_open() && impl_->looking_up;
}

bool Link::was_refused() const {
  return impl_ && impl_->refused;
}

Address Link::local_address() const {
  Error ignored;
  return address_of(impl_->socket.local_endpoint(ignored));
}

Address Link::remote_address() const {
  Error ignored;
  return address_of(impl_->socket.remote_endpoint(ignored));
}

class Listener::Impl : public std::enable_shared_from_this<Impl> {
 public:
  Impl(EventLoop& loop, std::function<void(Link)> on_accept)
      : acceptor(loop.impl_->io), loop_(loop), on_accept_(std::move(on_accept)) {}

  void accept() {
    acceptor.async_accept([self = shared_from_this()](Error error, tcp::socket socket) {
      if (!self->acceptor.is_open()) return;
      // The usual cause is a lack of descriptors, which asking again at once would not cure.
      if (error) return self->loop_.call_after(Milliseconds(100), [self] { self->accept(); });
      auto link =
          std::make_shared<Link::Impl>(*self->loop_.impl_, std::move(socket), kMaxGreetingBytes);
      self->on_accept_(Link(link));
      if (!link->closed) link->start(asio::ssl::stream_base::server);
      self->accept();
    });
  }

  tcp::acceptor acceptor;

 private:
  EventLoop& loop_;
  std::function<void(Link)> on_accept_;
};

Listener::Listener(EventLoop& loop, const Address& address, std::function<void(Link)> on_accept)
    : impl_(std::make_shared<Impl>(loop, std::move(on_accept))), address_(address) {
  try {
    const tcp::endpoint endpoint =
        *tcp::resolver(loop.impl_->io)
             .resolve(address.host, std::to_string(address.port), tcp::resolver::passive)
             .begin();
    impl_->acceptor = tcp::acceptor(loop.impl_->io, endpoint);
    ::fcntl(impl_->acceptor.native_handle(), F_SETFD, FD_CLOEXEC);
    address_.port = impl_->acceptor.local_endpoint().port();
  } catch (const std::system_error& error) {
    const char* advice = error.code() == asio::error::address_in_use
                             ? "stop what is using that port, or choose another (0 picks one)"
                             : "choose an address of this machine";
    throw SystemError(fmt::format("cannot listen on {}: {}; {}", address.to_string(),
                                  error.code().message(), advice));
  }
  impl_->accept();
}

Listener::~Listener() {
  Error ignored;
  impl_->acceptor.close(ignored);
}

}  // namespace reknit
