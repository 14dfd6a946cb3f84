#include "node/net/transport.hpp"

#include <fmt/format.h>
#include <netinet/tcp.h>

#include <array>
#include <asio/ip/tcp.hpp>
#include <asio/post.hpp>
#include <optional>

#include "base/errors.hpp"
#include "node/net/connector.hpp"
#include "node/net/event_loop_impl.hpp"
#include "node/net/tls.hpp"
#include "proto/framing.hpp"

namespace reknit {

using asio::ip::tcp;
using Error = std::error_code;

class Link::Impl : public std::enable_shared_from_this<Impl> {
 public:
  Impl(EventLoop& loop, tcp::socket connected, std::size_t max_frame_bytes)
      : socket(std::move(connected)), decoder(max_frame_bytes), loop_(loop.impl()) {}

  void connect(const Address& address) {
    const auto started = std::make_shared<Connector>(loop_.io, loop_.resolver);
    connector = started;
    started->start(address, [self = shared_from_this()](Error error, tcp::socket connected) {
      self->socket = std::move(connected);
      if (error == asio::error::connection_refused) self->cause = CloseCause::kNothingListens;
      if (self->proceed(error)) self->start(Tls::Role::kClient);
    });
  }

  void start(Tls::Role role) {
    Error ignored;
    socket.set_option(tcp::no_delay(true), ignored);
    socket.non_blocking(true, ignored);
    ::fcntl(socket.native_handle(), F_SETFD, FD_CLOEXEC);
    allow_blocking_reads();
    if (loop_.tls) tls_.emplace(*loop_.tls, role);
    tls_ ? advance_tls() : open();
    read();
  }

  void send(std::string_view bytes) {
    if (closed || bytes.empty()) return;
    if (queued() + bytes.size() > kMaxQueuedBytes) return fail_soon("it does not read its frames");
    if (!opened_) {
      early_ += bytes;
    } else if (!tls_) {
      transmit(bytes);
    } else {
      tls_->write(bytes);
      tls_->failure().empty() ? transmit(tls_->output()) : fail_soon(tls_->failure());
    }
  }

  bool is_connected() const { return opened_ && !closed; }

  /// Takes what the socket holds, as far as there is room.
  void receive(bool wait, std::size_t most = SIZE_MAX) {
    std::array<char, kTlsReadBytes> records;
    const std::span<char> space = tls_ ? records : decoder.space();
    if (tls_ && most < space.size()) most = Tls::wire_bytes(most);
    const ssize_t count = ::recv(socket.native_handle(), space.data(), std::min(most, space.size()),
                                 wait ? 0 : MSG_DONTWAIT);
    if (count > 0 && tls_) {
      tls_->feed({records.data(), static_cast<std::size_t>(count)});
      return advance_tls();
    }
    if (count > 0) return take(count);
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) return;
    proceed(count == 0 ? asio::error::eof : Error(errno, asio::system_category()));
  }

  std::size_t queued() const {
    return closed ? 0 : early_.size() + waiting_.size() + writing_.size();
  }

  void close() {
    closed = true;
    if (const auto calling = connector.lock()) calling->stop();
    Error ignored;
    socket.close(ignored);
  }

  tcp::socket socket;
  std::weak_ptr<Connector> connector;
  FrameDecoder decoder;
  /// Shared, so that a callback can replace the handlers while it runs.
  std::shared_ptr<const Handlers> handlers = std::make_shared<Handlers>();
  bool closed = false;
  CloseCause cause = CloseCause::kBroken;

