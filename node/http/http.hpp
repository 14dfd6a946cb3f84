#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

// Requests and answers as plain data, so that only messages.cpp knows Boost.Beast.

namespace reknit {

inline constexpr std::uint16_t kDefaultHttpPort = 7480;

/// docs/http-api.md states these.
struct HttpLimits {
  static constexpr std::size_t kHeadBytes = 32 << 10;
  static constexpr std::size_t kBodyBytes = 4 << 20;
  static constexpr std::size_t kConnections = 256;
  static constexpr std::size_t kStreams = 64;
  /// For the TLS handshake and the request's head together.
  static constexpr std::chrono::seconds kHeadTime{5};
  static constexpr std::chrono::seconds kBodyTime{30};
  /// For a whole answer, or one piece of a stream.
  static constexpr std::chrono::seconds kWriteTime{60};
  /// Of large answers together. While more than this is unsent, no further one is made.
  static constexpr std::size_t kUnsentBytes = 64 << 20;
  /// A client that takes nothing for so long is then cut off.
  static constexpr std::chrono::seconds kStallTime{2};
};

struct HttpRequest {
  std::string method;
  std::string path;
  std::map<std::string, std::string> query;
  /// Names are in lower case. The values of a repeated header are joined by commas.
  std::map<std::string, std::string> headers;
  std::string body;
  /// That version needs no Host and knows no chunks.
  bool is_http_1_0 = false;

  bool is_read() const { return method == "GET" || method == "HEAD"; }
  /// Each is empty if it is missing.
  std::string header(const std::string& name) const { return value_in(headers, name); }
  std::string parameter(const std::string& name) const { return value_in(query, name); }

 private:
  static std::string value_in(const std::map<std::string, std::string>& map,
                              const std::string& name) {
    const auto found = map.find(name);
    return found == map.end() ? "" : found->second;
  }
};

struct HttpAnswer {
  int status = 200;
  std::string type = "application/json";
  std::string body;
  std::map<std::string, std::string> headers;
  /// If set, it is called for each next piece of the body, until it returns an empty one.
  std::function<std::string()> stream;
};

/// Turns a request down. The message names the cause.
struct HttpError : std::runtime_error {
  HttpError(int code, const std::string& message, std::map<std::string, std::string> further = {})
      : runtime_error(message), status(code), headers(std::move(further)) {}

  int status;
  std::map<std::string, std::string> headers;
};

/// A method on a path, and its handler. The first path that matches a request counts.
struct HttpRoute {
  /// A route for GET also answers HEAD.
  std::string method;
  /// A final '*' matches any rest.
  std::string path;
  /// Runs on the server's threads, several at once, and may block. It may throw HttpError,
  /// InputError for status 400, or Unavailable for 503.
  std::function<HttpAnswer(const HttpRequest&)> handle;
  /// The only query parameter that a write may have.
  std::string parameter;
  bool takes_body = false;
  /// Whether it is served without the secret.
  bool open = false;
  /// Whether its answer grows with the network, and so counts against HttpLimits::kUnsentBytes.
  bool large = false;
};

}  // namespace reknit
