#pragma once

#include <spdlog/spdlog.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstddef>
#include <cstdlib>
#include <cstring>
#include <string>
#include <utility>

#include "base/text/words.hpp"
#include "node/net/transport.hpp"

namespace reknit {

/// Reports to systemd by the protocol of sd_notify(3), and does nothing unless NOTIFY_SOCKET is
/// set. It does not link libsystemd, whose libraries are larger than reknit-node.
class ServiceManager {
 public:
  ServiceManager() : socket_(environment_variable("NOTIFY_SOCKET")) {
    const std::string watched = environment_variable("WATCHDOG_PID");
    const auto timeout_us = parse_count(environment_variable("WATCHDOG_USEC")).value_or(0);
    if (timeout_us == 0 || (!watched.empty() && watched != std::to_string(::getpid()))) return;
    ping_interval_ = std::chrono::microseconds(std::min<std::uint64_t>(timeout_us / 2, UINT32_MAX));
    ping_at_ = now();
  }

  /// `message` is lines such as READY=1. It never waits, and logs the first failure.
  void notify(const std::string& message) {
    if (socket_.empty()) return;
    sockaddr_un address{.sun_family = AF_UNIX};
    const std::size_t length = socket_.copy(address.sun_path, sizeof address.sun_path);
    if (socket_[0] == '@') address.sun_path[0] = '\0';  // The abstract namespace.
    const int descriptor = ::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    const ssize_t sent =
        ::sendto(descriptor, message.data(), message.size(), MSG_DONTWAIT | MSG_NOSIGNAL,
                 reinterpret_cast<const sockaddr*>(&address),
                 static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + length));
    if (sent < 0 && !std::exchange(has_failed_, true))
      spdlog::warn("cannot notify the service manager at {}: {}", socket_, std::strerror(errno));
    ::close(descriptor);
  }

  /// Shows the watchdog that the caller's loop runs, if that is due.
  void work(Deadline time) {
    if (time < ping_at_) return;
    ping_at_ = time + ping_interval_;
    notify("WATCHDOG=1");
  }

  Deadline due() const { return ping_at_; }

 private:
  static std::string environment_variable(const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
  }

  std::string socket_;
  Deadline::duration ping_interval_{};
  Deadline ping_at_ = kNever;
  bool has_failed_ = false;
};

}  // namespace reknit
