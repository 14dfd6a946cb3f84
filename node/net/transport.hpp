#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "node/core/transport.hpp"
#include "node/net/address.hpp"
#include "node/net/secret.hpp"

// Framed TCP connections on one thread. Nothing outside this folder knows Asio.

namespace reknit {

using Deadline = std::chrono::steady_clock::time_point;
using Milliseconds = std::chrono::milliseconds;

inline constexpr Deadline kNever = Deadline::max();
inline Deadline now() {
  return std::chrono::steady_clock::now();
}

/// What the name servers say of a host.
struct HostLookup {
  std::vector<Address> addresses;
  /// Why there are none; or empty.
  std::string failure;
  /// False if the name servers failed, so that the host may have addresses all the same.
  bool is_certain = true;
};

/// Runs the callbacks of links, listeners and timers, only when it is called. That lets a protocol
/// read top to bottom: send, then run until the answers are in.
class EventLoop {
 public:
  /// With a secret, every link is TLS 1.3 with a key derived from it, which also authenticates.
  explicit EventLoop(const Secret& secret = {});
  ~EventLoop();

  /// Returns whether `done` came true. What has already arrived is handled before giving up, so a
  /// process that was itself suspended does not blame its peers.
  bool run_until(const std::function<bool()>& done, Deadline deadline = kNever);
  /// Returns after one callback, or at the deadline. Even if that has passed, it handles what is
  /// ready.
  void run_once(Deadline deadline);
  /// Handles what is ready, without waiting.
  void poll();
  /// Polls if that is overdue. For callers that mostly get by with Link::receive().
  void keep_up();

  /// Has the loop call `task`. This is the one function that other threads may use.
  void post(std::function<void()> task);
  void call_after(Milliseconds delay, std::function<void()> task);
  /// Has the loop call `done` with all addresses of a host, each with the port of `name`.
  void look_up(const Address& name, std::function<void(const HostLookup&)> done);

  /// From now on, SIGINT and SIGTERM only set stop_signal().
  void catch_stop_signals();
  /// From now on, SIGHUP has the loop call `task`.
  void on_hangup(std::function<void()> task);
  /// The signal that asked the process to stop, or 0.
  int stop_signal() const;

  /// For this folder only.
  struct Impl;
  Impl& impl() { return *impl_; }

 private:
  std::unique_ptr<Impl> impl_;
};

/// One end of a connection that carries frames. Destroying it closes the connection, and no
/// callback follows; a callback may do that. It must not outlive its loop.
class Link {
 public:
  /// What may wait to be written. A peer that lets more pile up is disconnected.
  static constexpr std::size_t kMaxQueuedBytes = std::size_t{1} << 30;
  static constexpr Milliseconds kPatience{10};

  struct Handlers {
    std::function<void(std::string_view frame)> on_frame;
    /// Called once, with the cause, if the connection fails or the other end closes it.
    std::function<void(const std::string& reason)> on_close;
    std::function<void()> on_open;
  };

  Link() = default;
  Link(Link&&) noexcept = default;
  Link& operator=(Link&& other) noexcept;
  ~Link();

  /// Frames can be sent at once; they leave when the connection is made.
  static Link connect(EventLoop& loop, const Address& address, Handlers handlers);

  void set_handlers(Handlers handlers);
  /// An accepted link takes only small frames until this is called.
  void trust();
  /// Has the kernel give up on an idle link whose host answers nothing for this long. A process
  /// that only does not read, however long, is left alone.
  void probe_after(Milliseconds silence);

  /// `bytes` is one or more whole frames. Does nothing on a closed link.
  void send(std::string_view bytes);
  std::size_t queued_bytes() const;

  /// Handles what has arrived on a connected link, without waiting. That takes one system call,
  /// where the loop takes three. Not for use within a callback.
  void receive();
  /// As receive(), but it first sleeps until there is something to read here, for kPatience at most
  /// and deaf to all else. It takes no more from the socket than a send() of `most` bytes put
  /// there.
  void await_input(std::size_t most = SIZE_MAX);

  bool is_open() const;
  /// Whether it is open, and past its handshake.
  bool is_connected() const;
  CloseCause close_cause() const;
  /// Whether it still waits for the host's name to be looked up.
  bool is_looking_up() const;
  Address local_address() const;
  Address remote_address() const;

 private:
  friend class Listener;
  class Impl;
  explicit Link(std::shared_ptr<Impl> impl) : impl_(std::move(impl)) {}
  std::shared_ptr<Impl> impl_;
};

/// A listening socket.
class Listener {
 public:
  /// Throws SystemError, with advice, if it cannot listen.
  Listener(EventLoop& loop, const Address& address, std::function<void(Link)> on_accept);
  ~Listener();

  /// With the port that it really got.
  const Address& address() const { return address_; }

 private:
  struct Impl;
  std::shared_ptr<Impl> impl_;
  Address address_;
};

/// Raises the limit on open files as far as the system allows. Throws SystemError if that is less
/// than `needed`.
void raise_file_limit(std::size_t needed);
/// Whether a listener that holds so many connections must close one for the next, because this
/// process has few descriptors left for its files and links. It may always hold a few.
bool must_free_descriptor(std::size_t connections);

}  // namespace reknit
