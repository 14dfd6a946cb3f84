#pragma once

#include <asio/executor_work_guard.hpp>
#include <asio/io_context.hpp>
#include <asio/signal_set.hpp>
#include <optional>

#include "node/net/resolver.hpp"
#include "node/net/tls.hpp"
#include "node/net/transport.hpp"

// For this folder only: it brings in Asio.

namespace reknit {

struct EventLoop::Impl {
  /// Nothing without a secret.
  std::optional<Tls::Context> tls;
  asio::io_context io{1};
  asio::executor_work_guard<asio::io_context::executor_type> work{io.get_executor()};
  Resolver resolver{io};
  std::optional<asio::signal_set> signals;
  std::optional<asio::signal_set> hangups;
  int stop_signal = 0;
  Deadline next_poll;
};

}  // namespace reknit
