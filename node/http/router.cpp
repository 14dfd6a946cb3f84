#include "node/http/router.hpp"

#include <fmt/format.h>

#include "base/errors.hpp"
#include "base/text/markup.hpp"
#include "node/net/call_queue.hpp"

namespace reknit {
namespace {

bool matches(std::string_view pattern, std::string_view path) {
  return pattern.ends_with('*') ? path.starts_with(pattern.substr(0, pattern.size() - 1))
                                : path == pattern;
}

HttpAnswer with_common_headers(HttpAnswer answer) {
  answer.headers.insert(
      {{"Cache-Control", "no-store"},
       {"X-Content-Type-Options", "nosniff"},
       {"Referrer-Policy", "same-origin"},
       {"Content-Security-Policy",
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"}});
  if (answer.type == "application/json" && !answer.body.ends_with('\n')) answer.body += '\n';
  return answer;
}

}  // namespace

Router::Router(std::vector<HttpRoute> routes, Guard guard)
    : routes_(std::move(routes)), guard_(std::move(guard)) {
  const auto health = [](const HttpRequest&) {
    return HttpAnswer{.type = "text/plain", .body = "ok\n"};
  };
  routes_.push_back({.method = "GET", .path = "/healthz", .handle = health, .open = true});
}

const HttpRoute& Router::admit(const HttpRequest& request) const {
  guard_.check_host(request);
  if (!request.is_read()) Guard::check_origin(request);
  const HttpRoute* found = nullptr;
  const HttpRoute* first = nullptr;
  std::string methods;
  for (const HttpRoute& route : routes_) {
    if (first != nullptr ? route.path != first->path : !matches(route.path, request.path)) continue;
    if (first == nullptr) first = &route;
    if (route.method == (request.is_read() ? "GET" : request.method)) found = &route;
    methods += (methods.empty() ? "" : ", ") + route.method;
  }
  if (first == nullptr) {
    const bool listed =
        std::ranges::find(routes_, "/openapi.yaml", &HttpRoute::path) != routes_.end();
    throw HttpError(404, "there is nothing at " + request.path +
                             (listed ? "; /openapi.yaml lists the routes" : ""));
  }
  if (!(found != nullptr ? found : first)->open) guard_.check_secret(request);
  if (found == nullptr) {
    throw HttpError(405, fmt::format("{} takes {}", request.path, methods), {{"Allow", methods}});
  }
  if (request.is_read()) return *found;
  // A write with a misspelt or misplaced parameter would do something else than was meant.
  for (const auto& [name, value] : request.query) {
    if (name != found->parameter) throw HttpError(400, "unknown parameter '" + name + "'");
  }
  return *found;
}

HttpAnswer Router::answer(const HttpRoute& route, const HttpRequest& request) {
  try {
    if (!route.takes_body && request.body.find_first_not_of("{} \r\n") != std::string::npos) {
      throw HttpError(400, request.path + " takes no body; parameters go in the query");
    }
    HttpAnswer answer = route.handle(request);
    if (answer.stream) count_stream(answer);
    return with_common_headers(std::move(answer));
  } catch (const HttpError& error) {
    return refusal(error);
  } catch (const InputError& error) {
    return refusal({400, error.what()});
  } catch (const Unavailable& error) {
    return refusal({503, error.what()});
  } catch (const std::exception& error) {
    return refusal({500, error.what()});
  }
}

// The stream counts until the last copy of its function is destroyed.
void Router::count_stream(HttpAnswer& answer) {
  const bool has_room = ++streams_ <= HttpLimits::kStreams;
  const std::shared_ptr<void> slot(nullptr, [this](void*) { --streams_; });
  if (!has_room) {
    throw HttpError(503, fmt::format("{} clients follow the events already", HttpLimits::kStreams));
  }
  answer.stream = [slot, next = std::move(answer.stream)] { return next(); };
}

HttpAnswer Router::refusal(const HttpError& error) {
  HttpAnswer answer{.status = error.status,
                    .body = "{\"error\":" + json_string(error.what()) + "}",
                    .headers = error.headers};
  if (answer.status == 401) answer.headers["WWW-Authenticate"] = "Bearer realm=\"reknit\"";
  if (answer.status == 503) answer.headers["Retry-After"] = "1";
  return with_common_headers(std::move(answer));
}

}  // namespace reknit
