#pragma once

#include <atomic>

#include "node/http/guard.hpp"

namespace reknit {

/// Finds the route of a request, and checks the request against the route and the guard. It adds
/// GET /healthz to the routes. Any thread may call it.
class Router {
 public:
  Router(std::vector<HttpRoute> routes, Guard guard);

  /// Needs only the request's head. Throws HttpError.
  const HttpRoute& admit(const HttpRequest& request) const;
  /// Calls the route's handler, and turns what it throws into a refusal.
  HttpAnswer answer(const HttpRoute& route, const HttpRequest& request);
  /// The error as JSON.
  static HttpAnswer refusal(const HttpError& error);

 private:
  void count_stream(HttpAnswer& answer);

  std::vector<HttpRoute> routes_;
  Guard guard_;
  std::atomic<std::size_t> streams_ = 0;
};

}  // namespace reknit
