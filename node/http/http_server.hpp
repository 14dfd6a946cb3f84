#pragma once

#include <condition_variable>
#include <list>
#include <thread>

#include "node/http/http_options.hpp"
#include "node/http/router.hpp"

namespace boost::asio {
class thread_pool;
}

namespace reknit {

/// Serves one request a connection, each on a thread of its own, within HttpLimits. Clients that
/// stay silent or stop reading can neither keep others out nor use up the memory.
class HttpServer {
 public:
  /// Listens at once. Throws SystemError.
  HttpServer(const HttpOptions& options, std::vector<HttpRoute> routes);
  /// Waits for the handlers that run, so first make those return.
  ~HttpServer();

  /// Such as "http://127.0.0.1:7480/", with the port that it really got.
  std::string url() const { return (tls_ ? "https://" : "http://") + address_.to_string() + "/"; }

 private:
  struct Client;

  void accept_clients();
  void make_room(std::unique_lock<std::mutex>& lock);
  void serve(Client& client);
  HttpAnswer answer(Client& client, HttpRequest& request);
  void await_room_for_answer(Deadline give_up);
  /// Calls `change` under the lock, and wakes the threads that wait.
  void update(const std::function<void()>& change);

  Address address_;
  int listener_ = listen_on(address_);
  TlsContext tls_;
  Router router_;
  /// Null unless a route is large. One thread makes all large answers, because malloc keeps freed
  /// memory apart for each thread.
  std::unique_ptr<boost::asio::thread_pool> large_answers_;

  std::mutex mutex_;  // Guards what follows.
  std::condition_variable changed_;
  std::list<Client> clients_;
  bool stopping_ = false;

  std::thread acceptor_;
};

}  // namespace reknit