 private:
  static constexpr std::size_t kTlsReadBytes = 32 << 10;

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
    send(std::exchange(early_, {}));
    if (const auto current = handlers; current->on_open) current->on_open();
  }

  /// A wait holds no buffer, so Link::receive() can take the bytes first.
  void read() {
    if (closed) return;
    socket.async_wait(tcp::socket::wait_read, [self = shared_from_this()](Error error) {
      if (self->proceed(error)) self->receive(false);
      self->read();
    });
  }

  /// Uses up all that TLS was fed, so that no frame waits there while the socket is idle.
  void advance_tls() {
    if (!opened_ && tls_->shake_hands()) open();
    while (is_connected()) {
      const std::size_t count = tls_->read(decoder.space());
      if (count == 0) break;
      take(count);
    }
    transmit(tls_->output());  // The handshake's next step, or an alert.
    if (closed || tls_->failure().empty()) return;
    if (opened_) return fail(tls_->failure());
    cause = tls_->has_other_key() ? CloseCause::kOtherSecret : CloseCause::kNoHandshake;
    fail("the TLS handshake failed: " + tls_->failure());
  }

  void take(std::size_t count) {
    decoder.commit(count);
    for (auto frame = decoder.next(); frame && !closed; frame = decoder.next()) {
      if (const auto current = handlers; current->on_frame) current->on_frame(*frame);
    }
    if (decoder.oversized()) fail("it sent a frame over the size limit");
  }

  void transmit(std::string_view bytes) {
    if (closed || bytes.empty()) return;
    if (writing_.empty()) {  // The usual case costs one system call and no copy.
      const ssize_t sent =
          ::send(socket.native_handle(), bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
      bytes.remove_prefix(std::max<ssize_t>(sent, 0));  // write() meets any error again.
      if (bytes.empty()) return;
    }
    waiting_ += bytes;
    if (writing_.empty()) write();
  }

  void write(std::size_t offset = 0) {
    if (writing_.empty()) writing_.swap(waiting_);
    if (writing_.empty()) return;
    auto done = [self = shared_from_this(), offset](Error error, std::size_t count) {
      if (!self->proceed(error)) return;
      if (offset + count < self->writing_.size()) return self->write(offset + count);
      self->writing_.clear();
      self->write();
    };
    socket.async_send(asio::buffer(writing_) + offset, MSG_DONTWAIT, std::move(done));
  }

  bool proceed(Error error) {
    if (error == asio::error::eof || error == asio::error::broken_pipe) {
      fail("the connection was closed");
    } else if (error) {
      fail(error.message());
    }
    return !closed;
  }

  void fail(const std::string& reason) {
    if (closed) return;
    close();
    if (const auto current = handlers; current->on_close) current->on_close(reason);
  }

  /// For a sender, which does not expect a callback from within send().
  void fail_soon(const std::string& reason) {
    asio::post(socket.get_executor(), [self = shared_from_this(), reason] { self->fail(reason); });
  }

  EventLoop::Impl& loop_;
  std::optional<Tls> tls_;
  /// The frames that were sent before the link opened.
  std::string early_;
  /// Bytes as the socket carries them. Some wait only while others are being written.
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
  Link link(std::make_shared<Impl>(loop, tcp::socket(loop.impl().io), kMaxFrameBytes));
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

void Link::receive() {
  // The copy is for a callback that destroys this link.
  if (is_connected()) std::shared_ptr(impl_)->receive(false);
}

void Link::await_input(std::size_t most) {
  if (is_connected()) std::shared_ptr(impl_)->receive(true, most);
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

CloseCause Link::close_cause() const {
  return impl_ ? impl_->cause : CloseCause::kBroken;
}

bool Link::is_looking_up() const {
  const auto connector = is_open() ? impl_->connector.lock() : nullptr;
  return connector && connector->is_looking_up();
}

Address Link::local_address() const {
  Error ignored;
  return address_of(impl_->socket.local_endpoint(ignored));
}

Address Link::remote_address() const {
  Error ignored;
  return address_of(impl_->socket.remote_endpoint(ignored));
}

struct Listener::Impl : std::enable_shared_from_this<Impl> {
  Impl(EventLoop& owner, std::function<void(Link)> taker)
      : loop(owner), on_accept(std::move(taker)) {}

  void accept() {
    acceptor.async_accept([this, self = shared_from_this()](Error error, tcp::socket socket) {
      if (!acceptor.is_open()) return;
      // The usual cause is a lack of descriptors, which asking again at once would not cure.
      if (error) return loop.call_after(Milliseconds(100), [self] { self->accept(); });
      const auto link = std::make_shared<Link::Impl>(loop, std::move(socket), kMaxGreetingBytes);
      on_accept(Link(link));
      if (!link->closed) link->start(Tls::Role::kServer);
      accept();
    });
  }

  EventLoop& loop;
  std::function<void(Link)> on_accept;
  tcp::acceptor acceptor{loop.impl().io};
};

Listener::Listener(EventLoop& loop, const Address& address, std::function<void(Link)> on_accept)
    : impl_(std::make_shared<Impl>(loop, std::move(on_accept))), address_(address) {
  try {
    const tcp::endpoint endpoint =
        *tcp::resolver(loop.impl().io)
             .resolve(address.host, std::to_string(address.port), tcp::resolver::passive)
             .begin();
    impl_->acceptor = tcp::acceptor(loop.impl().io, endpoint);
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
