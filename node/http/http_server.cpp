#include "node/http/http_server.hpp"

#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <boost/asio/packaged_task.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/thread_pool.hpp>
#include <future>
#include <optional>

#include "node/http/messages.hpp"

namespace reknit {
namespace {

constexpr Milliseconds kRetryTime{50};
constexpr Milliseconds kTimeToFinish{500};

}  // namespace

struct HttpServer::Client {
  /// Empty once the client has been served.
  std::optional<Connection> connection;
  /// From when its request has passed the guard until it is answered; never on an open route.
  bool admitted = false;
  /// The size of the large answer that it has yet to take, and when that was made.
  std::size_t unsent_bytes = 0;
  Deadline answered_at;
  std::jthread thread;
};

HttpServer::HttpServer(const HttpOptions& options, std::vector<HttpRoute> routes)
    : address_(options.address),
      tls_(options.tls),
      router_(routes, {options.secret, options.address, options.host_names}),
      large_answers_(std::ranges::any_of(routes, &HttpRoute::large)
                         ? new boost::asio::thread_pool(1)
                         : nullptr),
      acceptor_([this] { accept_clients(); }) {}

HttpServer::~HttpServer() {
  std::unique_lock lock(mutex_);
  stopping_ = true;
  ::shutdown(listener_, SHUT_RDWR);
  changed_.notify_all();
  changed_.wait_for(lock, kTimeToFinish,
                    [this] { return std::ranges::none_of(clients_, &Client::admitted); });
  for (const Client& client : clients_) {
    if (client.connection) client.connection->cut();
  }
  lock.unlock();
  acceptor_.join();
  for (Client& client : clients_) client.thread.join();
  ::close(listener_);
}

void HttpServer::update(const std::function<void()>& change) {
  const std::lock_guard lock(mutex_);
  change();
  changed_.notify_all();
}

void HttpServer::accept_clients() {
  for (;;) {
    const int socket = ::accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK);
    std::unique_lock lock(mutex_);
    if (socket >= 0) {
      make_room(lock);
      Client& client = clients_.emplace_back();
      client.connection.emplace(socket, tls_);
      try {
        if (!stopping_) client.thread = std::jthread([this, &client] { serve(client); });
      } catch (const std::system_error&) {  // No thread can be started; the client can try again.
        changed_.wait_for(lock, kRetryTime);
      }
      if (!client.thread.joinable()) clients_.pop_back();
    } else if (!stopping_) {
      changed_.wait_for(lock, kRetryTime);
    }
    if (stopping_) return;
  }
}

// When connections or descriptors run out, the oldest client that has not been admitted is cut off.
// So silent connections can neither keep anybody out nor starve the rest of the process.
void HttpServer::make_room(std::unique_lock<std::mutex>& lock) {
  const auto is_served = [](const Client& client) { return !client.connection; };
  clients_.remove_if(is_served);
  while (!stopping_ &&
         (clients_.size() >= HttpLimits::kConnections || must_free_descriptor(clients_.size()))) {
    const auto oldest = std::ranges::find(clients_, false, &Client::admitted);
    if (oldest != clients_.end()) oldest->connection->cut();
    changed_.wait_for(lock, kRetryTime);
    if (clients_.remove_if(is_served) > 0) return;
  }
}

void HttpServer::serve(Client& client) {
  Connection& connection = *client.connection;
  try {
    HttpRequest request;
    const HttpAnswer made = answer(client, request);
    if (connection.has_heard_anything()) write_answer(connection, request, made);
  } catch (const std::exception&) {  // From a stream, whose head has been sent.
    connection.cut();
  }
  update([&] {
    client.admitted = false;
    client.unsent_bytes = 0;
  });
  connection.finish();
  update([&] { client.connection.reset(); });
}

HttpAnswer HttpServer::answer(Client& client, HttpRequest& request) try {
  const HttpRoute* route = nullptr;
  read_request(*client.connection, request, [&] {
    route = &router_.admit(request);
    update([&] { client.admitted = !route->open; });
  });
  if (!route->large) return router_.answer(*route, request);
  std::packaged_task<HttpAnswer()> make([&, give_up = now() + HttpLimits::kWriteTime] {
    await_room_for_answer(give_up);
    HttpAnswer large = router_.answer(*route, request);
    update([&] {
      client.unsent_bytes = large.body.size();
      client.answered_at = now();
    });
    return large;
  });
  return boost::asio::post(*large_answers_, std::move(make)).get();
} catch (const HttpError& error) {
  return Router::refusal(error);
}

// A large answer is made only while the unsent ones are within their limit. To get there, the
// clients that have stopped reading are cut off.
void HttpServer::await_room_for_answer(Deadline give_up) {
  for (std::unique_lock lock(mutex_);; changed_.wait_for(lock, kRetryTime)) {
    std::size_t unsent = 0;
    for (const Client& client : clients_) unsent += client.unsent_bytes;
    if (unsent <= HttpLimits::kUnsentBytes) return;
    if (now() >= give_up) throw HttpError(503, "other clients are slow to take their answers");
    for (const Client& client : clients_) {
      if (client.unsent_bytes == 0) continue;
      const Deadline active_at = std::max(client.answered_at, client.connection->last_sent_at());
      if (now() - active_at >= HttpLimits::kStallTime) client.connection->cut();
    }
  }
}

}  // namespace reknit
